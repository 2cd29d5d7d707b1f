// Package missions holds what is wanted: jobs as lists of steps, the goal of each shelf, and the leases on holds.
// It names no path, has no I/O or clock, and each call costs in proportion to what it changes.
package missions

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// Board is every mission of one floor.
type Board struct {
	shelves []shelf
	// claims has the shelf whose goal each cell is.
	claims map[warehouse.Cell]ledger.ShelfID
	// astray are the shelves that are not on their goals.
	astray map[ledger.ShelfID]bool
	// changed are the shelves whose Demand may differ from what TakeChanged last gave.
	changed map[ledger.ShelfID]bool

	jobs  map[uint64]*Job
	byKey map[string]*Job
	// ripe jobs have had all their moves met, and may be done. ended ones are in the order of their ends.
	ripe, ended []*Job
	lastEnded   uint64

	// queued jobs are in the order of their IDs, as are those in the line of each cell.
	queued []*Job
	lines  map[warehouse.Cell][]*Job
	// relined are the cells whose lines have changed since TakeAwaited. mayStart is false while no turn can have come.
	relined  map[warehouse.Cell]bool
	mayStart bool
	// unknotted is nil until IsKnotted needs it after a change.
	unknotted map[*Job]bool
	// calling are the shelves with visits, and met the moves that TakeMet has yet to give.
	calling map[ledger.ShelfID]bool
	met     []Met
	// bound counts the shelves that are sent to each area, and have no cell there yet.
	bound map[string]int

	holds   map[lease]*warehouse.Cell
	lessees map[warehouse.Cell]ledger.RobotID
}

type shelf struct {
	goal warehouse.Cell
	// job is the running job that delivers it, and counted whether it has been on its goal for that job.
	job     *Job
	counted bool
	// creditors are the running jobs for which it is moved aside.
	creditors []*Job
	visits    []Visit
	guests    []guest
	// line are the queued jobs that want it.
	line []*Job
	// area is where its job sends it, if that is no cell. While its cell there is unchosen, goal is where it waits.
	area     string
	unchosen bool
}

// New returns a board with no shelves.
func New() *Board {
	return &Board{
		claims: map[warehouse.Cell]ledger.ShelfID{}, astray: map[ledger.ShelfID]bool{}, changed: map[ledger.ShelfID]bool{},
		jobs: map[uint64]*Job{}, byKey: map[string]*Job{}, lines: map[warehouse.Cell][]*Job{}, relined: map[warehouse.Cell]bool{},
		calling: map[ledger.ShelfID]bool{}, bound: map[string]int{}, holds: map[lease]*warehouse.Cell{}, lessees: map[warehouse.Cell]ledger.RobotID{},
	}
}

// AddShelf adds the shelf with the next ID, taken to be on its goal. That must be no other's.
func (b *Board) AddShelf(goal warehouse.Cell) {
	b.claims[goal] = ledger.ShelfID(len(b.shelves))
	b.shelves = append(b.shelves, shelf{goal: goal})
}

// RemoveShelf frees the goal of a shelf that is in no job, and the jobs that wait for it to be put back.
func (b *Board) RemoveShelf(s ledger.ShelfID) {
	b.Repay(s)
	delete(b.claims, b.shelves[s].goal)
	delete(b.astray, s)
	b.mayStart = true
}

// Goal is where a shelf belongs.
func (b *Board) Goal(s ledger.ShelfID) warehouse.Cell { return b.shelves[s].goal }

// Claimant returns the shelf whose goal a cell is, or None.
func (b *Board) Claimant(cell warehouse.Cell) ledger.ShelfID {
	if s, claimed := b.claims[cell]; claimed {
		return s
	}
	return ledger.None
}

// SetGoal changes where a shelf belongs. Shelves may swap goals one call at a time. The caller then calls Locate.
func (b *Board) SetGoal(s ledger.ShelfID, goal warehouse.Cell) {
	shelf := &b.shelves[s]
	if b.Claimant(shelf.goal) == s {
		delete(b.claims, shelf.goal)
	}
	if shelf.goal != goal {
		// It is no longer to go back.
		b.Repay(s)
		b.changed[s], b.mayStart = true, true
	}
	shelf.goal, b.claims[goal] = goal, s
}

// Locate records whether a shelf is on its goal, with no visit to make.
func (b *Board) Locate(s ledger.ShelfID, onGoal bool) {
	shelf, change := &b.shelves[s], 0
	switch {
	case onGoal && b.astray[s]:
		delete(b.astray, s)
		change = -1
	case !onGoal && !b.astray[s]:
		b.astray[s], change = true, 1
	}
	if shelf.job == nil {
		return
	}
	// A queued job may join only a trip that is not over.
	b.mayStart = b.mayStart || change > 0 && len(shelf.line) > 0
	if b.count(shelf.job, change); onGoal && !shelf.counted {
		b.met, shelf.counted = append(b.met, Met{shelf.job, s}), true
	}
	if onGoal && shelf.job.Background {
		shelf.job, b.changed[s], b.mayStart = nil, true, true
	}
}

// Astray is the set of shelves that are not on their goals. The caller must not change it.
func (b *Board) Astray() map[ledger.ShelfID]bool { return b.astray }

// JobOf returns the running job that delivers a shelf, or nil.
func (b *Board) JobOf(s ledger.ShelfID) *Job { return b.shelves[s].job }

// Demand is what is wanted of a shelf, and how urgently. Among equal priorities, a lower Job is older. 0 is no job.
type Demand struct {
	Goal     warehouse.Cell
	Priority int32
	Job      uint64
}

// Demand ranks a shelf with the most urgent job that waits for it.
func (b *Board) Demand(s ledger.ShelfID) Demand {
	demand := Demand{Goal: b.shelves[s].goal}
	for _, job := range b.waitingFor(s) {
		if demand.Job == 0 || job.Rank() > demand.Priority || job.Rank() == demand.Priority && job.ID < demand.Job {
			demand.Priority, demand.Job = job.Rank(), job.ID
		}
	}
	return demand
}

func (b *Board) waitingFor(s ledger.ShelfID) []*Job {
	shelf := &b.shelves[s]
	jobs := slices.Clip(shelf.creditors)
	if shelf.job != nil {
		jobs = append(jobs, shelf.job)
	}
	for _, g := range shelf.guests {
		if !shelf.lends(g) {
			jobs = append(jobs, g.job)
		}
	}
	return jobs
}

// HasChanged reports whether TakeChanged or TakeAwaited has anything to give.
func (b *Board) HasChanged() bool { return len(b.changed)+len(b.relined) > 0 }

// TakeChanged returns the set of shelves whose Demand may have changed since the last call.
func (b *Board) TakeChanged() map[ledger.ShelfID]bool {
	changed := b.changed
	b.changed = map[ledger.ShelfID]bool{}
	return changed
}
