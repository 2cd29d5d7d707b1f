package bench

import (
	"math"
	"slices"
)

// figure is one number about a run. It is NaN where the run has none.
type figure func(Run) float64

func cost(r Run) float64      { return float64(r.Cost) }
func makespan(r Run) float64  { return float64(r.Makespan) }
func lifts(r Run) float64     { return float64(r.Lifts) }
func travel(r Run) float64    { return float64(r.Travel) }
func transport(r Run) float64 { return float64(r.Transport) }
func overhead(r Run) float64  { return float64(r.Overhead) }
func waits(r Run) float64     { return float64(r.Waits) }

// The paper's measures (section V-B).
func normCost(r Run) float64     { return cost(r) - planLength(r) }
func normMakespan(r Run) float64 { return makespan(r) - ratio(planLength(r), float64(r.Robots)) }
func switches(r Run) float64     { return ratio(lifts(r), float64(r.Shelves)) }

// The same with a shelf plan's length counted in moves. Robots do not repeat its waits, so where those are many,
// T takes away more than was ever spent.
func excessCost(r Run) float64     { return cost(r) - planMoves(r) }
func excessMakespan(r Run) float64 { return makespan(r) - ratio(planMoves(r), float64(r.Robots)) }

func liftsPerMoved(r Run) float64   { return ratio(lifts(r), float64(r.Moved)) }
func costToBound(r Run) float64     { return ratio(cost(r), float64(r.Bound.Cost)) }
func makespanToBound(r Run) float64 { return ratio(makespan(r), float64(r.Bound.Makespan)) }

func wallSeconds(r Run) float64   { return r.Wall.Seconds() }
func cpuSeconds(r Run) float64    { return unlessZero(r.CPU.Seconds()) }
func peakMebibytes(r Run) float64 { return unlessZero(float64(r.PeakBytes) / (1 << 20)) }

// microsPerStep is the paper's time for each agent step (Table III).
func microsPerStep(r Run) float64 { return ratio(1e6*wallSeconds(r), cost(r)) }

// totalSeconds includes stage one for a method that follows its plan.
func totalSeconds(r Run) float64 {
	if r.Method.followsShelfPlan() {
		return wallSeconds(r) + ofStageOne(wallSeconds)(r)
	}
	return wallSeconds(r)
}

func (r Run) hasShelfPlan() bool { return r.StageOne != nil && r.StageOne.Failure == "" }

func shelfPlanFigure(r Run, of func(*StageOne) int) float64 {
	if !r.hasShelfPlan() {
		return math.NaN()
	}
	return float64(of(r.StageOne))
}

func planLength(r Run) float64 { return shelfPlanFigure(r, func(s *StageOne) int { return s.Length }) }
func planMoves(r Run) float64  { return shelfPlanFigure(r, func(s *StageOne) int { return s.Moves }) }
func displaced(r Run) float64 {
	return shelfPlanFigure(r, func(s *StageOne) int { return s.Displaced })
}

// ofStageOne applies a figure of usage to stage one.
func ofStageOne(usage figure) figure {
	return func(r Run) float64 {
		if !r.hasShelfPlan() {
			return math.NaN()
		}
		return usage(Run{Usage: r.StageOne.Usage})
	}
}

// ratio is NaN unless its base is positive.
func ratio(value, base float64) float64 {
	if base > 0 {
		return value / base
	}
	return math.NaN()
}

func unlessZero(value float64) float64 {
	if value == 0 {
		return math.NaN()
	}
	return value
}

// sample is the runs of one method on one layout with one Δ.
type sample struct {
	layout    string
	liftSteps int
	method    Method
	// runs are those that succeeded, of tried.
	runs  []Run
	tried int
}

// samplesOf groups runs by layout, then Δ, then method, each in the order in which it first appears.
func samplesOf(runs []Run) (samples []sample) {
	for _, layout := range groupBy(runs, func(r Run) string { return r.Layout }) {
		for _, delta := range groupBy(layout, func(r Run) int { return r.LiftSteps }) {
			for _, own := range groupBy(delta, func(r Run) Method { return r.Method }) {
				s := sample{layout: own[0].Layout, liftSteps: own[0].LiftSteps, method: own[0].Method, tried: len(own)}
				s.runs = slices.DeleteFunc(own, func(r Run) bool { return r.Failure != "" })
				samples = append(samples, s)
			}
		}
	}
	return samples
}

func groupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		at, known := index[key(item)]
		if !known {
			at, index[key(item)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], item)
	}
	return groups
}

func (s sample) mean(of figure) float64 {
	var sum float64
	for _, run := range s.runs {
		sum += of(run)
	}
	return ratio(sum, float64(len(s.runs)))
}

// deviation is the sample standard deviation.
func (s sample) deviation(of figure) float64 {
	mean, count := s.mean(of), float64(len(s.runs))
	return math.Sqrt(ratio(count*s.mean(func(r Run) float64 { return (of(r) - mean) * (of(r) - mean) }), count-1))
}

func (s sample) most(of figure) float64 {
	most := math.NaN()
	for i, run := range s.runs {
		if i == 0 || of(run) > most {
			most = of(run)
		}
	}
	return most
}

// change is the percentage by which a mean differs from that of the baseline among all.
// It is NaN unless both solved the same instances, so that a failure cannot flatter a method,
// and for a negative mean.
func (s sample) change(of figure, all []sample) float64 {
	sameInstance := func(a, b Run) bool { return a.Source == b.Source && a.Seed == b.Seed }
	for _, base := range all {
		if base.method == baseline && s.method != baseline && base.layout == s.layout && base.liftSteps == s.liftSteps &&
			slices.EqualFunc(base.runs, s.runs, sameInstance) && s.mean(of) >= 0 {
			return 100 * (ratio(s.mean(of), base.mean(of)) - 1)
		}
	}
	return math.NaN()
}
