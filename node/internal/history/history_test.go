package history

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/fleet"
)

const day = 24 * time.Hour

// Between two kills the disk takes any number of writes, so each part of a flush is the last in some round.
func TestAKillAtAnyWriteLosesNoNoticeAndNoJob(t *testing.T) {
	t.Parallel()
	random, disk := rand.New(rand.NewPCG(2, 2)), newMemory()
	n := newNode(t, DefaultLimits(), disk)
	const rounds = 150
	for job := uint64(1); job <= rounds; job++ {
		disk.writes = random.IntN(12)
		n.enter(entry("job_accepted", job, "wms"), entry("job_queued", job, ""), alarm("r"))
		n.flush()
		n.time, n.robots = n.time.Add(time.Second), n.robots+time.Second
		n.enter(entry("job_started", job, ""), entry("paused", 0, "day"))
		if job > 1 {
			n.enter(entry("job_done", job-1, ""))
		}
		if n.flush(); random.IntN(3) == 0 {
			n.restart()
		}
	}
	n.restart()
	events, jobs := n.events(Filter{}).Records, n.allJobs()
	if len(events) != int(n.lastID) || len(jobs) != rounds {
		t.Fatalf("there are %d of %d notices, and %d jobs", len(events), n.lastID, len(jobs))
	}
	for i, j := range jobs[:rounds-1] {
		if j.ID != uint64(i+1) || j.State != fleet.JobDone || j.Actor != "wms" || j.Started.Sub(j.Accepted) != time.Second || j.Seconds != 2 {
			t.Fatalf("job %d is %+v", i+1, j)
		}
	}
	n.Reconcile(nil)
	if last := n.allJobs()[rounds-1]; last.State != JobUnknown {
		t.Errorf("a job that the store has lost is %+v", last)
	}
}

func TestPagesAgreeWithAPlainList(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 3))
	n := newNode(t, Limits{Age: 5 * time.Hour, MotionAge: time.Hour, Megabytes: 64}, newMemory())
	start := n.time
	var all []Event
	for i := range 300 {
		next := []Entry{[]Entry{alarm("a"), alarm("b"), entry("paused", 0, "day"), entry("job_started", 1, "")}[random.IntN(4)]}
		n.enter(next...)
		if all, n.time = append(all, next[0].Event), n.time.Add(time.Minute); i%70 == 0 {
			n.flush()
		}
	}
	for range 100 {
		f := Filter{Robot: []string{"", "a"}[random.IntN(2)], Window: Window{
			After: random.Uint64N(150), Before: 100 + random.Uint64N(250), From: start.Add(time.Duration(random.IntN(100)) * time.Minute),
			Limit: 1 + random.IntN(90), Latest: random.IntN(2) == 0,
		}}
		want := slices.DeleteFunc(slices.Clone(all), func(e Event) bool {
			return e.ID <= f.After || e.ID >= f.Before || e.Time.Before(f.From) || f.Robot != "" && e.Robot != f.Robot
		})
		more := len(want) > f.Limit
		if more && f.Latest {
			want = want[len(want)-f.Limit:]
		} else if more {
			want = want[:f.Limit]
		}
		if got := n.events(f); got.More != more || !slices.Equal(got.Records, want) {
			t.Fatalf("%+v gives %d, more %v; want %d, more %v", f, len(got.Records), got.More, len(want), more)
		}
	}
}

