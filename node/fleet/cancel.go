package fleet

import (
	"fmt"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// Cancel ends a job, with the queued jobs that follow it.
// Its shelves stay where they rest, and a lifted one goes back where it was
// lifted; if that cell is promised to another shelf, it goes to the nearest that is not. A repeat is harmless.
func (c *Coordinator) Cancel(id uint64) error {
	job := c.missions.Job(id)
	switch {
	case job == nil:
		return c.refuse(NotFound, "there is no job %d", id)
	case job.State == missions.Done:
		return c.refuse(Conflict, "job %d is already done", id)
	case job.State == missions.Cancelled:
		return nil
	}
	var unfinished []ledger.ShelfID
	for _, step := range c.missions.Cancel(job) {
		if c.unsaved.shelves.add(step.Shelf); step.Kind == missions.Deliver && c.abandon(job, step) {
			unfinished = append(unfinished, step.Shelf)
		}
	}
	c.settle(unfinished)
	c.announce(job, "job_cancelled", fmt.Sprintf("job %d cancelled: %d of %s delivered", job.ID, job.Delivered, countShelves(job.Moves)))
	c.startDueJobs()
	return nil
}

// abandon takes what a cancelled job wanted off one of its shelves, and reports whether that needs a new goal.
func (c *Coordinator) abandon(job *missions.Job, step missions.Step) bool {
	s, visits := step.Shelf, c.missions.Visits(step.Shelf)
	if st := c.shelves[s].presentedAt; st != nil && st.job == job.ID {
		c.endPresentation(st)
	}
	// A guest leaves the goal to the other jobs, as does an owner whose guest has taken it over.
	kept := c.missions.JobOf(s) != nil || step.Guest && c.missions.UserOf(s) != nil
	if !kept {
		c.missions.SetArea(s, "", false)
	}
	if len(step.Via) > 0 || len(visits) > 0 {
		c.visitsChanged(s)
	} else {
		c.shelfChanged(s)
	}
	return !kept && !c.isInPlace(s)
}

// settle gives some shelves the goals that need the least further carrying.
func (c *Coordinator) settle(shelves []ledger.ShelfID) {
	unsettled := make(map[ledger.ShelfID]bool, len(shelves))
	for _, s := range shelves {
		unsettled[s] = true
	}
	spare := func(cell warehouse.Cell) bool {
		claimant := c.missions.Claimant(cell)
		return claimant == none || unsettled[claimant]
	}
	// Resting shelves choose first, as one may have been put where a lifted one came from.
	for _, lifted := range []bool{false, true} {
		for _, s := range shelves {
			if cell := c.restingPlace(s); lifted == (c.ledger.Carrier(s) != none) && spare(cell) && c.missions.Lessee(cell) == none && c.floor.MayPlace(cell) {
				c.setGoal(s, cell)
				delete(unsettled, s)
			}
		}
	}
	for _, s := range shelves {
		if unsettled[s] {
			c.setGoal(s, c.nearestCell(c.ledger.Place(s), spare))
			delete(unsettled, s)
		}
	}
}

// restingPlace is where a shelf rests, or is cleared to be put down, or else where it was lifted.
func (c *Coordinator) restingPlace(s ledger.ShelfID) warehouse.Cell {
	if carrier := c.ledger.Carrier(s); carrier != none && c.clearedAction(c.robots[carrier]) {
		return c.ledger.Route(carrier)[c.ledger.Cleared(carrier)].Cell
	}
	return c.ledger.Place(s)
}

// nearestCell returns the closest cell that a shelf can reach from start and that passes the first of some tests, or
// else the next. With none in reach it returns any that passes the last, and the shelf is then reported as blocked.
func (c *Coordinator) nearestCell(start warehouse.Cell, tests ...func(warehouse.Cell) bool) warehouse.Cell {
	usable := func(cell warehouse.Cell) bool { return c.floor.IsOpen(cell) && c.missions.Lessee(cell) == none }
	for _, test := range tests {
		if cell, found := missions.NearestAndBack(c.floor, start, usable, func(cell warehouse.Cell) bool { return c.missions.IsSpare(c.floor, cell) && test(cell) }); found {
			return cell
		}
	}
	bare, last := warehouse.NewFloor(0, 0), tests[len(tests)-1]
	for _, fits := range []func(warehouse.Cell) bool{c.floor.MayPlace, usable} {
		if cell, found := missions.Nearest(bare, start, c.floor.Contains, func(cell warehouse.Cell) bool { return usable(cell) && fits(cell) && last(cell) }); found {
			return cell
		}
	}
	return start
}
