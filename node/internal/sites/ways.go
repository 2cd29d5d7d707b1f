package sites

import (
	"cmp"
	"slices"

	"crest/node/fleet"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// checkClearances finds what robots have been promised, and the new markings forbid.
func (e *editor) checkClearances() {
	floor := e.site.Floor
	for _, r := range slices.Concat(e.state.Robots, e.dropped) {
		for i := 1; i < len(r.Clearance); i++ {
			if from, to := r.Clearance[i-1].Cell, r.Clearance[i].Cell; !floor.Allows(from, to) {
				e.conflict(e.laneSource(from, to), "a lane forbids the move from %s to %s, for which robot %q is cleared; pause the fleet before you stop the node",
					floor.Describe(from), floor.Describe(to), r.Name)
				break
			}
		}
	}
}

// laneSource is the place of a lane that forbids a move.
func (e *editor) laneSource(from, to warehouse.Cell) string {
	distance := func(a, b warehouse.Cell) int { return max(a.X-b.X, b.X-a.X) + max(a.Y-b.Y, b.Y-a.Y) }
	for _, lane := range e.site.Floor.Markings().Lanes {
		if distance(lane.From, to)+1+distance(from, lane.To) == distance(lane.From, lane.To) && lane.Source != "" {
			return lane.Source
		}
	}
	return e.source("lanes", wholeKey)
}

// checkWaysHome finds robots that new walls or lanes shut in, which the site alone does not show.
func (e *editor) checkWaysHome() {
	if e.state.Fleet.Behind != "" {
		return
	}
	was, now, before := newWays(e.stored.Site.Floor), newWays(e.site.Floor), byName(e.stored.State.Robots, robotRecordName)
	for _, r := range e.state.Robots {
		source, edited := e.robotSources[r.Name]
		if lack := now.lack(&r); lack != "" && (edited || was.lack(before[r.Name]) == "") {
			at := r.Clearance[len(r.Clearance)-1].Cell
			e.conflict(cmp.Or(source, e.barrierSource(at.Y)), "robot %q is on %s, and would have no way to %s", r.Name, e.site.Floor.Describe(at), lack)
		}
	}
}

// checkQueuedWays finds the moves of queued jobs that the edit cuts off. The site as it stands has none of them.
func (e *editor) checkQueuedWays() {
	was := wayless(e.stored)
	for _, move := range wayless(Contents{e.site, e.state}) {
		if !slices.ContainsFunc(was, func(old queuedMove) bool { return old.job == move.job && old.shelf == move.shelf }) {
			e.conflict(e.barrierSource(wholeKey), "shelf %q would have no way to %v, where job %d is to take it; let that job end, or cancel it", move.shelf, move.task, move.job)
		}
	}
}

// barrierSource is the likeliest place of what cuts a way near a row.
func (e *editor) barrierSource(row int) string {
	if len(e.site.Floor.Markings().Lanes) > 0 {
		return e.source("lanes", wholeKey)
	}
	return e.source("grid", row)
}

type queuedMove struct {
	task
	shelf string
}

// wayless lists the queued moves that have no way, or none back for the robot, from where running jobs leave their shelves.
func wayless(c Contents) (moves []queuedMove) {
	queued := slices.DeleteFunc(openJobs(c.State), func(job *fleet.JobRecord) bool { return job.State != fleet.JobQueued })
	if len(queued) == 0 {
		return nil
	}
	var homes []warehouse.Cell
	for _, r := range c.State.Robots {
		if !r.Parks {
			homes = append(homes, r.Home)
		}
	}
	ways, shelves := live.NewReach(c.Site.Floor, homes), byName(c.State.Shelves, shelfRecordName)
	for _, job := range queued {
		for _, move := range movesOf(job) {
			from, goal := shelves[move.Shelf].Goal, taskOf(job.ID, move)
			if (move.To != nil || move.Area != "") && !ways.Leads(from, goal.to, goal.area) || move.To != nil && !ways.Leads(goal.to, from, "") {
				moves = append(moves, queuedMove{goal, move.Shelf})
			}
		}
	}
	return moves
}

// ways tells which cells lead to which. A few searches serve a fleet, as most homes lead to one another.
type ways struct {
	floor *warehouse.Floor
	hubs  []hub
	// toParking is nil until a robot needs it.
	toParking map[warehouse.Cell]bool
}

// hub has the cells that lead to one cell, and those to which that leads.
type hub struct{ into, outOf map[warehouse.Cell]bool }

func newWays(floor *warehouse.Floor) *ways { return &ways{floor: floor} }

func reach(passable passage, starts ...warehouse.Cell) map[warehouse.Cell]bool {
	cells := map[warehouse.Cell]bool{}
	for cell := range spread(passable, starts...) {
		cells[cell] = true
	}
	return cells
}

// lack names what a robot cannot reach from the end of its clearance, or is empty.
func (w *ways) lack(r *fleet.RobotRecord) string {
	if len(r.Clearance) == 0 {
		return ""
	}
	switch at := r.Clearance[len(r.Clearance)-1].Cell; {
	case r.Parks && !w.leadsToParking(at):
		return "any parking"
	case !r.Parks && !w.leads(at, r.Home):
		return "its home " + w.floor.Describe(r.Home)
	case r.SentTo != nil && !w.leads(at, *r.SentTo):
		return w.floor.Describe(*r.SentTo) + ", to which it is sent"
	}
	return ""
}

func (w *ways) leads(from, to warehouse.Cell) bool {
	if from == to || slices.ContainsFunc(w.hubs, func(h hub) bool { return h.into[from] && h.outOf[to] }) {
		return true
	}
	if slices.ContainsFunc(w.hubs, func(h hub) bool { return h.into[to] && h.outOf[to] }) {
		return false
	}
	w.hubs = append(w.hubs, hub{reach(backwards(w.floor), to), reach(forwards(w.floor), to)})
	return w.leads(from, to)
}

func (w *ways) leadsToParking(from warehouse.Cell) bool {
	if w.toParking == nil {
		var parking []warehouse.Cell
		for _, area := range w.floor.Markings().Areas {
			if area.Parking {
				parking = slices.AppendSeq(parking, area.Cells())
			}
		}
		w.toParking = reach(backwards(w.floor), slices.DeleteFunc(parking, func(c warehouse.Cell) bool { return !w.floor.IsParking(c) })...)
	}
	return w.toParking[from]
}
