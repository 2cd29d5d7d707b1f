// Package history remembers what a node did: its notices, its jobs and their moves, the floor's motion, and the figures of the shift.
//
// Each of these is a stream of compressed segments, with a share of the size to itself, so that none pushes another out.
// New records gather in memory. One goroutine packs them, and another writes the segments, so no caller waits for a disk.
// A notice must be durable sooner than that, and so it also rides in the store's commit, as part of the Tail.
package history

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"crest/node/fleet"
)

const (
	// packPeriod is the most that a kill loses of the motion and the shift's figures.
	packPeriod = 5 * time.Second
	// closePatience is how long a node that stops waits for the last segments.
	closePatience = 2 * time.Second
	// memorySize is the most that a history takes which has no disk.
	memorySize = 32 << 20
)

// Limits bound a history.
type Limits struct {
	// MotionAge is for motion that is near no alarm, and Age for all else.
	Age, MotionAge time.Duration
	Megabytes      int
}

// DefaultLimits keep a month.
func DefaultLimits() Limits {
	return Limits{Age: 30 * 24 * time.Hour, MotionAge: time.Hour, Megabytes: 256}
}

// Config may be zero, for a history in memory.
type Config struct {
	Limits
	// Shared has what must reach a standby, and Local the motion and the heat. They may be the same.
	Shared, Local Disk
	// Now is the time of day.
	Now func() time.Time
}

// History is safe on any goroutine.
type History struct {
	now     func() time.Time
	archive *archive
	samples chan Sample

	// arrived has a mutex of its own, so that Add waits for no packing and no query.
	arrivedMutex sync.Mutex
	arrived      []Entry
	arrivedMoves []Move

	// mutex is taken by lock.
	mutex   sync.Mutex
	notices map[stream]*series[Entry]
	jobs    jobBook
	moves   *series[Move]
	// last is the latest entry, and unchecked is true if a checkpoint is due.
	last      Entry
	unchecked bool
	shift     shift
	heat      heat
	camera    camera
}

// Open carries on from the disks and from the pages of the store's tail. What cannot be read is told of, and passed over.
func Open(config Config, pages []Page, tell func(fleet.Notice)) *History {
	if config.Now == nil {
		config.Now = time.Now
	}
	config.Limits = cmp.Or(config.Limits, DefaultLimits())
	a := openArchive(config, tell)
	h := &History{now: config.Now, archive: a, samples: make(chan Sample, 16), notices: map[stream]*series[Entry]{}}
	for _, s := range noticeStreams {
		h.notices[s] = newSeries[Entry](a, s)
	}
	h.shift.grains, h.jobs.ended = newSeries[grain](a, shiftStream), newSeries[job](a, jobStream)
	h.moves, h.heat.archive = newSeries[Move](a, moveStream), a
	h.readCheckpoint()
	for _, page := range pages {
		var entries []Entry
		if err := decode(page.Text, &entries); err != nil {
			a.damaged(fmt.Sprintf("the store's copy of the notices up to %d", page.Last), err)
		}
		h.add(entries, false)
	}
	return h
}

// Resume returns the highest ID so far, and the Clock of the present moment.
func (h *History) Resume() (id uint64, clock float64) {
	h.lock()
	defer h.mutex.Unlock()
	for _, s := range h.notices {
		id = max(id, s.last)
	}
	if !h.last.Time.IsZero() {
		clock = h.last.Clock + max(0, h.now().Sub(h.last.Time).Seconds())
	}
	return max(id, h.last.ID, h.jobs.ended.last), clock
}

// Add takes entries in the order of their IDs.
func (h *History) Add(entries []Entry) {
	h.arrivedMutex.Lock()
	defer h.arrivedMutex.Unlock()
	h.arrived = append(h.arrived, entries...)
}

