package shelfplan

// Collision repair by large-neighbourhood search, after MAPF-LNS2 (Li et al., 2022).

// collidingPrices make a collision as dear as a detour of 50 cells. A higher price would make a search that
// cannot avoid one visit the whole plan.
var collidingPrices = prices{step: 4, move: 4, collision: 400, greed: 2}

// repair replans groups of shelves until none collides, and reports whether it got there.
func (s *solver) repair() bool {
	var suspects, met []int32
	listed := make([]bool, len(s.paths))
	suspect := func(shelf int32) {
		if !listed[shelf] {
			listed[shelf], suspects = true, append(suspects, shelf)
		}
	}
	pairs := 0
	for shelf, path := range s.paths {
		if met = s.table.meeting(met[:0], int32(shelf), path, 0); len(met) > 0 {
			pairs += len(met)
			suspect(int32(shelf))
		}
	}
	pairs /= 2
	total, stalled, end := pairs, 0, s.work+s.budget.repairWork
	for pairs > 0 && stalled < s.budget.repairStall && s.work < end && s.ctx.Err() == nil {
		at := s.random.IntN(len(suspects))
		shelf := suspects[at]
		if met = s.table.meeting(met[:0], shelf, s.paths[shelf], 0); len(met) == 0 {
			listed[shelf], suspects[at] = false, suspects[len(suspects)-1]
			suspects = suspects[:len(suspects)-1]
			continue
		}
		group := s.collisionGroup(shelf, met)
		stalled++
		if gain := s.separate(group); gain > 0 {
			pairs, stalled = pairs-gain, 0
			s.report("repairing the shelf plan", total-pairs, total)
		}
		for _, member := range group {
			suspect(member)
		}
	}
	return pairs == 0
}

// collisionGroup picks a colliding shelf, some that it meets, and some that may be in the way of either.
func (s *solver) collisionGroup(shelf int32, met []int32) []int32 {
	size := 2 + s.random.IntN(7)
	group := s.recruit([]int32{shelf}, met, size)
	switch s.random.IntN(4) {
	case 0:
		group = s.recruit(group, s.around(nil, s.Starts[shelf]), size)
	case 1:
		group = s.recruit(group, s.around(nil, s.Goals[shelf]), size)
	case 2:
		group = s.grow(group, size)
	}
	s.shuffle(group)
	return group
}

// separate replans a group, and returns by how much the number of colliding pairs fell. It never rises.
func (s *solver) separate(group []int32) int {
	var met []int32
	old, gain := make([]Trajectory, len(group)), 0
	collisions := func(shelf int32) (count int) {
		met = s.table.meeting(met[:0], shelf, s.paths[shelf], 0)
		for _, other := range met {
			if s.planned(other) {
				count++
			}
		}
		return count
	}
	for i, shelf := range group {
		gain += collisions(shelf)
		old[i] = s.take(shelf)
	}
	for _, shelf := range group {
		path, _ := s.route(shelf, collidingPrices, noLimit)
		s.put(shelf, path)
		if gain -= collisions(shelf); gain < 0 {
			s.restore(group, old)
			return 0
		}
	}
	return gain
}
