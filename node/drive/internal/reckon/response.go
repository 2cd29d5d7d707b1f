package reckon

import "math"

const (
	// delays is how many delays are tried, one sample of the history apart.
	delays = 31
	// UsualDelay is the longest that is allowed for, in seconds, before any has been measured.
	UsualDelay = 0.26
)

// A guess's cost grows by at most 1 for each window that it does not explain.
const (
	plausible = 0.5
	certain   = 2
	// refuted bounds a cost, so that a base that changes is followed within a few windows, and a radio gap is not.
	refuted = 5
	// loyalty keeps noise from changing the belief about braking.
	loyalty = 0.4
)

// Response is how a base answers its commands.
type Response struct {
	// Delay is from a command to the reading that shows it, and LongestDelay the most that it may be, in seconds.
	Delay, LongestDelay float64
	// Braking is the share of its stated braking that the base has.
	Braking float64
	// Late and Weak say that the stated delay, or the stated braking, is certainly too kind.
	Late, Weak bool

	column int
}

// fit weighs every pair of a strength and a delay by how well it has explained the travel.
type fit struct {
	Response
	costs table
	// earlier are the costs of up to two blocks of windows ago, and accepted counts the windows of this block.
	earlier  [2]table
	accepted int
}

type table [len(strengths)][delays]float32

func (f *fit) accept(costs *table) {
	const block = 3
	if f.accepted++; f.accepted == block {
		f.earlier, f.accepted = [2]table{*costs, f.earlier[0]}, 0
	}
	f.costs = *costs
}

// retract forgets the last windows. A base that is held back, or that misses commands, at first only looks late.
func (f *fit) retract() {
	f.costs, f.earlier[0], f.accepted = f.earlier[1], f.earlier[1], 0
}

func newFit(stated float64) fit {
	var f fit
	for column := range f.costs {
		for i := range f.costs[column] {
			delay := float64(i) * spacing
			cost := min(math.Abs(delay-stated), 0.3)
			if delay > max(stated, UsualDelay)+spacing/2 {
				cost += plausible
			}
			if column > 0 {
				cost += plausible
			}
			f.costs[column][i] = float32(cost)
		}
	}
	f.earlier = [2]table{f.costs, f.costs}
	f.choose(stated)
	return f
}

// loosen lets what was learnt give way to a little new evidence, as when the base first carries a load.
func (f *fit) loosen() {
	for column := range f.costs {
		for i := range f.costs[column] {
			f.costs[column][i] = min(f.costs[column][i], 2*plausible)
		}
	}
	f.earlier = [2]table{f.costs, f.costs}
}

func (f *fit) choose(stated float64) {
	const none = float32(math.MaxFloat32)
	least, favoured, punctual, strong := none, none, none, none
	incumbent, inTime := f.column, min(int(stated/spacing+1.5), delays-1)
	for column := range f.costs {
		costs, best := &f.costs[column], 0
		for i, cost := range costs {
			if cost < costs[best] {
				best = i
			}
			if i == inTime {
				punctual = min(punctual, costs[best])
			}
		}
		cost := costs[best]
		if least = min(least, cost); strengths[column].braking > 0.8 {
			strong = min(strong, cost)
		}
		if column == incumbent {
			cost -= loyalty
		}
		if cost < favoured {
			favoured, f.column, f.Delay = cost, column, float64(best)*spacing
		}
	}
	f.Braking, f.LongestDelay = strengths[f.column].braking, f.Delay
	f.Late, f.Weak = punctual-least >= certain, strong-least >= certain
	for column := range f.costs {
		for i, cost := range &f.costs[column] {
			if cost -= least; cost > refuted {
				cost = refuted
			}
			f.costs[column][i] = cost
		}
	}
	chosen := &f.costs[f.column]
	best := chosen[int(math.Round(f.Delay/spacing))]
	for i, cost := range chosen {
		if cost <= best+plausible {
			f.LongestDelay = max(f.LongestDelay, float64(i)*spacing)
		}
	}
}
