package direct

import "crest/planner/internal/grid"

// cellQueue is a ring of buckets, one for each cost. No cost is ever more than a toll and two moves above the least.
type cellQueue struct {
	buckets [settledToll + 3][]grid.Cell
	cost    int32
}

func (q *cellQueue) bucket(cost int32) *[]grid.Cell { return &q.buckets[int(cost)%len(q.buckets)] }

func (q *cellQueue) start(c grid.Cell) {
	for i := range q.buckets {
		q.buckets[i] = q.buckets[i][:0]
	}
	q.cost = 0
	q.push(0, c)
}

func (q *cellQueue) push(cost int32, c grid.Cell) { *q.bucket(cost) = append(*q.bucket(cost), c) }

// advance raises the cost to the least in the queue, and reports whether it holds anything.
func (q *cellQueue) advance() bool {
	for range len(q.buckets) {
		if len(*q.bucket(q.cost)) > 0 {
			return true
		}
		q.cost++
	}
	return false
}

func (q *cellQueue) pop() grid.Cell {
	bucket := q.bucket(q.cost)
	last := (*bucket)[len(*bucket)-1]
	*bucket = (*bucket)[:len(*bucket)-1]
	return last
}
