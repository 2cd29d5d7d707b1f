package shelfplan

import (
	"cmp"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
)

// entrance is a shelf's arrival on a cell. A sequence of them, made one at a time, is a plan without steps.
type entrance struct {
	shelf int32
	cell  grid.Cell
}

// sequenceOfMoves lists the starts, and then the moves with the shelves that make them.
func sequenceOfMoves(p pebble.Puzzle, moves []pebble.Move) []entrance {
	sequence, shelfOn := make([]entrance, 0, len(p.Starts)+len(moves)), make([]int32, len(p.Next))
	for shelf, start := range p.Starts {
		shelfOn[start] = int32(shelf)
		sequence = append(sequence, entrance{int32(shelf), start})
	}
	for _, move := range moves {
		shelfOn[move.To] = shelfOn[move.From]
		sequence = append(sequence, entrance{shelfOn[move.To], move.To})
	}
	return sequence
}

// arrival is an entrance with its step, and its index in the shelf's trajectory.
type arrival struct {
	entrance
	step, index int32
}

func arrivalsInOrder(paths []Trajectory) []arrival {
	var all []arrival
	for shelf, path := range paths {
		for i, cell := range path.Cells {
			all = append(all, arrival{entrance{int32(shelf), cell}, path.Steps[i], int32(i)})
		}
	}
	slices.SortFunc(all, func(a, b arrival) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.shelf, b.shelf), cmp.Compare(a.index, b.index))
	})
	return all
}

func sequenceOfPaths(paths []Trajectory) []entrance {
	all := arrivalsInOrder(paths)
	sequence := make([]entrance, len(all))
	for i, a := range all {
		sequence[i] = a.entrance
	}
	return sequence
}

// dropRoundTrips removes each trip on which a shelf returns to a cell that no other shelf used meanwhile,
// if it may rest there.
func dropRoundTrips(p Problem, sequence []entrance) []entrance {
	for {
		// Both index the sequence. dropped entries leave visitors only when they come to the top.
		visitors, trails := make([][]int, p.Grid.Size()), make([][]int, len(p.Starts))
		dropped := make([]bool, len(sequence))
		for i, e := range sequence {
			earlier, trail := visitors[e.cell], trails[e.shelf]
			for len(earlier) > 0 && dropped[earlier[len(earlier)-1]] {
				earlier = earlier[:len(earlier)-1]
			}
			if len(earlier) > 0 && sequence[earlier[len(earlier)-1]].shelf == e.shelf && p.Grid.MayPlace(e.cell) {
				for dropped[i] = true; trail[len(trail)-1] != earlier[len(earlier)-1]; trail = trail[:len(trail)-1] {
					dropped[trail[len(trail)-1]] = true
				}
			} else {
				earlier, trail = append(earlier, i), append(trail, i)
			}
			visitors[e.cell], trails[e.shelf] = earlier, trail
		}
		kept := sequence[:0]
		for i, e := range sequence {
			if !dropped[i] {
				kept = append(kept, e)
			}
		}
		if len(kept) == len(sequence) {
			return sequence
		}
		sequence = kept
	}
}

// schedule makes every move as early as the order of visits to each cell allows. A move or a passage takes pace steps.
func schedule(p Problem, sequence []entrance, pace int32) []Trajectory {
	paths, left := make([]Trajectory, len(p.Starts)), make([]int32, p.Grid.Size())
	for len(sequence) > 0 {
		path := &paths[sequence[0].shelf]
		if path.Cells == nil {
			*path, sequence = stay(sequence[0].cell), sequence[1:]
			continue
		}
		moves := 1 + slices.IndexFunc(sequence, func(e entrance) bool { return p.Grid.MayPlace(e.cell) })
		step := path.Arrival() + pace
		for _, e := range sequence[:moves] {
			step = max(step, left[e.cell]+pace)
		}
		for _, e := range sequence[:moves] {
			left[path.Cells[path.Moves()]] = step
			path.Cells, path.Steps = append(path.Cells, e.cell), append(path.Steps, step)
		}
		sequence = sequence[moves:]
	}
	return paths
}
