package sites

// After a conflict the checks go on with all that it does not concern, so that a person hears of every fault at once.

import (
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// dispute notes the names among the arguments of a conflict.
func (e *editor) dispute(args []any) {
	for _, arg := range args {
		switch arg := arg.(type) {
		case string:
			e.disputed[arg] = true
		case claim:
			e.disputed[arg.name] = true
		}
	}
}

// setAside takes the robots, shelves and moves that are in conflict out of the state, which is then only good for checks.
func (e *editor) setAside() {
	if len(e.Conflicts) == 0 {
		return
	}
	floor := e.site.Floor
	e.partial = true
	// A conflict names only the first of those that share a fault.
	for _, c := range e.claims() {
		e.disputed[c.name] = e.disputed[c.name] || !floor.IsOpen(c.cell)
	}
	for _, w := range wishesOf(e.state) {
		e.disputed[w.Shelf] = e.disputed[w.Shelf] || w.Area != "" && floor.AreaNamed(w.Area) == nil
	}
	e.state.Robots = slices.DeleteFunc(e.state.Robots, func(r fleet.RobotRecord) bool {
		out := e.disputed[r.Name]
		e.disputed[handledBy(&r)], e.lacksRobots = e.disputed[handledBy(&r)] || out, e.lacksRobots || out
		return out
	})
	e.state.Shelves = slices.DeleteFunc(e.state.Shelves, func(s fleet.ShelfRecord) bool { return e.disputed[s.Name] })
	for _, job := range openJobs(e.state) {
		job.Moves = slices.DeleteFunc(job.Moves, func(move fleet.Move) bool { return e.disputed[move.Shelf] })
		job.Trips = slices.DeleteFunc(job.Trips, func(trip fleet.Trip) bool { return e.disputed[trip.Shelf] })
	}
}

// withoutMoves has each shelf on its goal, so that no robot that was set aside is missed.
func (e *editor) withoutMoves(site *warehouse.Scenario) {
	for i := range site.Shelves {
		s := &site.Shelves[i]
		s.At, s.To, s.Area = e.state.Shelves[i].Goal, nil, ""
	}
}
