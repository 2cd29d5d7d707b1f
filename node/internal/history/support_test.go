package history

import (
	"fmt"
	"io/fs"
	"maps"
	"sync"
	"testing"
	"time"

	"crest/node/fleet"
)

// memory is a Disk that can fill up.
type memory struct {
	mutex sync.Mutex
	files map[string][]byte
	// writes is how many more succeed, unless it is negative. peak is the most that it has held, in whole blocks.
	writes, used, peak int
}

func newMemory() *memory { return &memory{files: map[string][]byte{}, writes: -1} }

func (m *memory) List() (map[string]int, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	sizes := map[string]int{}
	for name, data := range m.files {
		sizes[name] = len(data)
	}
	return sizes, nil
}

func (m *memory) Read(name string) ([]byte, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if data, has := m.files[name]; has {
		return data, nil
	}
	return nil, fs.ErrNotExist
}

func (m *memory) Write(name string, data []byte) error {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.writes == 0 {
		return fmt.Errorf("no space left for %s", name)
	}
	m.writes--
	m.used += segment{size: len(data)}.footprint() - segment{size: len(m.files[name])}.footprint()
	m.files[name], m.peak = data, max(m.peak, m.used)
	return nil
}

func (m *memory) Remove(name string) error {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.used -= segment{size: len(m.files[name])}.footprint()
	delete(m.files, name)
	return nil
}

// node drives a history on virtual time, and keeps its tail as a store would.
type node struct {
	*History
	t      *testing.T
	limits Limits
	disk   Disk
	time   time.Time
	robots time.Duration
	lastID uint64
	pager  Pager
	pages  []Page
	told   []fleet.Notice
}

func newNode(t *testing.T, limits Limits, disk Disk) *node {
	n := &node{t: t, limits: limits, disk: disk, time: time.Date(2030, 1, 7, 6, 0, 0, 0, time.UTC)}
	n.restart()
	return n
}

// restart is as after a kill.
func (n *node) restart() {
	config := Config{Limits: n.limits, Shared: n.disk, Local: n.disk, Now: func() time.Time { return n.time }}
	n.History = Open(config, n.pages, func(notice fleet.Notice) { n.told = append(n.told, notice) })
}

func (n *node) flush() {
	n.pack(true)
	n.archive.write()
}

func (n *node) enter(entries ...Entry) {
	for i := range entries {
		n.lastID++
		entries[i].ID, entries[i].Time, entries[i].Clock = n.lastID, n.time, n.robots.Seconds()
	}
	tail := n.pager.Stage(entries, n.Written())
	for len(n.pages) > 0 && n.pages[0].Last <= tail.Forget {
		n.pages = n.pages[1:]
	}
	n.pages = append(n.pages, tail.Pages...)
	n.pager.Saved(tail)
	n.Add(entries)
}

func entry(kind string, job uint64, actor string) Entry {
	return Entry{Event: Event{Notice: fleet.Notice{Severity: fleet.Info, Kind: kind, Job: job}, Actor: actor}}
}

func alarm(robot string) Entry {
	return Entry{Event: Event{Notice: fleet.Notice{Severity: fleet.Error, Kind: "robot_silent", Robot: robot}}}
}

// pass lets time go by, speed times as much of it for the robots, and then takes a sample.
func (n *node) pass(d time.Duration, speed int, glance fleet.Glance, changes *fleet.State) {
	n.time, n.robots = n.time.Add(d), n.robots+d*time.Duration(speed)
	n.observe(Sample{n.time, n.robots, glance, changes})
}

func (n *node) events(f Filter) Found[Event] {
	n.t.Helper()
	if f.Limit == 0 {
		f.Limit = MostRecords
	}
	found, err := n.Events(n.t.Context(), f)
	must(n.t, err)
	return found
}

func (n *node) allJobs() []JobTimes {
	n.t.Helper()
	found, err := n.Jobs(n.t.Context(), Filter{Window: Window{Limit: MostRecords}})
	must(n.t, err)
	return found.Records
}

func (n *node) motion(from, until time.Time) Motion {
	n.t.Helper()
	motion, err := n.Motion(n.t.Context(), from, until)
	must(n.t, err)
	return motion
}

func (m *memory) names() map[string][]byte {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return maps.Clone(m.files)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
