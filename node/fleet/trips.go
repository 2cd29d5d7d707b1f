package fleet

import (
	"fmt"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/live"
	"crest/planner/warehouse"
)

func (c *Coordinator) isUnchosen(s ledger.ShelfID) bool {
	_, unchosen := c.missions.AreaOf(s)
	return unchosen
}

// giveGoals does that for the steps of jobs that start together.
func (c *Coordinator) giveGoals(steps []missions.Step) {
	steps = slices.DeleteFunc(slices.Clone(steps), func(step missions.Step) bool { return step.Guest })
	var toAreas []missions.Step
	for _, step := range steps {
		if step.Area != "" {
			toAreas = append(toAreas, step)
		} else if other := c.missions.Claimant(step.To); other != none && c.isUnchosen(other) {
			area, _ := c.missions.AreaOf(other)
			toAreas = append(toAreas, missions.Step{Shelf: other, Area: area})
		}
	}
	for _, step := range steps {
		if step.Area == "" {
			c.setGoal(step.Shelf, step.To)
		}
	}
	for _, step := range toAreas {
		c.sendToArea(step.Shelf, c.floor.AreaNamed(step.Area), len(step.Via) > 0)
	}
}

// sendToArea leaves a shelf its goal if that is in the area and it goes nowhere first, and otherwise leaves the choice
// to the planner. If another shelf has just got that goal, it gets a new one to wait on.
func (c *Coordinator) sendToArea(s ledger.ShelfID, area *warehouse.Area, travels bool) {
	goal := c.missions.Goal(s)
	keeps := c.missions.Claimant(goal) == s
	c.missions.SetArea(s, area.Name, travels || !keeps || !area.Contains(goal) || !c.missions.IsSpare(c.floor, goal))
	if !keeps {
		unclaimed := func(cell warehouse.Cell) bool { return c.missions.Claimant(cell) == none }
		goal = c.nearestCell(c.ledger.Place(s), func(cell warehouse.Cell) bool { return unclaimed(cell) && area.Contains(cell) }, unclaimed)
	}
	c.setGoal(s, goal)
}

// takeChoices gives shelves the cells that the planner has chosen for them, if all of those are still to be had.
func (c *Coordinator) takeChoices(choices []live.Choice) {
	for i, choice := range choices {
		s := ledger.ShelfID(choice.Shelf)
		if !c.isShelf(s) || c.onGoal(s) || !c.missions.MayChoose(c.floor, s, choice.Cell) {
			return
		}
		name, _ := c.missions.AreaOf(s)
		repeats := func(other live.Choice) bool { return other.Shelf == choice.Shelf || other.Cell == choice.Cell }
		claimant := c.missions.Claimant(choice.Cell)
		leaves := func(other live.Choice) bool { return ledger.ShelfID(other.Shelf) == claimant }
		if area := c.floor.AreaNamed(name); area == nil || !area.Contains(choice.Cell) || slices.ContainsFunc(choices[:i], repeats) ||
			claimant != none && !slices.ContainsFunc(choices, leaves) {
			return
		}
	}
	for _, choice := range choices {
		s := ledger.ShelfID(choice.Shelf)
		area, _ := c.missions.AreaOf(s)
		c.missions.SetArea(s, area, false)
		c.setGoal(s, choice.Cell)
	}
}

// roughGoal is a shelf's goal or, while that is unchosen, some cell of its area.
func (c *Coordinator) roughGoal(s ledger.ShelfID) warehouse.Cell {
	if name, unchosen := c.missions.AreaOf(s); unchosen {
		parts := c.floor.AreaNamed(name).Rectangles
		return parts[len(parts)/2].Min
	}
	return c.missions.Goal(s)
}

// roughWay is about how many cells a shelf has yet to be carried from one, by way of its stations.
func (c *Coordinator) roughWay(s ledger.ShelfID, from warehouse.Cell) (cells int) {
	for _, visit := range c.missions.Visits(s) {
		at := c.servedBy(visit).At
		cells, from = cells+missions.Distance(from, at), at
	}
	return cells + missions.Distance(from, c.roughGoal(s))
}

