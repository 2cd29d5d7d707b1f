package schedule

// A search finds the way that is soonest for one robot, whatever that costs the others. Tolls put that cost on it.
// They only order the search and forbid nothing, so every way that could be found without them still can.

import (
	"crest/planner/internal/grid"
)

// Traffic is counted in routes that have yet to cross a cell, and tolls in the units of Time.
const (
	// recency is the weight of the latest survey in the running mean.
	recency = 0.15
	// lightTraffic pays no toll.
	lightTraffic = 2
	// turnToll is the part of a turn's time that it costs for each route, as they all wait while the robot turns.
	turnToll = 0.2
	// wrongWayToll is the part of a move's time that it costs for each route and each cell of the aisle, as
	// those that come the other way wait for all its length.
	wrongWayToll = 0.06
	// highestToll, in moves for one step, keeps a jam from sending a robot round the whole floor.
	highestToll = 8
)

// aisleReach is how far an aisle is followed in each direction.
const aisleReach = 12

// tollSlack is the toll that is not worth a further search state.
const tollSlack = 5

// tolls are what it costs to leave a cell in each heading, and to turn on it.
type tolls struct {
	leave [4]uint8
	turn  uint8
}

// of returns the toll of a move. A robot that has stopped to lift or place holds the cell anyway.
func (t *tolls) of(stopped bool, from, to grid.Heading) Time {
	if from != to && !stopped {
		return Time(t.leave[to]) + Time(t.turn)
	}
	return Time(t.leave[to])
}

// traffic is what the surveys have found. It is nil before the first.
type traffic struct {
	// flows has the running mean of the routes that leave each cell in each heading.
	flows grid.Paged[[4]float32]
	tolls grid.Paged[tolls]
}

func (t *traffic) tollsOn(c grid.Cell) tolls {
	if t == nil {
		return tolls{}
	}
	return t.tolls.Get(c)
}

// rankWithToll is rank, as if the tolls so far had been time.
func (q *search) rankWithToll(n *node, left Time) rank { return q.rank(n, left) + rank(n.toll)<<32 }

// Survey adds the committed work to the measured traffic, and sets the tolls from that. Call it at even intervals.
// It returns how many steps and cells it has read.
func (s *Schedule) Survey(nominal Timing) (read int) {
	if s.search.traffic == nil {
		s.search.traffic = &traffic{grid.NewPaged(s.Grid.Size(), [4]float32{}), grid.NewPaged(s.Grid.Size(), tolls{})}
	}
	t, atWork := s.search.traffic, float32(0)
	for robot := range s.Robots {
		r := &s.Robots[robot]
		for i := 1; i <= r.Work; i++ {
			if step := &r.Route[i]; !step.Kind.isAction() {
				t.flows.At(r.Route[i-1].Cell)[step.Heading] += recency
			}
		}
		if read += r.Work; r.Work > r.Cleared {
			atWork++
		}
	}
	t.tolls.Clear()
	for c, flow := range t.flows.Written {
		// The tolls of a rush end with it.
		load := min(flow[0]+flow[1]+flow[2]+flow[3], atWork)
		if read++; load > lightTraffic {
			t.tolls.Set(c, s.tollsFor(c, load-lightTraffic, nominal))
		}
	}
	t.fade()
	return read
}

func (t *traffic) fade() {
	// A flow ends at nothing, as the processor is slow with the tiniest numbers.
	const negligible = 1e-3
	for c, flow := range t.flows.Written {
		if flow == [4]float32{} {
			continue
		}
		for heading := range flow {
			if flow[heading] *= 1 - recency; flow[heading] < negligible {
				flow[heading] = 0
			}
		}
		t.flows.Set(c, flow)
	}
}

// tollsFor prices a busy cell. An aisle's preferred direction is that of most of its traffic. The toll on the other
// strengthens that, and sends the rest to the next aisle, which so takes the opposite one.
func (s *Schedule) tollsFor(c grid.Cell, load float32, nominal Timing) tolls {
	capped := func(toll float32) uint8 { return uint8(min(toll, highestToll*float32(nominal.Move), 255)) }
	priced := tolls{turn: capped(turnToll * load * float32(nominal.Turn))}
	for _, heading := range [...]grid.Heading{grid.East, grid.North} {
		length, net := s.aisleThrough(c, heading)
		if net > 0 {
			heading ^= 2
		}
		priced.leave[heading] = capped(wrongWayToll * load * float32(length) * float32(nominal.Move))
	}
	return priced
}

// aisleThrough returns the length of the straight run of cells around one that has no way out to either side, and
// how much more of its traffic goes in a heading than against it.
func (s *Schedule) aisleThrough(c grid.Cell, heading grid.Heading) (length int, net float32) {
	isAisle := func(c grid.Cell) bool {
		return c != grid.None && !s.opensTo(c, (heading+1)&3) && !s.opensTo(c, (heading+3)&3)
	}
	follow := func(c grid.Cell, onward grid.Heading) {
		for left := aisleReach; left > 0 && isAisle(c); c, left = s.Grid.Beside[c][onward], left-1 {
			flow := s.search.traffic.flows.Get(c)
			length, net = length+1, net+flow[heading]-flow[heading^2]
		}
	}
	if follow(c, heading); length > 0 {
		follow(s.Grid.Beside[c][heading^2], heading^2)
	}
	return length, net
}

// opensTo reports whether a shelf could be carried two cells from one in a heading. One cell is only a gap in a row.
func (s *Schedule) opensTo(c grid.Cell, heading grid.Heading) bool {
	for range 2 {
		if c = s.Grid.Beside[c][heading]; c == grid.None || s.resting.Get(c) != grid.None {
			return false
		}
	}
	return true
}

// RerouteFairly is Reroute for a robot whose old route will do. It also keeps that if the new one adds more in tolls
// than it saves in time.
func (s *Schedule) RerouteFairly(robot int, gain Time) bool {
	r, mark := &s.Robots[robot], s.Mark()
	toll, end := s.tollOf(r), r.Avail()
	rerouted := s.Reroute(robot, gain)
	if rerouted && s.tollOf(r)-toll > max(end-r.Avail(), 0) {
		s.Rollback(mark)
		return false
	}
	s.Keep()
	return rerouted
}

// tollOf sums the tolls of a robot's uncleared work.
func (s *Schedule) tollOf(r *Robot) (sum Time) {
	for i := r.Cleared + 1; i <= r.Work; i++ {
		if before, step := &r.Route[i-1], &r.Route[i]; !step.Kind.isAction() {
			due := s.search.traffic.tollsOn(before.Cell)
			sum += due.of(before.Kind.isAction(), before.Heading, step.Heading)
		}
	}
	return sum
}
