package pebble

import "slices"

// exchange swaps the pebbles on two cells, which must be of one class, and leaves the rest as it was.
// It steers them to a junction, lets them pass there, and retraces the steering.
func (s *solver) exchange(first, second int32) error {
	core := s.classes[s.on[first]].core
	near := s.flood(second, anywhere, func(c int32) bool { return len(s.next[c]) > 2 && s.cores.of(c) == core })
	distance := s.distances(near, anywhere)
	var junction, siding int32
	var pair [2]int32
	search := &steering{board: s.board, marked: []int32{s.on[first], s.on[second]}}
	search.estimate = func(cells []int32) int32 { return max(distance[cells[0]], 1) + max(distance[cells[1]], 1) }
	search.arrived = func(cells []int32) bool {
		pair = [2]int32(cells)
		for _, junction = range s.next[pair[0]] {
			if len(s.next[junction]) > 2 && slices.Contains(s.next[pair[1]], junction) {
				if siding = search.clearSiding(junction); siding != none {
					return true
				}
			}
		}
		return false
	}
	start := len(s.moves)
	if err := search.run(); err != nil {
		return err
	}
	end := len(s.moves)
	s.walk(pair[0], junction, siding)
	s.walk(pair[1], junction, pair[0])
	s.walk(siding, junction, pair[1])
	s.retrace(start, end)
	return nil
}

// clearSiding empties a junction and a cell beside it, which it returns. If it cannot, it moves nothing and returns none.
func (s *steering) clearSiding(junction int32) int32 {
	before := len(s.moves)
	if s.vacate(junction, s.unmarked) {
		if path := s.path(junction, s.unmarked, func(c int32) bool { return c != junction && s.empty(c) }); path != nil {
			s.slide(path[1:])
			return path[1]
		}
	}
	s.forget(before)
	return none
}
