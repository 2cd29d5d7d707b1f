package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

const (
	// A job has an alarm once it has been blocked for blockedPatience, and until it has been free for blockedLinger.
	// The second bridges the moments in which a new planner has yet to find the cause again.
	blockedPatience = 20 * time.Second
	blockedLinger   = 4 * time.Second
	// A sweep over the jobs begins every sweepPeriod, and one Advance looks at no more than sweepSlice of them.
	sweepPeriod = 2 * time.Second
	sweepSlice  = 200
	// namedBlocked is how many jobs have an alarm of their own. The rest share one.
	namedBlocked = 20
)

// blockWatch finds the jobs that stay blocked.
type blockWatch struct {
	nextSweep time.Duration
	// These are of the sweep under way: the jobs to look at, those found blocked, and who waits for each job.
	todo    []*missions.Job
	roots   []uint64
	waiters map[uint64][]uint64

	blocks map[uint64]*block
	// named has the alarms of single jobs, and unnamed counts the other jobs that are due one.
	named   map[uint64]Notice
	unnamed int
}

// block is a time in which a job could not go on. root is the blocked job that it waits for, or the job itself.
type block struct {
	root        uint64
	first, last time.Duration
}

func (c *Coordinator) watchJobs() {
	w := &c.blocked
	if len(w.todo) == 0 {
		if c.clock.elapsed < w.nextSweep {
			return
		}
		w.nextSweep, w.todo, w.roots = c.clock.elapsed+sweepPeriod, c.missions.Jobs(), w.roots[:0]
		clear(w.waiters)
	}
	count := min(len(w.todo), sweepSlice)
	for _, job := range w.todo[:count] {
		view := c.describeBlocks(job)
		if view.State == JobBlocked {
			w.roots = append(w.roots, job.ID)
		}
		for _, first := range view.WaitsFor {
			w.waiters[first] = append(w.waiters[first], job.ID)
		}
	}
	if w.todo = w.todo[count:]; len(w.todo) == 0 {
		w.spread(c.clock.elapsed)
		c.reviewBlocks()
	}
}

// spread notes the blocked jobs, and all that wait for one, directly or not.
func (w *blockWatch) spread(now time.Duration) {
	note := func(id, root uint64) {
		if w.blocks[id] == nil {
			w.blocks[id] = &block{first: now}
		}
		w.blocks[id].root, w.blocks[id].last = root, now
	}
	for _, id := range w.roots {
		note(id, id)
	}
	for todo := slices.Clone(w.roots); len(todo) > 0; todo = todo[1:] {
		for _, id := range w.waiters[todo[0]] {
			if b := w.blocks[id]; b == nil || b.last != now {
				note(id, w.blocks[todo[0]].root)
				todo = append(todo, id)
			}
		}
	}
}

// reviewBlocks ends, rewords and raises alarms. A job keeps the one that it has, so that none comes and goes.
func (c *Coordinator) reviewBlocks() {
	w, now := &c.blocked, c.clock.elapsed
	var due []uint64
	for id, b := range w.blocks {
		if !c.isOpenJob(id) || now-b.last >= blockedLinger {
			delete(w.blocks, id)
		} else if _, named := w.named[id]; !named && b.last-b.first >= blockedPatience {
			due = append(due, id)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(w.named)) {
		if w.blocks[id] == nil {
			if delete(w.named, id); c.isOpenJob(id) {
				c.tell(Notice{Kind: "job_goes_on", Job: id}, "job %d is no longer held up", id)
			}
		} else if alarm, stands := c.blockedAlarm(id); stands {
			w.named[id] = alarm
		}
	}
	c.raiseBlocks(due)
}

func (c *Coordinator) raiseBlocks(due []uint64) {
	w := &c.blocked
	if room := namedBlocked - len(w.named); room > 0 {
		// Causes come before the jobs that only wait for them.
		follows := func(id uint64) uint64 { return min(1, w.blocks[id].root^id) }
		slices.SortFunc(due, func(a, b uint64) int { return cmp.Or(cmp.Compare(follows(a), follows(b)), cmp.Compare(a, b)) })
		for _, id := range due[:min(room, len(due))] {
			if alarm, stands := c.blockedAlarm(id); stands {
				w.named[id], c.notices = alarm, append(c.notices, alarm)
			}
		}
		due = due[min(room, len(due)):]
	}
	before := w.unnamed
	if w.unnamed = len(due); before == 0 && w.unnamed > 0 {
		c.notices = append(c.notices, w.sharedAlarm())
	}
}

func (c *Coordinator) isOpenJob(id uint64) bool {
	job := c.missions.Job(id)
	return job != nil && (job.State == missions.Running || job.State == missions.Queued)
}

// blockedAlarm words a job's block, and names what a person may have to change. stands is false if the cause has just gone.
func (c *Coordinator) blockedAlarm(id uint64) (alarm Notice, stands bool) {
	root := c.missions.Job(c.blocked.blocks[id].root)
	if root == nil {
		return alarm, false
	}
	view := c.describeBlocks(root)
	if view.State != JobBlocked {
		return alarm, false
	}
	move, subject := view.Blocked[0], fmt.Sprintf("job %d is blocked", id)
	if root.ID != id {
		subject = fmt.Sprintf("job %d waits for job %d, which is blocked", id, root.ID)
	}
	if more := len(view.Blocked) - 1; more > 0 {
		subject += fmt.Sprintf(" at %s, among them", countShelves(more+1))
	} else {
		subject += " at"
	}
	s := c.shelfByName[move.Shelf]
	at := c.blockedCell(s)
	alarm = Notice{
		Severity: Error, Kind: "job_blocked", Job: id, Shelf: move.Shelf, Robot: root.Robot, Cell: &at,
		Message: fmt.Sprintf("%s shelf %s: %s", subject, move.Shelf, move.Reason),
	}
	if visits := c.missions.Visits(s); len(visits) > 0 {
		alarm.Station = c.servedBy(visits[0]).Name
	}
	return alarm, true
}

// blockedCell is the first closed one that a shelf cannot do without, or else its own.
func (c *Coordinator) blockedCell(s ledger.ShelfID) warehouse.Cell {
	var needed []warehouse.Cell
	for _, visit := range c.missions.Visits(s) {
		st := c.servedBy(visit)
		needed = append(append(needed, st.At), st.Queue...)
	}
	needed = append(needed, c.missions.Goal(s))
	if at := slices.IndexFunc(needed, c.ledger.IsClosed); at >= 0 {
		return needed[at]
	}
	return c.ledger.Place(s)
}

func (w *blockWatch) sharedAlarm() Notice {
	return Notice{Severity: Error, Kind: "job_blocked", Message: fmt.Sprintf(
		"more jobs are blocked, or wait for one that is: %d besides those that have an alarm of their own", w.unnamed)}
}

func (c *Coordinator) blockedAlarms() (alarms []Notice) {
	for _, id := range slices.Sorted(maps.Keys(c.blocked.named)) {
		if c.isOpenJob(id) {
			alarms = append(alarms, c.blocked.named[id])
		}
	}
	if c.blocked.unnamed > 0 {
		alarms = append(alarms, c.blocked.sharedAlarm())
	}
	return alarms
}
