package direct

import (
	"math"
	"slices"

	"crest/planner/internal/schedule"
)

// slack is how many deliveries of later ranks may overtake a batch.
func (d *Direct) slack() int { return max(16, 2*len(d.all)) }

// window is how many shelves the tours are filled up to. A wider one saves a few percent of empty trips, but
// the order within it is so loose that a job's finish can no longer be forecast.
func (d *Direct) window() int { return d.slack() * 3 / 8 }

// RoomUpTo is how many more shelves the robots could soon take, after those that are pending up to a rank.
func (d *Direct) RoomUpTo(rank schedule.Rank) int {
	const spare = 2
	room := len(d.all) + len(d.all)/2 + spare
	for _, b := range d.queue.batches {
		if room <= 0 || rank.Before(b.Rank) {
			break
		}
		room -= len(b.shelves)
	}
	return room
}

// backlog reports whether any pending shelf is not in the tours.
func (d *Direct) backlog() bool { return d.queue.pending > len(d.pickups.all) }

// nextWaiting returns the first batch that may be served and is not all in the tours, or nil.
func (d *Direct) nextWaiting() *batch {
	for _, b := range d.queue.batches {
		if b.waiting > 0 && !d.limit.Before(b.Rank) {
			return b
		}
	}
	return nil
}

// appendWaiting appends, in order, the shelves of a batch that are not in the tours.
func (d *Direct) appendWaiting(shelves []int32, b *batch) []int32 {
	first := len(shelves)
	for i := 0; len(shelves)-first < b.waiting; i++ {
		if !d.pickups.has(b.shelves[i]) {
			shelves = append(shelves, b.shelves[i])
		}
	}
	slices.Sort(shelves[first:])
	return shelves
}

// admit brings into the tours all that waits within their reach, and further whole batches of that priority while
// there is room.
func (d *Direct) admit(room int) {
	if !d.backlog() {
		return
	}
	if len(d.pickups.all) == 0 {
		d.reach = d.queue.batches[0].Rank
	}
	var shelves []int32
	for _, b := range d.queue.batches {
		if d.reach.Before(b.Rank) {
			if b.Priority != d.reach.Priority || len(shelves) >= room || d.limit.Before(b.Rank) {
				break
			}
			d.reach = b.Rank
		}
		shelves = d.appendWaiting(shelves, b)
	}
	if len(shelves) == 0 {
		return
	}
	d.keepFields = d.Distances.Holds(2 * (len(d.pickups.all) + len(shelves)))
	for _, shelf := range shelves {
		d.enter(shelf)
	}
	if d.offline || len(shelves) >= len(d.all) {
		d.dealAfresh(shelves)
		return
	}
	d.weigh()
	for _, shelf := range shelves {
		d.insert(shelf)
		d.Expansions += int64(len(d.all) / triesInExpansion)
	}
	d.considerTying()
}

func (d *Direct) dealAfresh(shelves []int32) {
	d.deal(d.recall(shelves))
	if d.considerTying(); d.tied {
		d.startMulling(len(shelves))
		return
	}
	d.owed += d.effort * min(triesForFresh*len(shelves), mostFreshTries/(1+len(d.pickups.all)/len(d.all)/tasksInTry))
	d.granted = d.owed
	// Offline all that is done at once. Live it is spread over the rounds.
	const triesAtOnce = 20_000
	if d.offline {
		d.survey(math.MaxInt)
	}
	for d.weigh(); d.offline && d.owed > 0 && !d.interrupted(); {
		d.cool(triesAtOnce)
	}
}

// enter makes a task of a waiting shelf. The caller must give it to a tour.
func (d *Direct) enter(shelf int32) {
	d.draw(shelf)
	d.queue.of[shelf].waiting--
}

// leave takes a shelf out of the tours, if it is in them.
func (d *Direct) leave(shelf int32) {
	if d.pickups.has(shelf) {
		d.remove(shelf)
		d.tasks[shelf].detours = nil
		d.queue.of[shelf].waiting++
	}
}

// disband sends all the shelves of a tour back to wait.
func (d *Direct) disband(t *tour) {
	for len(t.shelves) > 0 {
		d.leave(t.shelves[len(t.shelves)-1])
	}
}

func (d *Direct) disbandAll() {
	for i := range d.all {
		d.disband(&d.all[i])
	}
	d.owed, d.unseen = 0, d.unseen[:0]
}
