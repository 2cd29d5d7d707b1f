package pebble

import "slices"

// check decides a board. It may move pebbles.
func (b *board) check() (int32, Obstacle) {
	switch {
	case b.holes() == 0:
		return b.misplaced(b.at, none), NoHole
	case b.isRing():
		return b.checkRing(b.treeFrom(0).order)
	case b.holes() == 1:
		return b.checkOneHole()
	}
	t := b.treeFrom(0)
	cores := b.coresOf(t)
	have, want := b.classes(t, cores, b.on), b.classes(t, cores, b.wanted)
	culprit := int32(none)
	for pebble := range int32(len(have)) {
		// A pebble that has somewhere to go says more than one that is merely in its way.
		if have[pebble] != want[pebble] && (culprit == none || b.at[culprit] == b.goal[culprit]) {
			culprit = pebble
		}
	}
	if culprit != none {
		return culprit, NoPassing
	}
	return none, Clear
}

// misplaced returns a pebble on the cells that is neither on its goal nor on the excepted cell, or none.
func (b *board) misplaced(cells []int32, except int32) int32 {
	for _, cell := range cells {
		if cell != except && !b.empty(cell) && b.on[cell] != b.wanted[cell] {
			return b.on[cell]
		}
	}
	return none
}

func (b *board) checkRing(cells []int32) (int32, Obstacle) {
	have, want := pebblesOn(b.on, cells), pebblesOn(b.wanted, cells)
	turn := slices.Index(have, want[0])
	for i, pebble := range want {
		if have[(i+turn)%len(have)] != pebble {
			// On a ring every pebble may be in order with some other. Name one that has somewhere to go.
			return b.misplaced(cells, none), NoPassing
		}
	}
	return none, Clear
}

// checkOneHole applies Wilson's theorem: a ring can only turn, and any other bipartite block allows the even permutations.
func (b *board) checkOneHole() (int32, Obstacle) {
	b.cover()
	t := b.treeFrom(int32(slices.Index(b.on, none)))
	for pebble, cell := range b.at {
		if t.block[cell] != t.block[b.goal[pebble]] {
			return int32(pebble), NoPassing
		}
	}
	counted := make([]bool, len(b.on))
	for _, block := range t.blocks() {
		if block.ring {
			if pebble, obstacle := b.checkRing(block.cells); obstacle != Clear {
				return pebble, obstacle
			}
			continue
		}
		exchanges := len(block.cells)
		for _, cell := range block.cells {
			if !counted[cell] {
				exchanges--
			}
			for ; !counted[cell]; cell = b.goal[b.on[cell]] {
				counted[cell] = true
			}
		}
		if exchanges%2 == 1 {
			return b.misplaced(block.cells, none), OddPermutation
		}
	}
	return none, Clear
}
