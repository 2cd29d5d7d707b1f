package shelfplan

import (
	"slices"

	"crest/planner/internal/grid"
)

// grow adds shelves that pass close to the group's members, until it has the given size or none is found.
func (s *solver) grow(group []int32, size int) []int32 {
	const margin = 2
	var near []int32
	for try := 0; len(group) < size && try < 2*size; try++ {
		member := group[s.random.IntN(len(group))]
		near = s.table.meeting(near[:0], member, s.paths[member], margin)
		group = s.recruit(group, near, min(size, len(group)+2))
	}
	return group
}

// recruit adds random candidates that are not yet in the group, up to the given size.
func (s *solver) recruit(group, candidates []int32, size int) []int32 {
	s.shuffle(candidates)
	for _, shelf := range candidates {
		if len(group) < size && !slices.Contains(group, shelf) {
			group = append(group, shelf)
		}
	}
	return group
}

func (s *solver) shuffle(shelves []int32) {
	s.random.Shuffle(len(shelves), func(i, j int) { shelves[i], shelves[j] = shelves[j], shelves[i] })
}

// around appends the shelves that ever use a cell or those beside it.
func (s *solver) around(found []int32, cell grid.Cell) []int32 {
	next := s.beside(cell)
	for _, c := range [...]grid.Cell{cell, next[0], next[1], next[2], next[3]} {
		if c == grid.None {
			continue
		}
		for _, v := range s.table.of(c)[:len(s.table.of(c))-1] {
			found = append(found, v.shelf)
		}
	}
	return found
}
