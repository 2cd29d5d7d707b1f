package release

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// sakes records for whom a shelf plan takes shelves off their goals.
type sakes struct {
	// principal marks the shelves that the plan is for. The others end where they began.
	principal []bool
	// displacedFor holds the principals for which each of the others has left its goal.
	displacedFor map[int32][]int32
	asides       []schedule.Aside
}

func newSakes(plan []shelfplan.Trajectory) sakes {
	s := sakes{principal: make([]bool, len(plan)), displacedFor: map[int32][]int32{}}
	for shelf, path := range plan {
		s.principal[shelf] = path.Cells[0] != path.Cells[path.Moves()]
	}
	return s
}

// TakeAsides returns what the errands since the last call took off its goal.
func (s *sakes) TakeAsides() []schedule.Aside {
	asides := s.asides
	s.asides = nil
	return asides
}

// forget drops a deleted shelf. It leaves the lists as they are, since forks share them.
func (s *sakes) forget(shelf int32) {
	s.principal[shelf] = false
	delete(s.displacedFor, shelf)
	for displaced, principals := range s.displacedFor {
		if at := slices.Index(principals, shelf); at >= 0 {
			s.displacedFor[displaced] = slices.Delete(slices.Clone(principals), at, at+1)
		}
	}
}

// noteAside finds the principals that need the cell that a shelf has left, themselves or through displaced shelves.
func (c *CREST) noteAside(shelf int32, left grid.Cell) {
	var found []int32
	seen := map[int32]bool{shelf: true}
	for cells := []grid.Cell{left}; len(cells) > 0; cells = cells[1:] {
		for passer := range c.graph.Passers(cells[0]) {
			switch {
			case seen[passer]:
			case c.principal[passer]:
				found = append(found, passer)
			case c.displacedFor[passer] != nil:
				found = append(found, c.displacedFor[passer]...)
			default:
				cells = append(cells, c.graph.At(passer))
			}
			seen[passer] = true
		}
	}
	// Replanning can leave a shelf stepping aside for nobody, and some job must still wait for it.
	for other := int32(0); found == nil && int(other) < len(c.principal); other++ {
		if other != shelf && c.principal[other] && c.graph.Left(other) > 0 {
			found = append(found, other)
		}
	}
	slices.Sort(found)
	c.displacedFor[shelf] = slices.Compact(found)
	for _, principal := range c.displacedFor[shelf] {
		c.asides = append(c.asides, schedule.Aside{Shelf: shelf, For: principal})
	}
}
