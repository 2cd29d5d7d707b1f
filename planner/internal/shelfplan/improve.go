package shelfplan

// Anytime improvement by large-neighbourhood search, after MAPF-LNS (Li et al., 2021).

var improvePrices = prices{step: 4, move: 4}

// nudgePrice is for moving a resting shelf at all, which costs a robot a trip, a lift and a place.
var nudgePrice int64 = 60

// improve replans groups of shelves without collisions, and keeps what is cheaper.
func (s *solver) improve() {
	rounds := 20 * len(s.paths)
	if s.options.Effort == Quick {
		rounds = len(s.paths)
	}
	budget := s.work + 10_000_000
	for round := 0; round < rounds && s.work < budget && s.ctx.Err() == nil; round++ {
		s.report("shelf plan improvement", round, rounds)
		shelf := int32(s.random.IntN(len(s.paths)))
		if s.price(shelf, s.paths[shelf]) > s.ideal(shelf) {
			s.better(s.delayGroup(shelf))
		}
	}
}

func (s *solver) ideal(shelf int32) int64 {
	return int64(s.shortest[shelf]) * int64(improvePrices.step+improvePrices.move)
}

func (s *solver) price(shelf int32, path Trajectory) int64 {
	price := int64(improvePrices.step)*int64(path.Arrival()) + int64(improvePrices.move)*int64(path.Moves())
	if s.resting(shelf) && path.Moves() > 0 {
		price += nudgePrice
	}
	return price
}

func (s *solver) delayGroup(shelf int32) []int32 {
	size := 1 + s.random.IntN(6)
	group := []int32{shelf}
	if s.resting(shelf) || s.random.IntN(3) == 0 {
		group = s.recruit(group, s.table.meeting(nil, shelf, stay(s.Goals[shelf]), 0), size)
	}
	group = s.grow(group, size, 2)
	s.shuffle(group[s.random.IntN(2):])
	return group
}

// better replans a group in the order given, and keeps the result unless it costs more.
func (s *solver) better(group []int32) {
	old := make([]Trajectory, len(group))
	var slack int64
	for i, shelf := range group {
		old[i] = s.take(shelf)
		slack += s.price(shelf, old[i]) - s.ideal(shelf)
	}
	for _, shelf := range group {
		path, found := s.route(shelf, improvePrices, s.ideal(shelf)+slack)
		if found {
			slack -= s.price(shelf, path) - s.ideal(shelf)
		}
		if !found || slack < 0 {
			s.restore(group, old)
			return
		}
		s.put(shelf, path)
	}
}
