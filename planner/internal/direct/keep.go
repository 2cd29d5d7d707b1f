package direct

// A shelf that was moved aside stays there while another move needs its cell.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// keeping records for whom shelves are kept aside. Offline it is empty.
type keeping struct {
	// putBacks are the shelves that only return to their goals, each with the move for which it was last kept.
	putBacks map[int32]heir
	// crossed are the put-backs whose goals the present delivery passes.
	crossed []int32
	kept    []schedule.Aside
}

// heir is a move that takes over a put-back. The rank tells a shelf's moves apart.
type heir struct {
	shelf int32
	schedule.Rank
}

// SetPutBack says whether a shelf's goal is only the cell from which it was moved aside.
func (k *keeping) SetPutBack(shelf int32, is bool) {
	if delete(k.putBacks, shelf); is {
		k.putBacks[shelf] = heir{shelf: grid.None}
	}
}

// IsPutBack reports what SetPutBack last said of a shelf.
func (k *keeping) IsPutBack(shelf int32) bool {
	_, is := k.putBacks[shelf]
	return is
}

// TakeKept returns the put-backs that have made way for a move of another rank since the last call.
func (k *keeping) TakeKept() []schedule.Aside {
	kept := k.kept
	k.kept = nil
	return kept
}

func (d *Direct) keepFor(shelf, other int32) {
	if next := (heir{other, d.Shelves[other].Rank}); d.putBacks[shelf] != next && next.Rank != d.Shelves[shelf].Rank {
		d.putBacks[shelf], d.kept = next, append(d.kept, schedule.Aside{Shelf: shelf, For: other})
	}
}

// keepAside keeps a put-back for the first move of another rank that it would wall in, and returns that, or None.
func (d *Direct) keepAside(shelf int32) int32 {
	if len(d.queue.batches) < 2 || !d.IsPutBack(shelf) {
		return grid.None
	}
	first := int32(grid.None)
	// To wall in another put-back is to wait for whatever that one waits for.
	for chain, i := []int32{shelf}, 0; i < len(chain) && first == grid.None; i++ {
		d.findSealed(chain[i], func(victim int32) bool {
			switch rank := d.Shelves[victim].Rank; {
			case slices.Contains(chain, victim) || d.status[victim] == hopeless:
			case d.IsPutBack(victim):
				chain = append(chain, victim)
			case rank != d.Shelves[shelf].Rank && (first == grid.None || rank.Before(d.Shelves[first].Rank)):
				first = victim
			}
			return false
		})
	}
	if first != grid.None {
		d.await(shelf, first)
		d.keepFor(shelf, first)
	}
	return first
}

// givingWay returns those of some shelves that give way, or those that do not. A put-back gives way to a move of
// another rank, and to any that is not being tried with it.
func (d *Direct) givingWay(shelves []int32, gives bool) []int32 {
	untried := func(victim int32) bool { return d.status[victim] != hopeless && !slices.Contains(shelves, victim) }
	return slices.DeleteFunc(slices.Clone(shelves), func(shelf int32) bool {
		return gives != (d.IsPutBack(shelf) && (d.keepAside(shelf) != grid.None || d.findSealed(shelf, untried) != grid.None))
	})
}

// wallIn returns a put-back that gives way after all, when it is overdue or the other move has failed.
func (d *Direct) wallIn(shelves []int32) bool { return d.digAny(d.givingWay(shelves, true), true) }

// noteCrossings adds the put-backs over whose goals a robot's last errand goes.
func (d *Direct) noteCrossings(robot int) {
	r := &d.Robots[robot]
	for i := r.Work - 1; len(d.putBacks) > 0 && i >= 0 && r.Route[i].Kind == schedule.Carry; i-- {
		if shelf := d.wanted.Get(r.Route[i].Cell); d.IsPutBack(shelf) {
			d.crossed = append(d.crossed, shelf)
		}
	}
}

// keepCrossed keeps those that are still aside for the shelf whose delivery has crossed their goals.
func (d *Direct) keepCrossed(delivered int32) {
	for _, shelf := range d.crossed {
		if at := d.Shelves[shelf]; at.At != at.Goal && !d.IsPutBack(delivered) {
			d.keepFor(shelf, delivered)
		}
	}
}
