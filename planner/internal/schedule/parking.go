package schedule

// A robot that parks ends its route on any spot, and makes way when another needs that cell.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
)

// SetHome gives a robot a home or, with None, lets it park. The caller keeps IsHome.
func (s *Schedule) SetHome(robot int, home grid.Cell) {
	r := &s.Robots[robot]
	r.Home, r.Parks = home, home == grid.None
	s.noteSpot(r)
}

// noteSpot makes the end of a parking robot's route its Home, if that is a spot.
func (s *Schedule) noteSpot(r *Robot) {
	if !r.Parks {
		return
	}
	if r.Home = grid.None; len(r.Route) > 0 && s.IsSpot(r.Last()) {
		r.Home = r.Last()
	}
}

// IsSpot reports whether a robot with no home may end its route on a cell.
func (s *Schedule) IsSpot(c grid.Cell) bool {
	return s.Spots != nil && s.Spots.Is[c] && s.Carriable(c)
}

// StandsOn returns the robot whose route ends on a cell, or None.
func (s *Schedule) StandsOn(c grid.Cell) int {
	if visits := s.visits.Get(c); len(visits) > 0 && s.Robots[visits[len(visits)-1].robot].Last() == c {
		return int(visits[len(visits)-1].robot)
	}
	return grid.None
}

// isParked reports whether a robot is on a spot or a lodge, from which it can be sent elsewhere.
func (r *Robot) isParked() bool { return r.Parks && r.Home != grid.None || r.IsLodging() }

// replanPast is replan for a trip that parked robots may have to make way for. It first moves those on the cells
// that the trip names. Only if that is not enough does it look for the others that are in the way.
func (s *Schedule) replanPast(robot, keep int, trip trip) bool {
	if s.Spots == nil && !s.HasLodged {
		return s.replan(robot, keep, trip)
	}
	named := trip.Via
	if named == nil && trip.Shelf != grid.None {
		named = []grid.Cell{trip.from, trip.To}
	}
	if s.replanWithout(named, robot, keep, trip) {
		return true
	}
	way := s.leastParkedWay(robot, s.Robots[robot].Route[keep].Cell, trip)
	inTheWay := func(c grid.Cell) bool { return s.parkedOn(c, robot) != grid.None }
	return slices.ContainsFunc(way, inTheWay) && s.replanWithout(way, robot, keep, trip)
}

// parkedOn returns the robot, other than one, that is parked on a cell, or None.
func (s *Schedule) parkedOn(c grid.Cell, except int) int {
	if other := s.StandsOn(c); other != grid.None && other != except && s.Robots[other].isParked() {
		return other
	}
	return grid.None
}

// replanWithout sends the other robots that are parked on some cells elsewhere and then replans, or changes nothing.
// One that finds no other spot steps aside, and parks again afterwards.
func (s *Schedule) replanWithout(cells []grid.Cell, robot, keep int, main trip) bool {
	mark, ok := s.Mark(), true
	var aside []int
	for _, c := range cells {
		other, away := s.parkedOn(c, robot), trip{Errand: Errand{Shelf: grid.None}, goHome: true, avoid: cells}
		if ok && other != grid.None && !s.replan(other, s.Robots[other].Work, away) {
			away.park, aside = true, append(aside, other)
			ok = s.replan(other, s.Robots[other].Work, away)
		}
	}
	ok = ok && s.replan(robot, keep, main)
	for _, other := range aside {
		// It may have to stay aside until the trip has passed, so its route is only made longer.
		r, work := &s.Robots[other], s.Robots[other].Work
		if ok = ok && s.replan(other, len(r.Route)-1, trip{Errand: Errand{Shelf: grid.None}, goHome: true}); ok {
			s.splice(other, len(r.Route)-1, nil, work)
		}
	}
	if !ok {
		s.Rollback(mark)
		return false
	}
	s.Keep()
	return true
}

// leastParkedWay returns the cells of a trip, as it could be made once all else is over, past the fewest parked robots.
func (s *Schedule) leastParkedWay(robot int, start grid.Cell, trip trip) (way []grid.Cell) {
	way = []grid.Cell{start}
	leg := func(ends func(grid.Cell) bool, passable func(grid.Cell) bool) {
		if way != nil {
			way = s.extendPastParked(way, robot, ends, passable)
		}
	}
	open := func(c grid.Cell) bool { return !s.Closed[c] }
	if trip.Shelf != grid.None {
		leg(func(c grid.Cell) bool { return c == trip.from }, open)
		if trip.Via != nil && way != nil {
			way = append(way, trip.Via...)
		}
		leg(func(c grid.Cell) bool { return c == trip.To }, func(c grid.Cell) bool { return c == trip.To || s.Carriable(c) && s.Occupant[c] == grid.None })
	}
	if trip.enters != nil {
		return way
	}
	r := &s.Robots[robot]
	leg(func(c grid.Cell) bool { return c == r.Home || r.Parks && s.IsSpot(c) && s.StandsOn(c) == grid.None }, open)
	return way
}

// extendPastParked goes on from the last cell of a way to one that ends the leg. It returns nil if it cannot.
func (s *Schedule) extendPastParked(way []grid.Cell, robot int, ends, passable func(grid.Cell) bool) []grid.Cell {
	const toll = 16
	start := way[len(way)-1]
	parents := map[grid.Cell]grid.Cell{start: grid.None}
	var open minheap.Heap
	for open.Push(0, start); len(open) > 0; s.Expansions++ {
		cost := open.Least() + 1
		here := open.Pop()
		if ends(here) {
			first := len(way)
			for ; here != start; here = parents[here] {
				way = append(way, here)
			}
			slices.Reverse(way[first:])
			return way
		}
		for _, next := range s.Grid.Next[here] {
			if _, seen := parents[next]; seen || next == grid.None || !passable(next) {
				continue
			}
			switch other := s.StandsOn(next); {
			case other == grid.None || other == robot:
				open.Push(cost, next)
			case s.Robots[other].isParked():
				open.Push(cost+toll, next)
			}
			parents[next] = here
		}
	}
	return nil
}

// ParkOn has the dummy path of a robot that parks end on one spot, and reports whether it soon found a way.
func (s *Schedule) ParkOn(robot int, spot grid.Cell) bool {
	r := &s.Robots[robot]
	effort := rerouteEffort * int64(s.Grid.Manhattan(r.End(), spot)+rerouteEffort)
	// For this one search the spot is its home.
	r.Home, r.Parks = spot, false
	defer s.SetHome(robot, grid.None)
	mark := s.Mark()
	if !s.replan(robot, r.Work, trip{Errand: Errand{Shelf: grid.None}, goHome: true, giveUpAt: s.Expansions + effort}) || r.Last() != spot {
		s.Rollback(mark)
		return false
	}
	s.Keep()
	return true
}
