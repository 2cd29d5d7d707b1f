package shelfplan

// Shelves that can reach their goals within a part of the floor can do so on all of it: the others stay still.
// So a small job is settled by a strip along its ways, widened if the shelves there need more room.

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
	"crest/planner/internal/shelfplan/pebble"
)

// FeasibleNearby reports whether it can prove, from the cells near their ways, that the problem's shelves can reach
// their goals while all others end where they are. held says which cells have a shelf, of the problem or not.
// Its cost follows the length of the ways, not the floor's size. False proves nothing: ask Feasible.
func FeasibleNearby(problem Problem, held func(grid.Cell) bool) bool {
	// A cell of a strip costs several times one of the whole floor.
	const share, least = 8, 1024
	s := strip{Problem: problem, budget: problem.Grid.Size()/share + least}
	moving, length := map[grid.Cell]int{}, 0
	for shelf, start := range problem.Starts {
		if start != problem.Goals[shelf] {
			if length += int(s.Grid.Manhattan(start, problem.Goals[shelf])); length > s.budget {
				return false
			}
			moving[start] = shelf
		}
	}
	s.places = grid.NewPaged(s.Grid.Size(), place{number: grid.None, seenBy: grid.None})
	claimed := map[grid.Cell]bool{}
	for shelf, start := range problem.Starts {
		goal := problem.Goals[shelf]
		if start == goal {
			continue
		}
		if _, leaves := moving[goal]; claimed[goal] || held(goal) && !leaves || moving[start] != shelf || !s.join(int32(shelf)) {
			return false
		}
		claimed[goal] = true
	}
	for {
		if _, obstacle := pebble.Check(s.puzzle(moving, held)); obstacle == pebble.Clear {
			return true
		}
		if !s.widen() {
			return false
		}
	}
}

// strip is a part of the floor.
type strip struct {
	Problem
	cells  []grid.Cell
	places grid.Paged[place]
	// widened counts the first cells, whose neighbours are all in the strip.
	widened int
	// budget is how many more cells may be looked at.
	budget int
	open   minheap.Heap
}

// place is a cell's number in the strip and the last shelf whose search saw it. Either may be None.
type place struct{ number, seenBy int32 }

func (s *strip) add(c grid.Cell) *place {
	at := s.places.At(c)
	if at.number == grid.None {
		at.number, s.cells = int32(len(s.cells)), append(s.cells, c)
	}
	return at
}

// twoWay is beside without the lanes and the no-place cells, so that every move in the strip is allowed.
func (s *strip) twoWay(c grid.Cell) [4]grid.Cell {
	sides := s.beside(c)
	if g := s.Grid; s.marked() {
		for heading, side := range sides {
			if side != grid.None && (g.Next[c][heading] != g.Previous(c, heading) || !g.MayPlace(c) || !g.MayPlace(side)) {
				sides[heading] = grid.None
			}
		}
	}
	return sides
}

// join adds some way from a shelf's start to its goal, through other shelves if need be, with the cells beside it.
func (s *strip) join(shelf int32) bool {
	start, goal := s.Starts[shelf], s.Goals[shelf]
	if !s.usable(start) || !s.usable(goal) {
		return false
	}
	s.add(start).seenBy, s.open = shelf, s.open[:0]
	for s.open.Push(0, start); len(s.open) > 0 && s.budget > 0; s.budget-- {
		cell := s.open.Pop()
		for _, next := range s.twoWay(cell) {
			if next != grid.None && s.places.Get(next).seenBy != shelf {
				s.add(next).seenBy = shelf
				s.open.Push(int64(s.Grid.Manhattan(next, goal)), next)
			}
		}
		if cell == goal {
			return true
		}
	}
	return false
}

// widen doubles the strip, and reports whether it could grow within the budget.
func (s *strip) widen() bool {
	size := len(s.cells)
	for s.budget -= 2 * size; s.budget > 0 && s.widened < len(s.cells) && len(s.cells) < 2*size; s.widened++ {
		for _, next := range s.twoWay(s.cells[s.widened]) {
			if next != grid.None {
				s.add(next)
			}
		}
	}
	return len(s.cells) > size
}

// puzzle is the strip in its own numbers. moving gives the shelf that leaves each start.
func (s *strip) puzzle(moving map[grid.Cell]int, held func(grid.Cell) bool) pebble.Puzzle {
	p := pebble.Puzzle{Next: make([][4]grid.Cell, len(s.cells))}
	for number, cell := range s.cells {
		for heading, next := range s.twoWay(cell) {
			if p.Next[number][heading] = grid.None; next != grid.None {
				p.Next[number][heading] = s.places.Get(next).number
			}
		}
		if shelf, leaves := moving[cell]; leaves {
			p.Starts, p.Goals = append(p.Starts, int32(number)), append(p.Goals, s.places.Get(s.Goals[shelf]).number)
		} else if held(cell) {
			p.Starts, p.Goals = append(p.Starts, int32(number)), append(p.Goals, int32(number))
		}
	}
	return p
}
