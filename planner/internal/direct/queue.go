package direct

import (
	"slices"

	"crest/planner/internal/schedule"
)

// batch is the pending shelves of one rank.
type batch struct {
	schedule.Rank
	shelves []int32
	// waiting counts those that are not in the tours.
	waiting int
	// overtaken counts the deliveries of later ranks that were committed while the batch was pending.
	overtaken int
}

// queue holds the pending shelves in the order of their ranks.
type queue struct {
	batches []*batch
	// of is each shelf's batch, or nil, and slot its place there.
	of      []*batch
	slot    []int32
	pending int
}

func (q *queue) find(rank schedule.Rank) (at int, found bool) {
	return slices.BinarySearchFunc(q.batches, rank, func(b *batch, rank schedule.Rank) int { return b.Compare(rank) })
}

// add files a shelf as waiting.
func (q *queue) add(shelf int32, rank schedule.Rank) {
	at, found := q.find(rank)
	if !found {
		q.batches = slices.Insert(q.batches, at, &batch{Rank: rank})
	}
	b := q.batches[at]
	q.of[shelf], q.slot[shelf], b.shelves = b, int32(len(b.shelves)), append(b.shelves, shelf)
	b.waiting++
	q.pending++
}

// remove drops a waiting shelf.
func (q *queue) remove(shelf int32) {
	b := q.of[shelf]
	last := b.shelves[len(b.shelves)-1]
	b.shelves[q.slot[shelf]], q.slot[last] = last, q.slot[shelf]
	b.shelves, q.of[shelf] = b.shelves[:len(b.shelves)-1], nil
	b.waiting--
	q.pending--
	if len(b.shelves) == 0 {
		at, _ := q.find(b.Rank)
		q.batches = slices.Delete(q.batches, at, at+1)
	}
}

// overtake counts a delivery against every batch that comes before it.
func (q *queue) overtake(rank schedule.Rank) {
	at, _ := q.find(rank)
	for _, b := range q.batches[:at] {
		b.overtaken++
	}
}

func (q *queue) clone() queue {
	clone := queue{of: make([]*batch, len(q.of)), slot: slices.Clone(q.slot), pending: q.pending}
	for _, b := range q.batches {
		own := &batch{b.Rank, slices.Clone(b.shelves), b.waiting, b.overtaken}
		clone.batches = append(clone.batches, own)
		for _, shelf := range b.shelves {
			clone.of[shelf] = own
		}
	}
	return clone
}
