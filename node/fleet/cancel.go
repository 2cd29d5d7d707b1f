package fleet

import (
	"fmt"

	"crest/planner/live"
	"crest/planner/warehouse"
)

// Cancel ends a running job. Its shelves stay where they rest, and a lifted one goes back where it was
// lifted; if that cell is promised to another shelf, it goes to the nearest that is not. A repeat is harmless.
func (c *Coordinator) Cancel(id uint64) error {
	job := c.findJob(id)
	switch {
	case job == nil:
		return refuse(NotFound, "there is no job %d", id)
	case job.State == JobDone:
		return refuse(Conflict, "job %d is already done", id)
	case job.State == JobCancelled:
		return nil
	}
	var unfinished []int
	for _, move := range job.Moves {
		if index := c.shelfByName[move.Shelf]; !c.shelves[index].delivered() {
			unfinished = append(unfinished, index)
		}
	}
	c.endJob(job, JobCancelled)
	c.settle(unfinished)
	c.announce(job, "job_cancelled", fmt.Sprintf("job %d cancelled: %d of %s delivered", job.ID, job.Delivered, countShelves(len(job.Moves))))
	return nil
}

// settle gives some shelves the goals that need the least further carrying.
func (c *Coordinator) settle(shelves []int) {
	taken := map[warehouse.Cell]bool{}
	for _, s := range c.shelves {
		taken[s.goal] = true
	}
	for _, index := range shelves {
		delete(taken, c.shelves[index].goal)
	}
	var displaced []int
	// Resting shelves choose first, as one may have been put where a lifted one came from.
	for _, lifted := range []bool{false, true} {
		for _, index := range shelves {
			if s := &c.shelves[index]; lifted == (s.holder != nil) {
				if cell := c.restingPlace(s); taken[cell] {
					displaced = append(displaced, index)
				} else {
					taken[cell] = true
					c.setGoal(index, cell)
				}
			}
		}
	}
	homes := c.homes()
	for _, index := range displaced {
		cell := c.nearestCell(c.shelves[index].at, homes, taken)
		taken[cell] = true
		c.setGoal(index, cell)
	}
}

// restingPlace is where a shelf rests, or is cleared to be put down, or else where it was lifted.
func (c *Coordinator) restingPlace(s *shelf) warehouse.Cell {
	if s.holder != nil {
		if end := c.planner.Step(s.holder.index, c.planner.Route(s.holder.index).Cleared); end.Action == live.Place {
			return end.Cell
		}
	}
	return s.at
}

// nearestCell returns the closest cell to start that a shelf can reach and that is not taken. With none
// in reach it returns any cell that is not taken, and the shelf is then reported as blocked.
func (c *Coordinator) nearestCell(start warehouse.Cell, homes map[warehouse.Cell]*robot, taken map[warehouse.Cell]bool) warehouse.Cell {
	for _, throughWalls := range []bool{false, true} {
		seen := map[warehouse.Cell]bool{start: true}
		for queue := []warehouse.Cell{start}; len(queue) > 0; queue = queue[1:] {
			at := queue[0]
			if !taken[at] && c.floor.IsOpen(at) && homes[at] == nil {
				return at
			}
			for _, next := range []warehouse.Cell{{X: at.X + 1, Y: at.Y}, {X: at.X, Y: at.Y - 1}, {X: at.X - 1, Y: at.Y}, {X: at.X, Y: at.Y + 1}} {
				if !seen[next] && (c.floor.IsOpen(next) && homes[next] == nil || throughWalls && c.floor.Contains(next)) {
					seen[next], queue = true, append(queue, next)
				}
			}
		}
	}
	return start
}
