package release

import (
	"cmp"
	"slices"

	"crest/planner/internal/assign"
)

// forbidden is the cost of a pair that must not be used.
const forbidden = 1 << 30

type pair struct {
	robot int
	shelf int32
	cost  int32
}

// matcher matches robots to shelves. Fill robots and shelves, then call match.
type matcher struct {
	robots []int
	// shelves is sorted.
	shelves []int32
	// refused lists, for each robot, the shelves that it found no way to carry. They are not matched again.
	refused [][]int32

	solver assign.Solver
	costs  []int32
	pairs  []pair
}

// match returns a minimum-cost matching without its forbidden pairs, cheapest first.
// price writes one robot's cost for each of the shelves.
func (m *matcher) match(price func(robot int, costs []int32)) []pair {
	width := len(m.shelves)
	m.costs = slices.Grow(m.costs[:0], len(m.robots)*width)
	row := func(i int) []int32 { return m.costs[i*width : (i+1)*width] }
	for i, robot := range m.robots {
		price(robot, row(i))
		for _, shelf := range m.refused[robot] {
			if column, found := slices.BinarySearch(m.shelves, shelf); found {
				row(i)[column] = forbidden
			}
		}
	}
	m.pairs = m.pairs[:0]
	for i, column := range m.solver.Solve(len(m.robots), width, row) {
		if column != assign.Unmatched && row(i)[column] < forbidden {
			m.pairs = append(m.pairs, pair{m.robots[i], m.shelves[column], row(i)[column]})
		}
	}
	slices.SortStableFunc(m.pairs, func(a, b pair) int { return cmp.Compare(a.cost, b.cost) })
	return m.pairs
}
