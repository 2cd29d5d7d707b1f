// Package release executes a shelf plan with robots: by CREST, with or without its constraint-release
// strategies, or by the paper's baseline.
//
// The graph orders the passages that are not yet committed, and the schedule times those that are.
// CREST keeps no time from one round to the next, so a live schedule may be re-timed between them.
package release

import (
	"crest/planner/internal/depgraph"
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

type ticks = schedule.Time

// execution is what both methods share.
type execution struct {
	*schedule.Schedule
	graph *depgraph.Graph
	total int
	matcher
	via []grid.Cell
}

func newExecution(s *schedule.Schedule, plan []shelfplan.Trajectory) execution {
	graph := depgraph.New(s.Grid, s.Distances, plan)
	return execution{Schedule: s, graph: graph, total: graph.Moves(), matcher: matcher{refused: make([][]int32, len(s.Robots))}}
}

// Progress says how many of the shelf plan's moves are committed or no longer needed.
func (e *execution) Progress() (done, total int) { return max(e.total-e.graph.Moves(), 0), e.total }

func (e *execution) usable(robot int) bool {
	return e.Robots[robot].IsFree()
}

// held returns the uncompleted shelf that a robot can carry on without a new lift, or None.
func (e *execution) held(robot int) int32 {
	if !e.usable(robot) {
		return grid.None
	}
	r := &e.Robots[robot]
	if end := &r.Route[r.Work]; end.Kind == schedule.Place && e.graph.Left(end.Shelf) > 0 &&
		e.MayTake(robot, end.Shelf) && e.StillHolds(robot, end.Shelf) {
		return end.Shelf
	}
	return grid.None
}

// arrival is when a robot that holds a shelf reaches the end of its work, and could go on instead of placing.
func (e *execution) arrival(robot int) ticks {
	r := &e.Robots[robot]
	return r.Route[r.Work].Arrive
}

// carry commits an errand along e.via, as far as the last cell on which the shelf may be put down, and reports
// whether there was a way.
func (e *execution) carry(robot int, errand schedule.Errand) bool {
	for !e.Grid.MayPlace(e.via[len(e.via)-1]) {
		e.via = e.via[:len(e.via)-1]
	}
	errand.Via, errand.To = e.via, e.via[len(e.via)-1]
	if !e.Assign(robot, errand) {
		e.refused[robot] = append(e.refused[robot], errand.Shelf)
		return false
	}
	e.graph.Advance(errand.Shelf, len(e.via)-1)
	return true
}
