package depgraph

// Single trajectory replanning (STR, section IV-B) and group trajectory replanning (GTR, section IV-D).

import (
	"math"
	"slices"

	"crest/planner/internal/grid"
)

// maxDetour is how many moves GTR may add to one trajectory: enough to go round a cell from any side.
const maxDetour = 4

// ReplanSingle tries to give a Movable shelf, which may set off at start, a trajectory that arrives sooner
// or, failing that, can be carried further before its first constraint. Afterwards the shelf has no more
// moves left than before, and is still Movable unless it has none.
func (d *Graph) ReplanSingle(shelf int32, start Time) bool {
	return d.attempt(func() bool {
		current := d.edit(d.current[shelf])
		current.time = min(current.time, start)
		d.hasten(d.current[shelf] + 1)
		worst := d.quality(shelf)
		moves := int32(d.Left(shelf))
		worst.effort--
		d.withdraw(shelf)
		return d.replan(request{shelf: shelf, worst: worst, maxMoves: moves, movable: true, behind: grid.None}) &&
			(d.Left(shelf) == 0 || d.Movable(shelf))
	})
}

func (d *Graph) quality(shelf int32) quality {
	end, last := d.points[d.current[shelf]].cell, d.points[d.last(shelf)]
	for cell := range d.Segment(shelf) {
		end = cell
	}
	effort := int32(d.Left(shelf))
	for at := d.current[shelf] + 1; d.points[at].left > 0; at++ {
		if d.points[at].cell-d.points[at-1].cell != d.points[at+1].cell-d.points[at].cell {
			effort++
		}
	}
	return quality{last.time, d.distances.To(last.cell).From(end), effort}
}

// withdraw takes a shelf's waypoints after the current one out of their queues.
func (d *Graph) withdraw(shelf int32) {
	for at := d.last(shelf); at > d.current[shelf]; at-- {
		d.unlink(at)
	}
}

// ReplanGroup tries to replan every shelf that blocks a shelf's hurdle, so that none uses it first.
// It fails if one is assigned or stands there already, or would arrive later. As no arrival is later,
// the estimated makespan is no larger.
func (d *Graph) ReplanGroup(shelf int32, assigned func(shelf int32) bool) bool {
	next := d.hurdle(shelf)
	var group []int32
	for at := d.points[next].before; d.isWaypoint(at); at = d.points[at].before {
		blocker := d.points[at].shelf
		if d.isCurrent(at) || blocker == shelf || assigned(blocker) {
			return false
		}
		if !slices.Contains(group, blocker) {
			group = append(group, blocker)
		}
	}
	moves := d.moves
	kept := d.attempt(func() bool {
		for _, blocker := range group {
			d.withdraw(blocker)
		}
		d.hasten(next)
		for _, blocker := range slices.Backward(group) {
			worst := quality{d.points[d.last(blocker)].time, math.MaxInt32, math.MaxInt32}
			if !d.replan(request{shelf: blocker, worst: worst, maxMoves: int32(d.Left(blocker)) + maxDetour, behind: next}) {
				return false
			}
		}
		return d.moves-moves <= d.detour
	})
	d.detour -= max(d.moves-moves, 0)
	return kept
}
