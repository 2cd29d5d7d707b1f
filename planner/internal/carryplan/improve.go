package carryplan

// Annealing over ejection chains: a shelf takes better legs, and those that it displaces are planned again in turn.

import (
	"context"
	"math/rand/v2"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

const (
	// A plan's search states are bounded for each of its moves, for each shelf that it moves, for each pair of those,
	// and in all. The last is about ten seconds.
	workForMove, workForShelf, workForPair, mostWork = 8000, 150_000, 1200, 140_000_000
	// fewShelves get as much work each as so many would.
	fewShelves = 25
	// mostPasses is how often the plan is cut into windows anew. Each takes at least leastPassWork, and for each
	// carry and shelf passWork.
	mostPasses, leastPassWork, passWork = 80, 2000, 16
	// longestChain is how many shelves one change may plan again.
	longestChain = 5
	// firstHeat is the mean rise in price that is accepted at first, and the tolls bound the price of displacing
	// a shelf. All are in carries.
	firstHeat, leastToll, mostToll = 0.5, 0.5, 2.5
	// A plan may take slotsForCarry slots for each carry of a robot, and always leastSlots. More would let it grow
	// too long a chain for the fleet to share. At first it gets warmSlots more, between which shelves can slip through.
	slotsForCarry, warmSlots, leastSlots = 1.5, 2.5, 16
)

// Options steer Improve.
type Options struct {
	Timing schedule.Timing
	// Robots is how many carries could be under way at once.
	Robots int
	// Haste halves the work so many times.
	Haste int
	Seed  uint64
}

type improver struct {
	search
	ctx context.Context
	// chain lists the shelves that one change has taken off the board, and old has their legs.
	chain []int32
	old   [][]leg
}

// Improve returns a cheaper plan with the same outcome, and the search states that it took. One seed gives one plan.
// If ctx ends, it returns the plan as it then is.
func Improve(ctx context.Context, problem shelfplan.Problem, plan Plan, o Options) (Plan, int) {
	m := improver{ctx: ctx, search: search{
		prices: pricesOf(o.Timing), grid: problem.Grid, forbidden: problem.Forbidden, distances: grid.NewDistances(problem.Grid),
		random: rand.New(rand.NewPCG(o.Seed, 2)), board: board{squares: grid.NewPaged(problem.Grid.Size(), square{})},
	}}
	for budget := plan.budget() >> o.Haste; m.work < budget && len(plan) > 0 && ctx.Err() == nil; {
		overhead := passWork * (len(plan) + len(problem.Starts))
		work := max(budget/mostPasses, leastPassWork, 2*overhead)
		m.work += overhead
		// The last passes are cold.
		warmth := max(1-float64(m.work+2*work)/float64(budget), 0)
		count := int((slotsForCarry+warmSlots*warmth*warmth)*float64(len(plan))) / max(o.Robots, 1)
		plan = m.pass(plan, problem.Starts, max(count, leastSlots), work, warmth*firstHeat*float64(m.carry))
	}
	return plan, m.work
}

func (p Plan) budget() int {
	moves, shelves := 0, map[int32]bool{}
	for _, carry := range p {
		moves, shelves[carry.Shelf] = moves+len(carry.Way)-1, true
	}
	return min(moves*workForMove, len(shelves)*min(workForShelf, max(len(shelves), fewShelves)*workForPair), mostWork)
}

// pass spreads a plan over at least so many slots, and anneals it one window at a time.
func (m *improver) pass(plan Plan, starts []grid.Cell, least, work int, heat float64) (better Plan) {
	plan, slots, count := plan.spread(least)
	m.goals = starts
	for first, end := 0, 0; first < count; first = end {
		if end = min(first+windowSlots, count); first == 0 && end < count {
			// The seams between windows move from pass to pass.
			end = 1 + m.random.IntN(windowSlots)
		}
		from, _ := slices.BinarySearch(slots, first)
		to, _ := slices.BinarySearch(slots, end)
		m.load(plan[from:to], slots[from:to], first, end)
		m.anneal(work*(to-from)/len(plan), heat)
		better = append(better, m.unload()...)
	}
	return better
}

// load sets up the window that follows the last.
func (m *improver) load(plan Plan, slots []int, first, end int) {
	m.starts, m.goals, m.end = m.goals, slices.Clone(m.goals), end-first
	m.legs = make([][]leg, len(m.starts))
	for i, carry := range plan {
		m.legs[carry.Shelf], m.goals[carry.Shelf] = append(m.legs[carry.Shelf], leg{slots[i] - first, carry.Way}), carry.To()
	}
	for shelf, legs := range m.legs {
		m.put(int32(shelf), legs)
	}
	m.work += len(m.legs)
}

func (m *improver) unload() (plan Plan) {
	var slots []int
	for shelf, legs := range m.legs {
		m.take(int32(shelf))
		for _, l := range legs {
			plan, slots = append(plan, Carry{int32(shelf), l.way}), append(slots, l.slot)
		}
	}
	plan, _ = plan.sortedBy(slots)
	return plan
}

func (m *improver) anneal(work int, heat float64) {
	var movers []int32
	for shelf, legs := range m.legs {
		if len(legs) > 0 {
			movers = append(movers, int32(shelf))
		}
	}
	for end := m.work + work; m.work < end && len(movers) > 0 && m.ctx.Err() == nil; m.work++ {
		m.change(movers[m.random.IntN(len(movers))], int32(heat*m.random.ExpFloat64()))
	}
}

// change plans a shelf again, and all that it displaces. It keeps the result unless the price rises by more than slack.
func (m *improver) change(first, slack int32) {
	m.chain, m.old = append(m.chain[:0], first), m.old[:0]
	// Where shelves need many carries, one that is displaced loses more.
	carries := max(len(m.legs[first])-1, 1)
	toll := int32(float64(m.carry) * float64(carries) * (leastToll + (mostToll-leastToll)*m.random.Float64()))
	placed := 0
	for ; placed < len(m.chain) && len(m.chain) <= longestChain; placed++ {
		for _, shelf := range m.chain[len(m.old):] {
			m.old, slack = append(m.old, m.legs[shelf]), slack+m.excess(shelf, m.legs[shelf])
			m.take(shelf)
		}
		shelf := m.chain[placed]
		legs, found := m.find(shelf, toll, m.ideal(shelf)+max(slack, 0))
		if !found {
			break
		}
		m.chain, slack = m.inTheWay(m.chain, shelf, legs), slack-m.excess(shelf, legs)
		m.put(shelf, legs)
		m.uses(shelf, legs, func(q *square, u use) { q.firm.add(u) })
	}
	keep := placed == len(m.chain) && slack >= 0
	for _, shelf := range m.chain[:placed] {
		if m.uses(shelf, m.legs[shelf], func(q *square, _ use) { q.firm = use{} }); !keep {
			m.take(shelf)
		}
	}
	for i := 0; !keep && i < len(m.old); i++ {
		m.put(m.chain[i], m.old[i])
	}
}

// ideal bounds what a shelf would cost if it were alone, and excess is what some legs cost above that.
func (m *improver) ideal(shelf int32) int32 {
	m.field = m.distances.To(m.goals[shelf])
	return m.least(m.starts[shelf])
}

func (m *improver) excess(shelf int32, legs []leg) int32 {
	price := -m.ideal(shelf)
	for _, l := range legs {
		price += m.of(l.way)
	}
	return price
}
