package pebble

import "slices"

// tour is a closed walk of the only hole, without the cell on which it starts.
type tour []int32

// rotate moves the pebbles on three cells of a block each to the next cell, and leaves the rest as it was.
// It steers them onto the three cells that some tour of the hole rotates, makes the tour, and retraces the steering.
func (b *board) rotate(block block, first, second, third int32) error {
	base := second
	round := b.findRotation(block, base)
	if round == nil {
		return ErrLimit
	}
	var distance [3][]int32
	for i, cell := range b.disturbed(base, round) {
		distance[i] = b.distances(cell, anywhere)
	}
	search := &steering{board: b, marked: []int32{b.on[first], b.on[second], b.on[third]}}
	search.estimate = func(cells []int32) int32 {
		best := int32(3 * len(b.on))
		for i := range 3 {
			one, other := cells[(i+1)%3], cells[(i+2)%3]
			best = min(best, distance[0][cells[i]]+min(distance[1][one]+distance[2][other], distance[1][other]+distance[2][one]))
		}
		return best
	}
	search.arrived = func(cells []int32) bool { return search.estimate(cells) == 0 && b.vacate(base, search.unmarked) }
	start := len(b.moves)
	if err := search.run(); err != nil {
		return err
	}
	end, target := len(b.moves), b.at[search.marked[1]]
	if b.makeTour(base, round); b.at[search.marked[0]] != target {
		b.forget(end)
		b.makeTour(base, round.inverse(base))
	}
	b.retrace(start, end)
	return nil
}

func (b *board) makeTour(hole int32, round tour) {
	for _, cell := range round {
		b.move(cell, hole)
		hole = cell
	}
}

func (t tour) inverse(base int32) tour {
	back := append(tour{base}, t[:len(t)-1]...)
	slices.Reverse(back)
	return back
}

func commutator(base int32, a, b tour) tour {
	return slices.Concat(a, b, a.inverse(base), b.inverse(base))
}

// disturbed returns the cells that would hold another pebble after a tour.
func (b *board) disturbed(hole int32, round tour) []int32 {
	origin := make([]int32, len(b.on))
	for cell := range origin {
		origin[cell] = int32(cell)
	}
	for _, cell := range round {
		origin[hole], origin[cell], hole = origin[cell], origin[hole], cell
	}
	b.work -= int64(len(origin) + len(round))
	var cells []int32
	for cell, from := range origin {
		if int32(cell) != from {
			cells = append(cells, int32(cell))
		}
	}
	return cells
}

// findRotation returns a tour from base that moves exactly three pebbles. Where four cells form a square, that is
// a tour of the square. Between corridors it is built from two loops that overlap.
func (b *board) findRotation(block block, base int32) tour {
	inside := make([]bool, len(b.on))
	inside[block.entry] = true
	for _, cell := range block.cells {
		inside[cell] = true
	}
	distance := b.distances(base, func(c int32) bool { return inside[c] })
	var loops []tour
	for _, cell := range b.wave {
		for _, next := range b.next[cell] {
			if !inside[next] || distance[next] < distance[cell] || b.parent[next] == cell {
				continue
			}
			back := b.pathTo(next)
			slices.Reverse(back)
			loop := append(tour(b.pathTo(cell)[1:]), back...)
			if len(b.disturbed(base, loop)) == 3 {
				return loop
			}
			for _, earlier := range loops {
				if round := b.combine(base, earlier, loop); round != nil {
					return round
				}
			}
			loops = append(loops, loop)
		}
	}
	return nil
}

// combine makes a rotation of three from two loops, or returns nil. The commutator of loops that overlap moves
// at most four pebbles, and that of two tours that move just one pebble in common moves exactly three.
func (b *board) combine(base int32, first, second tour) tour {
	small := commutator(base, first, second)
	switch len(b.disturbed(base, small)) {
	case 0:
		return nil
	case 3:
		return small
	}
	letters := []tour{first, second, first.inverse(base), second.inverse(base)}
	const longestWord = 5
	for word := 1; word < 1<<(2*longestWord); word++ {
		var shift tour
		for rest := word; rest > 0; rest = (rest - 1) / 4 {
			shift = append(shift, letters[(rest-1)%4]...)
		}
		shifted := slices.Concat(shift, small, shift.inverse(base))
		for _, round := range []tour{slices.Concat(small, shifted), commutator(base, small, shifted)} {
			if len(b.disturbed(base, round)) == 3 {
				return round
			}
		}
	}
	return nil
}
