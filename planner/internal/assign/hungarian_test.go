package assign

import (
	"math"
	"math/rand/v2"
	"testing"
)

// cheapest tries every way to match the given number of pairs among the rows from row on.
func cheapest(costs [][]int32, row, pairs int, used uint) int64 {
	if pairs == 0 {
		return 0
	}
	best := int64(math.MaxInt64 / 2)
	if row == len(costs) {
		return best
	}
	for column, cost := range costs[row] {
		if used&(1<<column) == 0 {
			best = min(best, int64(cost)+cheapest(costs, row+1, pairs-1, used|1<<column))
		}
	}
	return min(best, cheapest(costs, row+1, pairs, used))
}

func TestSolveAgreesWithExhaustiveSearch(t *testing.T) {
	var solver Solver
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 0))
		rows, columns := random.IntN(7), random.IntN(7)
		spread := []int32{3, 100, math.MaxInt32}[seed%3]
		costs := make([][]int32, rows)
		for row := range costs {
			for range columns {
				costs[row] = append(costs[row], random.Int32N(spread)-random.Int32N(spread))
			}
		}
		total, pairs, used := int64(0), 0, map[int32]bool{}
		for row, column := range solver.Solve(rows, columns, func(row int) []int32 { return costs[row] }) {
			if column != Unmatched {
				total, pairs, used[column] = total+int64(costs[row][column]), pairs+1, true
			}
		}
		if pairs != min(rows, columns) || len(used) != pairs {
			t.Fatalf("seed %d: %d pairs on %d columns in a %d x %d matrix", seed, pairs, len(used), rows, columns)
		}
		if want := cheapest(costs, 0, pairs, 0); total != want {
			t.Fatalf("seed %d: cost %d, want %d", seed, total, want)
		}
	}
}
