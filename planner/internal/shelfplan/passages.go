package shelfplan

// A passage takes a shelf from one cell on which it rests to the next, over no-place cells. A robot can make it
// only in one go, so the plan must have an order in which no other move comes between those of a passage.
//
// While a plan is made, a whole passage takes one step: the shelf arrives on all its cells at once. Such a plan, if it
// is 1-robust, has that order, and so repair and improvement need to know nothing more.

import (
	"fmt"

	"crest/planner/internal/grid"
)

// pinned forbids the no-place cells on which shelves are to stay. Once lifted, those could not be put back.
func (p Problem) pinned() Problem {
	var forbidden []bool
	for shelf, start := range p.Starts {
		if start != p.Goals[shelf] || p.Grid.MayPlace(start) {
			continue
		}
		if forbidden == nil {
			forbidden = make([]bool, p.Grid.Size())
			copy(forbidden, p.Forbidden)
			p.Forbidden = forbidden
		}
		forbidden[start] = true
	}
	return p
}

// passes reports whether a shelf cannot rest on a waypoint.
func (p *Problem) passes(path Trajectory, i int) bool {
	return i > 0 && !p.Grid.MayPlace(path.Cells[i])
}

// spread gives each move of a passage a step of its own, in which no other shelf moves.
func (p *Problem) spread(paths []Trajectory) []Trajectory {
	if p.Grid.NoPlace == nil {
		return paths
	}
	var was, now int32
	var alone bool
	for _, a := range arrivalsInOrder(paths) {
		path, i := paths[a.shelf], int(a.index)
		passing := i > 0 && (p.passes(path, i) || p.passes(path, i-1))
		if a.step != was || passing || alone {
			now++
		}
		path.Steps[i], was, alone = now, a.step, passing
	}
	return paths
}

// checkPassages makes the moves of a 1-robust plan in its order, each passage whole, and returns a fault if that stalls.
func (p *Problem) checkPassages(paths []Trajectory, visits *table) *Fault {
	reached, gone := make([]int, len(paths)), grid.NewPaged(p.Grid.Size(), 0)
	// ahead returns the shelf's next waypoint on which it may rest, or else the first at which it must wait for another.
	ahead := func(shelf int32) (i int, other int32) {
		path := paths[shelf]
		for i = reached[shelf] + 1; ; i++ {
			for _, v := range visits.of(path.Cells[i])[gone.Get(path.Cells[i]):] {
				if v.from >= path.Steps[i] {
					break
				}
				if v.shelf != shelf {
					return i, v.shelf
				}
			}
			if !p.passes(path, i) {
				return i, grid.None
			}
		}
	}
	ready := make([]int32, len(paths))
	for shelf := range ready {
		ready[shelf] = int32(shelf)
	}
	for ; len(ready) > 0; ready = ready[1:] {
		shelf := ready[0]
		if shelf == grid.None || reached[shelf] == paths[shelf].Moves() {
			continue
		}
		if end, other := ahead(shelf); other == grid.None {
			for _, cell := range paths[shelf].Cells[reached[shelf]:end] {
				*gone.At(cell)++
				ready = append(ready, visits.of(cell)[gone.Get(cell)].shelf)
			}
			reached[shelf], ready = end, append(ready, shelf)
		}
	}
	// The earliest move that is left waits for none, so a shelf that cannot go on is held up within a passage.
	for shelf, path := range paths {
		if reached[shelf] == path.Moves() {
			continue
		}
		if i, other := ahead(int32(shelf)); i > reached[shelf]+1 {
			return &Fault{shelf, int(other), fmt.Sprintf(
				"cannot both be carried: the first must wait for the second before it enters %v at step %d, and may not be put down on %v",
				p.Grid.At(path.Cells[i]), path.Steps[i], p.Grid.At(path.Cells[i-1]))}
		}
	}
	return nil
}
