package pebble

import "slices"

// solver places pebbles as one does in a sliding puzzle, and then mends what that left wrong.
type solver struct {
	*board
	// locked cells are as they must end. Only a manoeuvre that restores them may disturb them.
	locked []bool
	// cores and classes are set if pairs of pebbles can be exchanged.
	cores   *cores
	classes []class
}

func (b *board) solve() error {
	s := &solver{board: b, locked: make([]bool, len(b.on))}
	if b.holes() > 1 && !b.isRing() {
		t := b.treeFrom(0)
		s.cores = b.coresOf(t)
		s.classes = b.classes(t, s.cores, b.on)
	}
	if !b.isRing() {
		if err := s.placeInTurn(); err != nil {
			return err
		}
	}
	b.cover()
	if s.classes != nil {
		return s.sortByExchanges()
	}
	for _, block := range b.treeFrom(int32(slices.Index(b.on, none))).blocks() {
		if block.ring {
			b.turnRing(block)
		} else if err := b.sortByRotations(block); err != nil {
			return err
		}
	}
	return b.spent()
}

func (s *solver) unlocked(cell int32) bool { return !s.locked[cell] }

// placeInTurn finishes the cells farthest from a final hole first, which keeps the others connected.
func (s *solver) placeInTurn() error {
	s.flood(int32(slices.Index(s.wanted, none)), anywhere, nil)
	for _, cell := range slices.Backward(slices.Clone(s.wave)) {
		if pebble := s.wanted[cell]; pebble == none {
			s.vacate(cell, s.unlocked)
		} else if err := s.deliver(pebble); err != nil {
			return err
		}
		s.locked[cell] = s.on[cell] == s.wanted[cell]
		if err := s.spent(); err != nil {
			return err
		}
	}
	return nil
}

// deliver takes a pebble as near to its goal as it easily can.
func (s *solver) deliver(pebble int32) error {
	goal := s.goal[pebble]
	if s.at[pebble] == goal {
		return nil
	}
	distance := s.distances(goal, s.unlocked)
	// Pushing a pebble aside takes several moves, so a detour through holes is often shorter.
	if free := s.path(s.at[pebble], s.empty, func(c int32) bool { return c == goal }); free != nil && int32(len(free)) <= 3*distance[s.at[pebble]]+1 {
		s.walk(free...)
	}
	for distance[s.at[pebble]] > 0 {
		from := s.at[pebble]
		to, push := s.easiestStep(from, distance)
		if push != nil {
			s.slide(push)
			s.move(from, to)
		} else if err := s.jump(from, to); err != nil || s.at[pebble] == from {
			return err
		}
	}
	return nil
}

// easiestStep returns a cell nearer the goal, and the shortest path along which to empty it, if there is one.
func (s *solver) easiestStep(from int32, distance []int32) (to int32, push []int32) {
	for _, next := range s.next[from] {
		if distance[next] != distance[from]-1 {
			continue
		}
		path := s.path(next, func(c int32) bool { return c != from && !s.locked[c] }, s.empty)
		if push == nil || path != nil && len(path) < len(push) {
			to, push = next, path
		}
	}
	return to, push
}

// jump puts the pebble on one cell in the place of another, if it can, and leaves the locked cells as they were.
func (s *solver) jump(from, to int32) error {
	if s.classes != nil {
		if s.classes[s.on[from]] != s.classes[s.on[to]] {
			return nil
		}
		return s.exchange(from, to)
	}
	t := s.treeFrom(int32(slices.Index(s.on, none)))
	for _, block := range t.blocks() {
		if block.ring || block.cells[0] != t.block[from] || block.cells[0] != t.block[to] {
			continue
		}
		third := s.flood(to, anywhere, func(c int32) bool {
			return c != from && c != to && !s.locked[c] && t.block[c] == t.block[to]
		})
		if third != none {
			return s.rotate(block, from, to, third)
		}
	}
	return nil
}

func (s *solver) sortByExchanges() error {
	for pebble, goal := range s.goal {
		if s.at[pebble] != goal {
			if err := s.exchange(s.at[pebble], goal); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *board) sortByRotations(block block) error {
	for _, cell := range block.cells {
		if b.on[cell] == b.wanted[cell] {
			continue
		}
		from, third := b.at[b.wanted[cell]], b.goal[b.on[cell]]
		if third == from {
			// The permutation is even, so these two are not the only ones out of place.
			third = b.at[b.misplaced(block.cells[slices.Index(block.cells, cell)+1:], from)]
		}
		if err := b.rotate(block, from, cell, third); err != nil {
			return err
		}
	}
	return nil
}

// turnRing turns the pebbles of a ring, which already cover its goals, the shorter way to their own.
func (b *board) turnRing(ring block) {
	cells := slices.Clone(ring.cells)
	have, want := pebblesOn(b.on, cells), pebblesOn(b.wanted, cells)
	turns := slices.Index(have, want[0])
	if turns == 0 {
		return
	}
	if 2*turns > len(have) {
		slices.Reverse(cells)
		turns = len(have) - turns
	}
	first := len(b.moves)
	b.vacate(ring.entry, anywhere)
	end := len(b.moves)
	// The first pebble steps into the entry, the others close up, and it goes on round to the last one's place.
	tail := len(cells) - 1
	for b.empty(cells[tail]) {
		tail--
	}
	forward, back := append([]int32{ring.entry}, cells[:tail+1]...), append(slices.Clone(cells[tail:]), ring.entry)
	slices.Reverse(forward)
	slices.Reverse(back)
	for ; turns > 0 && b.spent() == nil; turns-- {
		b.slide(forward)
		b.walk(back...)
	}
	b.retrace(first, end)
}