// addVisits puts those of a job that starts into its shelves' trips.
func (c *Coordinator) addVisits(job *missions.Job) {
	for _, step := range job.Steps {
		if len(step.Via) > 0 {
			c.missions.SetVisits(step.Shelf, missions.Joined(c.missions.Visits(step.Shelf), job.ID, step.Via))
			c.visitsChanged(step.Shelf)
		}
	}
}

func (c *Coordinator) visitsChanged(s ledger.ShelfID) {
	c.demandChanged(s)
	c.shelfChanged(s)
}

// countVisit adds to what is known of how often each shelf is wanted.
func (c *Coordinator) countVisit(s ledger.ShelfID) {
	c.heat.Count(c.shelves[s].visited)
	c.shelves[s].visited++
}

// isReported reports whether a job hears of each stage of a move. The cell of any other is known from the start.
func isReported(step *missions.Step) bool {
	return step != nil && (step.Area != "" || len(step.Via) > 0)
}

// tellOfFetch tells each job that has yet to hear that a robot has its shelf.
func (c *Coordinator) tellOfFetch(s ledger.ShelfID) {
	carrier := c.ledger.Carrier(s)
	if carrier == none {
		return
	}
	from, name := c.ledger.Place(s), c.shelves[s].name
	for _, job := range c.missions.Users(s) {
		if step := job.StepFor(s); isReported(step) && !step.Fetched {
			step.Fetched = true
			c.unsaved.shelves.add(s)
			c.tell(Notice{Kind: "shelf_fetched", Job: job.ID, Shelf: name, Robot: c.robots[carrier].name, Cell: &from},
				"shelf %s is fetched from %v for job %d", name, from, job.ID)
		}
	}
}

// tellOfQueueing takes a robot's move from one cell to the next.
func (c *Coordinator) tellOfQueueing(r *robot, from, to warehouse.Cell) {
	s, entered := c.ledger.Load(r.id), c.floor.StationOn(to)
	if s == none || entered == nil || entered == c.floor.StationOn(from) {
		return
	}
	for _, visit := range c.missions.Visits(s) {
		st := c.servedBy(visit)
		if st.Station != entered || st.closed {
			return
		}
		c.tellOfVisit("shelf_queued", s, visit, st, "shelf %s is in the queue of station %s for job %d")
	}
}

// tellOfVisit words a notice from the shelf's name, the station's and the job's ID.
func (c *Coordinator) tellOfVisit(kind string, s ledger.ShelfID, visit missions.Visit, st *station, format string) {
	r, name := c.robots[c.ledger.Carrier(s)], c.shelves[s].name
	at := c.lastCell(r)
	c.notices = append(c.notices, Notice{
		Severity: Info, Kind: kind, Job: visit.Job, Shelf: name, Robot: r.name, Cell: &at, Station: st.Name, Visit: visit.Number,
		Message: fmt.Sprintf(format, name, st.Name, visit.Job),
	})
}

// tellOfStoring counts the moves that have been completed, and tells the jobs that hear of it.
func (c *Coordinator) tellOfStoring() {
	for _, met := range c.missions.TakeMet() {
		at, name := c.ledger.Place(met.Shelf), c.shelves[met.Shelf].name
		move := Delivered{Job: met.Job.ID, Shelf: name, Cell: at, Location: c.floor.NameOf(at)}
		if r := c.ledger.Holder(at); r != none {
			move.Robot = c.robots[r].name
		}
		c.delivered = append(c.delivered, move)
		if c.tally.Delivered++; isReported(met.Job.StepFor(met.Shelf)) {
			c.tell(Notice{Kind: "shelf_stored", Job: move.Job, Shelf: name, Robot: move.Robot, Cell: &at}, "shelf %s is stored on %v for job %d", name, at, move.Job)
		}
	}
}
