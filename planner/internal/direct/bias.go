package direct

import (
	"math"

	"crest/planner/internal/grid"
)

// The terms of a task's bias, in moves. They were fitted to generated layouts, and the fit is flat.
const (
	// detourWeight puts off a carry whose way is long as yet, since other shelves will leave it.
	detourWeight = 0.55
	// goalWeight puts off a delivery that would hinder later carries, and startWeight hastens a shelf that does now.
	goalWeight  = 0.9
	startWeight = 2
	// waiterWeight hastens a shelf by the length of each carry that waits for it, up to mostWaiters.
	waiterWeight = 0.25
	mostWaiters  = 3
	// blockedBias keeps a shelf from the head of a tour, and buriedBias has digs done while the fleet is still busy.
	blockedBias = 12
	buriedBias  = -11
)

// reluctance is the part of a shelf's bias that comes from the floor round its way.
func (d *Direct) reluctance(shelf, detour int32) float32 {
	at := d.Shelves[shelf]
	return detourWeight*float32(detour) + goalWeight*d.hindrance(at.Goal) - startWeight*d.hindrance(at.At)
}

// setStatus also sets the task's bias.
func (d *Direct) setStatus(shelf int32, to status) {
	d.status[shelf] = to
	switch k := &d.tasks[shelf]; {
	case !to.doable():
		k.bias = blockedBias + max(k.reluctance, 0)
	case to == buried:
		k.bias = buriedBias
	default:
		if k.bias = k.reluctance; d.tied {
			return
		}
		for _, waiter := range d.waiters[shelf][:min(len(d.waiters[shelf]), mostWaiters)] {
			k.bias -= waiterWeight * float32(d.tasks[waiter].length)
		}
	}
}

// time sets when a shelf may be lifted so as not to wait for committed carries, at either end.
func (d *Direct) time(shelf, length int32) {
	if d.tasks[shelf].tried {
		return
	}
	move := d.Robots[d.all[0].robot].Timing.Move
	opens := max(d.PassedAt(d.Shelves[shelf].Goal)/move-length, d.RestsFrom(shelf)/move)
	d.tasks[shelf].opens = float32(min(opens, farthest))
	if !d.offline {
		d.timed = append(d.timed, shelf)
	}
}

// dropTimes forgets the times of the last round, as a live schedule is re-timed between rounds.
func (d *Direct) dropTimes() {
	for _, shelf := range d.timed {
		d.tasks[shelf].opens, d.tasks[shelf].tried = 0, false
	}
	d.timed = d.timed[:0]
}

// hindrance measures how much a shelf on a cell lengthens the ways past it: the root of the area to be flooded
// before its sides meet again, which grows as the way round does.
func (w *ways) hindrance(c grid.Cell) float32 {
	const mostArea = 200
	f, area := w.floodsFrom(c, allShelves), 0
	for side := 0; f.growing > 1 && area < mostArea; side = (side + 1) % f.count {
		if f.done[side] == len(w.sides[side]) {
			continue
		}
		area++
		if f.spread(side); f.enclosed(f.group[side]) {
			f.growing--
		}
	}
	return float32(math.Sqrt(float64(area)))
}
