package release

import (
	"iter"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// sakes records for whom a shelf plan takes shelves off their goals.
type sakes struct {
	// principal marks the shelves that the plan is for. The others end where they began.
	principal []bool
	// displacedFor holds the principals for which each of the others has left its goal.
	displacedFor map[int32][]int32
	asides       []schedule.Aside
}

// remainder is what is left of a plan.
type remainder interface {
	At(shelf int32) grid.Cell
	Left(shelf int32) int
	Passers(cell grid.Cell) iter.Seq[int32]
}

func newSakes(shelves int, isPrincipal func(shelf int) bool) sakes {
	s := sakes{principal: make([]bool, shelves), displacedFor: map[int32][]int32{}}
	for shelf := range shelves {
		s.principal[shelf] = isPrincipal(shelf)
	}
	return s
}

// lends reports whether a shelf's rank counts for those that it waits for.
func (s *sakes) lends(shelf int32) bool { return s.principal[shelf] || s.displacedFor[shelf] != nil }

// ranks returns the first and the last rank of the shelves that the plan has yet to deliver or put back.
func (s *sakes) ranks(of *schedule.Schedule, plan remainder) (first, last schedule.Rank) {
	first, last = schedule.LastRank, schedule.FirstRank
	for i, shelf := range of.Shelves {
		if plan.Left(int32(i)) == 0 || !s.lends(int32(i)) {
			continue
		}
		if shelf.Before(first) {
			first = shelf.Rank
		}
		if last.Before(shelf.Rank) {
			last = shelf.Rank
		}
	}
	return first, last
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
func (s *sakes) noteAside(plan remainder, shelf int32, left grid.Cell) {
	var found []int32
	seen := map[int32]bool{shelf: true}
	for cells := []grid.Cell{left}; len(cells) > 0; cells = cells[1:] {
		for passer := range plan.Passers(cells[0]) {
			switch {
			case seen[passer]:
			case s.principal[passer]:
				found = append(found, passer)
			case s.displacedFor[passer] != nil:
				found = append(found, s.displacedFor[passer]...)
			default:
				cells = append(cells, plan.At(passer))
			}
			seen[passer] = true
		}
	}
	// Replanning can leave a shelf stepping aside for nobody, and some job must still wait for it.
	for other := int32(0); found == nil && int(other) < len(s.principal); other++ {
		if other != shelf && s.principal[other] && plan.Left(other) > 0 {
			found = append(found, other)
		}
	}
	slices.Sort(found)
	s.displacedFor[shelf] = slices.Compact(found)
	for _, principal := range s.displacedFor[shelf] {
		s.asides = append(s.asides, schedule.Aside{Shelf: shelf, For: principal})
	}
}
