package shelfplan

// Anytime improvement by large-neighbourhood search, after MAPF-LNS (Li et al., 2021).

import "crest/planner/internal/grid"

// improvePrices count more than time. Robots pay for every move, and a dependency may cost one a place and a lift.
var improvePrices = prices{step: 4, move: 3, dependency: 2, greed: 1}

// nudgeMoves is the price in moves of displacing a resting shelf, which costs a robot a trip, a lift and a place.
const nudgeMoves = 6

// improve replans groups of shelves without collisions. It accepts a slightly dearer plan early on, as annealing does.
func (s *solver) improve() {
	const reportScale = 1000
	begun, shelves := s.work, s.travellers()
	for round := 0; round < s.budget.improveRounds && s.ctx.Err() == nil; round++ {
		spent := max(float64(round)/float64(s.budget.improveRounds), float64(s.work-begun)/float64(s.budget.improveWork))
		if spent >= 1 {
			return
		}
		if round%16 == 0 {
			s.report("improving the shelf plan", int(spent*reportScale), reportScale)
		}
		if shelf := shelves[s.random.IntN(len(shelves))]; s.excess(shelf, improvePrices) > 0 {
			s.replan(s.delayGroup(shelf, 6), improvePrices, int64(s.budget.heat*(1-spent)*s.random.ExpFloat64()))
		}
	}
}

// travellers lists the shelves that move in the plan.
func (s *solver) travellers() (shelves []int32) {
	for shelf, path := range s.paths {
		if path.Moves() > 0 {
			shelves = append(shelves, int32(shelf))
		}
	}
	return shelves
}

// ideal is what a shelf's trajectory would cost if it were alone.
func (s *solver) ideal(shelf int32, p prices) int64 {
	return int64(s.shortest[shelf]) * int64(p.step+p.move)
}

// excess is what a shelf's trajectory costs above the ideal.
func (s *solver) excess(shelf int32, p prices) int64 {
	path := s.paths[shelf]
	price := int64(p.step)*int64(path.Arrival()) + int64(p.move)*int64(path.Moves())
	if s.resting(shelf) && path.Moves() > 0 {
		price += nudgeMoves * int64(p.move)
	}
	leader := int32(grid.None)
	for i, cell := range path.Cells[1:] {
		next := leaderOf(s.table.of(cell), after(s.table.of(cell), path.Steps[i+1])-1)
		price, leader = price+int64(p.follow(leader, next)), next
		if !s.Grid.MayPlace(cell) {
			price += int64(p.step)
		}
	}
	return price - s.ideal(shelf, p)
}

// delayGroup picks a shelf and some that may delay it: those that cross its goal or pass close to it.
func (s *solver) delayGroup(shelf int32, largest int) []int32 {
	size := 1 + s.random.IntN(largest)
	group := []int32{shelf}
	if s.resting(shelf) || s.random.IntN(3) == 0 {
		group = s.recruit(group, s.table.meeting(nil, shelf, stay(s.Goals[shelf]), 0), size)
	}
	group = s.grow(group, size)
	// Half of the time the delayed shelf chooses first.
	s.shuffle(group[s.random.IntN(2):])
	return group
}

// replan plans a group again in the order given, and keeps the result unless its price rises by more than slack.
func (s *solver) replan(group []int32, p prices, slack int64) {
	old := make([]Trajectory, len(group))
	// In reverse, so that each shelf's old and new trajectories are priced among the same others.
	for i := len(group) - 1; i >= 0; i-- {
		slack += s.excess(group[i], p)
		old[i] = s.take(group[i])
	}
	for _, shelf := range group {
		path, found := s.route(shelf, p, s.ideal(shelf, p)+slack)
		if found {
			s.put(shelf, path)
			slack -= s.excess(shelf, p)
		}
		if !found || slack < 0 {
			s.restore(group, old)
			return
		}
	}
}
