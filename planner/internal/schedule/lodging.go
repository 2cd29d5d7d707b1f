package schedule

// On a vast floor two thirds of all planned steps would be ways home that nobody drives. So while there is work for
// all, a route may end on a lodge: a cell under a delivered shelf. A robot that lodges makes way like one that parks.

import "crest/planner/internal/grid"

// IsLodging reports whether a robot's route ends on a lodge.
func (r *Robot) IsLodging() bool { return len(r.Route) > 0 && r.Last() == r.lodge }

// Unlodge leaves a robot that lodges Stranded. No Mark may be open.
func (r *Robot) Unlodge() { r.lodge = grid.None }

// MayLodge reports whether the floor is plain enough for Lodging. Any rule could make a lodge the only way past.
func (s *Schedule) MayLodge() bool {
	return !s.Grid.HasLanes() && s.Grid.NoStop == nil && s.Grid.Parking == nil && len(s.Berths) == 0
}

// lodges reports whether a trip may end on a lodge.
func (s *Schedule) lodges(robot int, trip *trip) bool {
	return s.Lodging && trip.goHome && trip.Shelf != grid.None && s.Robots[robot].Available && !s.Robots[robot].Parks
}

// cutsNothing reports whether the eight cells round one can all be passed for ever, so that a robot that stays on it
// parts no two others. It is only asked while a trip may end on a lodge.
func (q *search) cutsNothing(c grid.Cell) bool {
	free := func(c grid.Cell) bool {
		if c == grid.None || !q.Carriable(c) {
			return false
		}
		other := q.StandsOn(c)
		return other == grid.None || other == q.robot
	}
	for heading, side := range q.Grid.Beside[c] {
		if !free(side) || !free(q.Grid.Beside[side][(heading+1)&3]) {
			return false
		}
	}
	return true
}