// lock takes the mutex, and then all entries that have arrived.
func (h *History) lock() {
	h.mutex.Lock()
	h.arrivedMutex.Lock()
	entries, moves := h.arrived, h.arrivedMoves
	h.arrived, h.arrivedMoves = nil, nil
	h.arrivedMutex.Unlock()
	// A move must find its job open, so the two are taken in the order of their times.
	for _, move := range moves {
		for len(entries) > 0 && entries[0].Time.Before(move.Time) {
			h.add(entries[:1], true)
			entries = entries[1:]
		}
		h.addMove(move)
	}
	h.add(entries, true)
}

func (h *History) add(entries []Entry, live bool) {
	for _, entry := range entries {
		if entry.ID <= h.last.ID {
			continue
		}
		h.last, h.unchecked = entry, true
		h.notices[streamOf(entry.Event)].add(Entry{Event: entry.Event})
		ended := h.jobs.note(entry)
		if !live {
			continue
		}
		if ended != nil && ended.State == fleet.JobDone && !ended.Background && !ended.Accepted.IsZero() {
			h.shift.open.Deliveries = append(h.shift.open.Deliveries, ended.Seconds)
		}
		h.camera.notice(entry.Notice)
	}
}

// Offer hands over a sample, unless the history is too far behind. It never waits.
func (h *History) Offer(sample Sample) (taken bool) {
	select {
	case h.samples <- sample:
		return true
	default:
		return false
	}
}

// Run takes samples and keeps the disks up to date until stop is closed. It then writes what is left, unless a disk hangs.
func (h *History) Run(stop <-chan struct{}) {
	wake, written := make(chan struct{}, 1), make(chan struct{})
	go func() {
		defer close(written)
		for range wake {
			h.archive.write()
		}
	}()
	ticker := time.NewTicker(packPeriod)
	defer ticker.Stop()
	for stopped := false; !stopped; {
		select {
		case sample := <-h.samples:
			h.observe(sample)
			continue
		case <-stop:
			for stopped = true; len(h.samples) > 0; {
				h.observe(<-h.samples)
			}
		case <-ticker.C:
		}
		h.pack(stopped)
		select {
		case wake <- struct{}{}:
		default:
		}
	}
	close(wake)
	select {
	case <-written:
	case <-time.After(closePatience):
	}
}

func (h *History) observe(sample Sample) {
	h.lock()
	defer h.mutex.Unlock()
	elapsed := h.camera.elapsed(sample)
	h.shift.observe(sample, elapsed)
	h.heat.observe(sample, elapsed)
	for _, lift := range h.camera.observe(sample, elapsed) {
		h.jobs.noteLift(lift.Robot, lift.Shelf)
		h.unchecked = true
	}
}

// pack makes segments of all that is new. Only the copying is done under the mutex.
func (h *History) pack(final bool) {
	h.lock()
	if final {
		h.shift.closeGrain()
	}
	var drafts []draft
	for _, s := range noticeStreams {
		drafts = append(drafts, h.notices[s].drafts()...)
	}
	drafts = append(drafts, h.jobs.ended.drafts()...)
	drafts = append(drafts, h.moves.drafts()...)
	drafts = append(drafts, h.shift.grains.drafts()...)
	// The checkpoint vouches for the drafts before it, and is written after them.
	drafts = append(drafts, h.checkpoint()...)
	drafts = append(drafts, h.camera.drafts()...)
	drafts = append(drafts, h.heat.drafts(final)...)
	h.mutex.Unlock()
	for _, d := range drafts {
		h.archive.put(d)
	}
	h.archive.trim()
}

// Alarms has one while the history cannot be written.
func (h *History) Alarms() []fleet.Notice { return h.archive.alarms() }

// Written returns the ID up to which the disks have all notices, and all that follows from them.
func (h *History) Written() uint64 { return h.archive.written.Load() }

// reading runs a query beside its caller, who can then give up on a disk that hangs. Only a few run at a time.
func reading[T any](ctx context.Context, h *History, query func() (T, error)) (none T, _ error) {
	select {
	case h.archive.readers <- struct{}{}:
	case <-ctx.Done():
		return none, ctx.Err()
	}
	var answer T
	done := make(chan error, 1)
	go func() {
		var err error
		answer, err = query()
		<-h.archive.readers
		done <- err
	}()
	select {
	case err := <-done:
		return answer, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