func TestDamageCostsOnlyWhatIsDamaged(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func([]byte) []byte{
		"unexpected EOF": func(data []byte) []byte { return data[:len(data)/2] },
		"checksum":       func(data []byte) []byte { data[len(data)-6] ^= 1; return data },
		"version 2":      func([]byte) []byte { return compress([]byte(`{"version": 2}`)) },
	} {
		folder := Folder(t.TempDir())
		n := newNode(t, DefaultLimits(), folder)
		n.enter(alarm("r"), entry("paused", 0, "day"))
		n.flush()
		sizes, err := folder.List()
		must(t, err)
		for file := range sizes {
			if data, _ := folder.Read(file); !strings.HasPrefix(file, "commands") {
				must(t, os.WriteFile(folder.path(file), spoil(data), 0o600))
			}
		}
		must(t, os.WriteFile(folder.path("notes.txt"), nil, 0o600))
		n.pages = []Page{{Text: []byte("[{")}}
		n.restart()
		n.enter(alarm("s"))
		n.flush()
		n.events(Filter{})
		if got := n.events(Filter{}).Records; len(got) != 2 || got[0].Actor != "day" || got[1].Robot != "s" {
			t.Errorf("%s: the history is %+v", name, got)
		}
		if _, err := folder.Read("notes.txt"); err != nil || len(n.told) != 3 || !strings.Contains(n.told[2].Message, name) {
			t.Errorf("%s: another's file gives %v, and it told %+v", name, err, n.told)
		}
	}
}

func TestAFullDiskRaisesAnAlarmAndLosesNothing(t *testing.T) {
	disk := newMemory()
	n := newNode(t, DefaultLimits(), disk)
	disk.writes = 0
	for range 3 {
		n.enter(alarm("r"))
		n.flush()
	}
	if len(n.Alarms()) != 1 || len(n.events(Filter{}).Records) != 3 || n.Written() != 0 {
		t.Errorf("the alarms are %v, and up to %d is written", n.Alarms(), n.Written())
	}
	disk.writes = -1
	n.flush()
	if len(n.Alarms()) != 0 || len(n.told) != 2 || n.told[1].Kind != "history_recovered" {
		t.Errorf("it told %+v", n.told)
	}
	n.pages = nil
	if n.restart(); len(n.events(Filter{}).Records) != 3 {
		t.Errorf("the disk has %+v", n.events(Filter{}))
	}
}

func TestTheTailIsBoundedWhileNothingIsWritten(t *testing.T) {
	t.Parallel()
	n := newNode(t, DefaultLimits(), newMemory())
	long := alarm(strings.Repeat("r", 50<<10))
	for range 40 {
		n.enter(long, long, long, long, long)
	}
	size := 0
	for _, page := range n.pages {
		if size += len(page.Text); len(page.Text) > pageBytes {
			t.Fatalf("a page has %d bytes", len(page.Text))
		}
	}
	if size > tailBytes+300<<10 || n.pages[len(n.pages)-1].Last != n.lastID {
		t.Errorf("the tail has %d bytes", size)
	}
}

// hanging is a disk on which reads and writes wait.
type hanging struct {
	*memory
	until chan struct{}
}

func (h hanging) Write(string, []byte) error { <-h.until; return nil }

func (h hanging) Read(string) ([]byte, error) { <-h.until; return nil, os.ErrNotExist }

func TestAHungDiskHoldsNobodyUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk, stop := hanging{newMemory(), make(chan struct{})}, make(chan struct{})
		defer close(disk.until)
		old := segment{stream: commandStream, span: span{1, 1, 1, 1, time.Now().UnixMilli(), time.Now().UnixMilli()}}
		disk.files[old.name()] = nil
		h := Open(Config{Shared: disk, Local: disk}, nil, func(fleet.Notice) {})
		time.AfterFunc(time.Minute, func() {
			defer close(stop)
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			if found, err := h.Events(ctx, Filter{Window: Window{After: 1, Limit: 9}}); err != nil || len(found.Records) != 1 || len(h.Alarms()) != 1 {
				t.Errorf("the latest notices are %v, %v, and the alarms %v", found, err, h.Alarms())
			}
			if _, err := h.Events(ctx, Filter{Window: Window{Limit: 9}}); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("a query that needs the disk gave %v", err)
			}
		})
		h.Add([]Entry{{Event: Event{ID: 2, Time: time.Now()}}})
		h.Run(stop)
	})
}
