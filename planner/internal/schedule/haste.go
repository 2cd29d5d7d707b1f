package schedule

import "crest/planner/internal/grid"

const (
	// A hasty search starts again with greedRise times the greed, up to mostGreed, once it has expanded
	// patience states for each cell of its trip and for spareCells more.
	greedRise, mostGreed = 4, 800
	patience, spareCells = 40, 100
)

// find runs the search for a trip. A carry that must wait for a shelf to leave opens every state that could be
// reached in that time, which on a vast floor is millions. With more greed it opens only those near the wait.
func (s *Schedule) find(robot int, trip trip) (tail []Step, work int, found bool) {
	if s.lodges(robot, &trip) {
		s.Shelter(true)
		defer s.Shelter(false)
	}
	if !s.Hasty || trip.giveUpAt != 0 || trip.Shelf == grid.None {
		return s.search.run(s, robot, trip)
	}
	defer func(greed int32) { s.Greed = greed }(s.Greed)
	cells := s.Grid.Manhattan(s.Robots[robot].End(), trip.from) + s.Grid.Manhattan(trip.from, trip.To)
	for bounded := trip; s.Greed < mostGreed; s.Greed = min(max(s.Greed, 1)*greedRise, mostGreed) {
		bounded.giveUpAt = s.Expansions + patience*int64(cells+spareCells)
		if tail, work, found = s.search.run(s, robot, bounded); found || s.Expansions < bounded.giveUpAt {
			return tail, work, found
		}
	}
	return s.search.run(s, robot, trip)
}
