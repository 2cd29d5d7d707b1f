package direct

import (
	"slices"

	"crest/planner/internal/grid"
)

// status is what the latest look at a pending shelf found.
type status uint8

const (
	// unseen shelves are presumed ready.
	unseen status = iota
	ready
	// buried shelves need a dig whatever else is delivered first.
	buried
	// blocked shelves wait for a pending one to leave, or to arrive.
	blocked
	// refused shelves found no robot or no dig. They get another try when nothing else is left.
	refused
	// hopeless shelves are cut off from their goals, or from every robot, by what no dig can move.
	hopeless
)

func (s status) doable() bool { return s < blocked }

// longestCycle is how far a chain of shelves on each other's goals is followed to see if it closes.
const longestCycle = 64

// usualDetour says that a way not yet known is taken to be one part in so many longer than the shortest.
const usualDetour = 9

// mostFlooded is how many cells the fields of all the tours' shelves may cover, which takes a few seconds.
const mostFlooded = 1 << 30

// look brings a shelf's status, and its task's length and bias, up to date.
func (d *Direct) look(shelf int32) status {
	found := d.inspect(shelf)
	d.recount(d.tasks[shelf].tour, d.tasks[shelf].position)
	return found
}

// inspect is look, but leaves the sums of the shelf's tour stale.
func (d *Direct) inspect(shelf int32) status {
	k, at := &d.tasks[shelf], d.Shelves[shelf]
	if k.detours == nil && d.keepFields {
		k.detours = d.Distances.To(at.At).Detours()
	}
	found, length := d.classify(shelf)
	// In a huge job, a shelf that has no way as yet is not worth a field.
	shortest := d.Grid.Manhattan(at.At, at.Goal)
	if length != grid.None || len(d.pickups.all) <= mostFlooded/d.Grid.Size() {
		shortest = d.Distances.To(at.Goal).From(at.At)
	}
	if length == grid.None {
		length = shortest + shortest/usualDetour
	}
	length = min(length, farthest)
	if d.tied && shortest < farthest {
		k.length, k.reluctance = d.appraise(shelf, found, shortest), 0
	} else {
		k.length, k.reluctance = length+d.handling, d.reluctance(shelf, max(length-shortest, 0))
	}
	if k.measured > 0 && k.position > 0 {
		k.length = k.measured + d.handling
	}
	d.time(shelf, length)
	d.setStatus(shelf, found)
	return found
}

// classify returns a shelf's status, and the length of its way if it has one.
func (d *Direct) classify(shelf int32) (status, int32) {
	from, goal := d.Shelves[shelf].At, d.Shelves[shelf].Goal
	if !d.servable(shelf) {
		return hopeless, grid.None
	}
	if victim := d.sealed(shelf); victim != grid.None {
		d.await(shelf, victim)
		d.keepAside(shelf)
		return blocked, grid.None
	}
	if occupant := d.Occupant[goal]; occupant != grid.None {
		d.await(shelf, occupant)
		if d.inCycle(shelf) {
			return buried, grid.None
		}
		return blocked, grid.None
	}
	if length := d.length(from, goal, allShelves); length != grid.None {
		return ready, length
	}
	for _, cell := range d.pocket {
		for _, next := range &d.Grid.Beside[cell] {
			if next != grid.None && d.Occupant[next] != grid.None && d.Occupant[next] != shelf {
				d.await(shelf, d.Occupant[next])
			}
		}
	}
	if d.length(from, goal, settledShelves) == grid.None {
		return buried, grid.None
	}
	return blocked, grid.None
}

func (d *Direct) inCycle(shelf int32) bool {
	next := shelf
	for range longestCycle {
		if next = d.Occupant[d.Shelves[next].Goal]; next == grid.None || next == shelf {
			break
		}
	}
	return next == shelf
}

// await has a shelf looked at again when another moves.
func (d *Direct) await(shelf, other int32) {
	d.awaits[shelf] = other
	if !slices.Contains(d.waiters[other], shelf) {
		d.waiters[other] = append(d.waiters[other], shelf)
		d.setStatus(other, d.status[other])
	}
}

// survey looks at so many unseen shelves or, if there are fewer, at one of the rest as well.
func (d *Direct) survey(count int) {
	// After many looks it is cheaper to sum each tour once.
	look, bulk := d.look, count >= manyMisses
	if bulk {
		look = d.inspect
	}
	for ; count > 0 && len(d.unseen) > 0 && !d.interrupted(); d.unseen = d.unseen[1:] {
		if shelf := d.unseen[0]; d.pickups.has(shelf) && d.status[shelf] == unseen {
			look(shelf)
			count--
		}
	}
	for tour := 0; bulk && tour < len(d.all); tour++ {
		d.recount(int32(tour), 0)
	}
	if count > 0 {
		d.cursor = (d.cursor + 1) % len(d.pickups.all)
		if shelf := d.pickups.all[d.cursor]; d.status[shelf] < refused {
			d.look(shelf)
		}
	}
}

// draw makes a shelf's task anew, unseen, from where the shelf now is.
func (d *Direct) draw(shelf int32) {
	at := d.Shelves[shelf]
	d.tasks[shelf] = task{
		from: spotOf(d.Grid, at.At), to: spotOf(d.Grid, at.Goal), length: d.Grid.Manhattan(at.At, at.Goal) + d.handling,
	}
	d.forget(shelf)
}

func (d *Direct) forget(shelf int32) {
	d.setStatus(shelf, unseen)
	d.unseen = append(d.unseen, shelf)
}
