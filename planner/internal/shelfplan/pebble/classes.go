package pebble

import "slices"

// class is what no move can change about a pebble, on a board that is not a ring and has two holes or more.
// Pebbles of one class can be put in any order, so a board is solvable exactly when starts and goals agree on classes.
type class struct {
	// core names the junctions at which the pebble can pass others. It is none for one caught in a corridor.
	core int32
	// corridor and rank are for a caught pebble: the corridor's number, and its place in the line.
	corridor, rank int32
}

// cores is a union-find of the junctions between which pebbles can travel freely.
type cores struct {
	leader []int32
	// corridors are the longest chains of bridges without a junction inside, with their end cells.
	corridors [][]int32
}

func (c *cores) of(cell int32) int32 {
	for c.leader[cell] != cell {
		c.leader[cell] = c.leader[c.leader[cell]]
		cell = c.leader[cell]
	}
	return cell
}

func (b *board) coresOf(t *tree) *cores {
	c := &cores{leader: make([]int32, len(b.next))}
	for _, cell := range t.order {
		c.leader[cell] = cell
		if parent := t.parent[cell]; parent != none && !t.bridge[cell] {
			c.leader[cell] = c.leader[parent]
		}
	}
	for end := range int32(len(b.next)) {
		for _, next := range b.next[end] {
			if len(b.next[end]) == 2 || !t.isBridge(end, next) {
				continue
			}
			line := b.corridor(end, next)
			far := line[len(line)-1]
			if far < end {
				continue
			}
			c.corridors = append(c.corridors, line)
			// Crossing takes a hole for each step, and one to spare at either end.
			if len(b.next[end]) > 2 && len(b.next[far]) > 2 && int32(len(line))+1 <= b.holes() {
				c.leader[c.of(end)] = c.of(far)
			}
		}
	}
	return c
}

func (b *board) corridor(end, cell int32) []int32 {
	line := []int32{end, cell}
	for len(b.next[cell]) == 2 {
		cell = b.next[cell][0] + b.next[cell][1] - line[len(line)-2]
		line = append(line, cell)
	}
	return line
}

// classes returns the class of each pebble in an arrangement.
func (b *board) classes(t *tree, c *cores, arrangement []int32) []class {
	classes, holesBelow := make([]class, len(b.at)), make([]int32, len(b.next))
	for _, cell := range slices.Backward(t.order) {
		if pebble := arrangement[cell]; pebble != none {
			classes[pebble] = class{core: c.of(cell)}
		} else {
			holesBelow[cell]++
		}
		if parent := t.parent[cell]; parent != none {
			holesBelow[parent] += holesBelow[cell]
		}
	}
	beyond := func(from, to int32) int32 {
		if t.parent[to] == from {
			return holesBelow[to]
		}
		return b.holes() - holesBelow[from]
	}
	for number, line := range c.corridors {
		last := int32(len(line) - 1)
		for i := range last + 1 {
			pebble := arrangement[line[i]]
			if pebble == none {
				continue
			}
			var before int32
			if i > 0 {
				before = beyond(line[i], line[i-1])
			} else {
				before = b.holes() - beyond(line[0], line[1])
			}
			// A pebble on a junction belongs to the corridor only if every hole lies that way.
			if i == 0 && before > 0 || i == last && before < b.holes() {
				continue
			}
			switch {
			case len(b.next[line[0]]) > 2 && before > i:
				classes[pebble] = class{core: c.of(line[0])}
			case len(b.next[line[last]]) > 2 && b.holes()-before > last-i:
				classes[pebble] = class{core: c.of(line[last])}
			default:
				classes[pebble] = class{core: none, corridor: int32(number), rank: i - before}
			}
		}
	}
	return classes
}
