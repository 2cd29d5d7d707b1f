package schedule

import (
	"slices"

	"crest/planner/internal/grid"
)

// Withdraw drops the uncleared errands of some robots, and of every robot whose route relied on those.
// Each puts its shelf down at the end of its clearance and, if it canMove and finds a way, goes home.
// The others are left stranded there.
func (s *Schedule) Withdraw(robots []int, canMove func(robot int) bool) {
	// Until those who would have passed a stranded robot are withdrawn, its cell seems free after them.
	var shut []grid.Cell
	for queue := slices.Clone(robots); len(queue) > 0; queue = queue[1:] {
		robot := queue[0]
		r := &s.Robots[robot]
		affect := func(step Step, onlyShelves bool) {
			for _, later := range s.visitsAfter(robot, step) {
				other := int(later.robot)
				if other != robot && (!onlyShelves || later.kind != Drive) && !slices.Contains(queue, other) {
					queue = append(queue, other)
				}
			}
		}
		for _, step := range r.Route[r.Cleared+1:] {
			if step.Kind.isAction() {
				affect(step, true)
			}
		}
		end := r.Route[r.Cleared]
		s.stop(robot)
		if !canMove(robot) || !s.SendHome(robot) {
			affect(end, false)
			if !s.Closed[end.Cell] {
				s.Closed[end.Cell], shut = true, append(shut, end.Cell)
			}
		} else if end.Holds() != grid.None {
			affect(end, true)
		}
	}
	for _, cell := range shut {
		s.Closed[cell] = false
	}
	for cell, shelf := range s.Occupant {
		if shelf != grid.None {
			s.Shelves[shelf].At = grid.Cell(cell)
		}
	}
}

// visitsAfter returns the visits to a step's cell that come after the step, give or take the robot's own.
func (s *Schedule) visitsAfter(robot int, step Step) []visit {
	visits := s.visits.Get(step.Cell)
	at := intervalAfter(visits, step.Arrive)
	for at > 0 && visits[at-1].robot != int32(robot) {
		at--
	}
	return visits[at:]
}

// stop drops the steps after a robot's clearance. A loaded robot puts its shelf down there.
func (s *Schedule) stop(robot int) {
	r := &s.Robots[robot]
	var tail []Step
	if end := r.Route[r.Cleared]; end.Holds() != grid.None {
		tail = []Step{{Cell: end.Cell, Shelf: end.Shelf, Arrive: r.Finish(r.Cleared), Kind: Place, Heading: end.Heading}}
	}
	s.splice(robot, r.Cleared, tail, r.Cleared+len(tail))
}

// Extend adds one move to the end of a robot's route, after every visit to that cell. No route may end there.
func (s *Schedule) Extend(robot int, to grid.Cell) {
	r := &s.Robots[robot]
	last := len(r.Route) - 1
	heading := s.Grid.Toward(r.Route[last].Cell, to)
	arrive := max(r.Finish(last)+r.Timing.turn(r.Route[last].Heading, heading)+r.Timing.Move, s.earliestArrival(to, len(s.visits.Get(to))))
	s.splice(robot, last, []Step{{Cell: to, Shelf: grid.None, Arrive: arrive, Heading: heading}}, r.Work)
}
