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
		if !canMove(robot) || r.IsVisiting() || !s.SendHome(robot) {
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
	s.FindShelves()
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

// stop drops the steps after a robot's clearance. A loaded robot puts its shelf down there, unless that is in a station.
func (s *Schedule) stop(robot int) {
	r := &s.Robots[robot]
	var tail []Step
	if end := r.Route[r.Cleared]; end.Holds() != grid.None && (!s.InStation(end.Cell) || r.walledIn) {
		tail = []Step{{Cell: end.Cell, Shelf: end.Shelf, Arrive: r.Finish(r.Cleared), Kind: Place, Heading: end.Heading}}
	}
	s.splice(robot, r.Cleared, tail, r.Cleared+len(tail))
}

// Misplaces reports whether a robot's work ends with an uncleared place on a cell where no shelf may be put down.
func (s *Schedule) Misplaces(robot int) bool {
	r := &s.Robots[robot]
	return r.Work > r.Cleared && r.Route[r.Work].Kind == Place && !s.Grid.MayPlace(r.End())
}

// CarryClear has a robot that Misplaces its shelf take it on to a cell nearby, and reports whether there was a way.
func (s *Schedule) CarryClear(robot int) bool {
	const tries = 6
	r := &s.Robots[robot]
	shelf, failed := r.Route[r.Work].Shelf, []grid.Cell{}
	for len(failed) < tries && s.StillHolds(robot, shelf) {
		to := s.NearestClear(r.End(), failed)
		if to == grid.None {
			break
		}
		if s.assign(robot, Errand{Shelf: shelf, To: to}) {
			return true
		}
		failed = append(failed, to)
	}
	return false
}

// HasWayClear reports whether CarryClear could succeed if no other robot moved.
func (s *Schedule) HasWayClear(robot int) bool {
	return !s.Robots[robot].Stranded() && s.NearestClear(s.Robots[robot].End(), nil) != grid.None
}

// IsNoHome reports whether a shelf could enter a cell if nothing were closed.
func (s *Schedule) IsNoHome(c grid.Cell) bool { return !s.IsHome[c] }

// NearestClear returns the closest cell but some on which a shelf could be put down, or None.
func (s *Schedule) NearestClear(from grid.Cell, except []grid.Cell) grid.Cell {
	free := func(c grid.Cell) bool { return s.Carriable(c) && s.Occupant[c] == grid.None }
	return s.Grid.NearestBefore(from, from, free, s.IsNoHome, func(c grid.Cell) bool { return s.Grid.MayPlace(c) && !slices.Contains(except, c) })
}
