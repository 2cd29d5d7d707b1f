package release

// Carrying out a plan of whole carries.

import (
	"slices"

	"crest/planner/internal/carryplan"
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

const (
	// A carry is put off by one part in tailShare of what its chain of work is shorter than the longest.
	tailShare = 6
	// Another shelf's carry can start after one part in lagShare of the one that it needs.
	lagShare = 3
	// pairsInState is how many pairs of a robot and a carry are priced and matched in the time of one search state.
	pairsInState = 16
	// longWait, in moves, is too long to wait for a carry.
	longWait = 15
)

// Carrier is a schedule.Strategy. It gives out each carry once all that it needs are committed. The shelf then has a
// way between the others, and MLSIPP is free to find a better one.
type Carrier struct {
	*schedule.Schedule
	agenda
	// The matcher's shelves are the carries that are ready.
	matcher
	outward
	sakes
	offers []offer
	// vacated has the cells from which a shelf has yet to be lifted, with the earliest arrival of another.
	vacated map[grid.Cell]ticks
}

// offer is a carry that is ready.
type offer struct {
	// rests is when the shelf can be lifted, and opens when it could then leave without a wait on its way.
	rests, opens ticks
	handicap     int32
}

// NewCarrier prepares a plan that starts where the shelves will rest, as given. Call Review next.
func NewCarrier(s *schedule.Schedule, starts []grid.Cell, plan carryplan.Plan) *Carrier {
	c := &Carrier{Schedule: s, agenda: newAgenda(slices.Clone(starts), plan, nil), matcher: matcher{refused: make([][]int32, len(s.Robots))}}
	ends := slices.Clone(starts)
	for _, carry := range plan {
		ends[carry.Shelf] = carry.To()
	}
	c.sakes = newSakes(len(starts), func(shelf int) bool { return starts[shelf] != ends[shelf] })
	return c
}

// Round commits one carry.
func (c *Carrier) Round(horizon ticks) schedule.Outcome {
	if len(c.ready) == 0 {
		return schedule.Done
	}
	if c.assignCarry(horizon) {
		return schedule.Committed
	}
	if slices.ContainsFunc(c.Robots, func(r schedule.Robot) bool { return r.IsFree() && r.Avail() > horizon }) {
		return schedule.Waiting
	}
	if clear(c.refused); c.assignCarry(horizon) {
		return schedule.Committed
	}
	return schedule.Stuck
}

// assignCarry matches robots to the carries that are ready, and commits the cheapest pair whose robot is due.
func (c *Carrier) assignCarry(horizon ticks) bool {
	due := func(robot int) bool { return c.Robots[robot].Avail() <= horizon }
	c.robots = c.robots[:0]
	for robot := range c.Robots {
		if c.Robots[robot].IsFree() {
			c.robots = append(c.robots, robot)
		}
	}
	if !slices.ContainsFunc(c.robots, due) {
		return false
	}
	allDue := !slices.ContainsFunc(c.robots, func(robot int) bool { return !due(robot) })
	for c.findOffers(); ; {
		pairs := c.match(c.price)
		best := slices.IndexFunc(pairs, func(p pair) bool { return due(p.robot) && (allDue || c.isNear(p, horizon)) })
		if best < 0 {
			return false
		}
		robot, index := pairs[best].robot, pairs[best].shelf
		carry := c.plan[index]
		if !c.Assign(robot, schedule.Errand{Shelf: carry.Shelf, To: carry.To()}) {
			c.refused[robot] = append(c.refused[robot], index)
			continue
		}
		if c.commit(index); carry.From() == c.Shelves[carry.Shelf].Goal {
			c.noteAside(&c.agenda, carry.Shelf, carry.From())
		}
		return true
	}
}

// isNear reports whether a robot that set off at the horizon would not have to wait long for its carry. Until then
// it stays free for better or more urgent work.
func (c *Carrier) isNear(p pair, horizon ticks) bool {
	r := &c.Robots[p.robot]
	i, _ := slices.BinarySearch(c.ready, p.shelf)
	trip := c.distancesFrom(c.Schedule, r.End()).From(c.plan[p.shelf].From()) * r.Timing.Move
	return max(c.offers[i].rests, c.offers[i].opens-r.Timing.Lift) <= horizon+trip+longWait*r.Timing.Move
}

func (c *Carrier) findOffers() {
	timing := c.Robots[c.robots[0]].Timing
	if c.tails == nil {
		c.findTails(timing)
	}
	c.shelves, c.offers = c.ready, c.offers[:0]
	c.Expansions += int64(len(c.ready) * len(c.robots) / pairsInState)
	c.findVacated()
	var longest ticks
	for _, index := range c.ready {
		longest = max(longest, c.tails[index])
	}
	for _, index := range c.ready {
		carry := c.plan[index]
		o := offer{rests: c.RestsFrom(carry.Shelf), handicap: (longest - c.tails[index]) / tailShare}
		for i, cell := range carry.Way[1:] {
			// The carry may pass a cell before others do, but must not land before they have.
			clears := c.vacated[cell]
			if cell == carry.To() {
				clears = c.PassedAt(cell)
			}
			o.opens = max(o.opens, clears-ticks(i+1)*timing.Move)
		}
		c.offers = append(c.offers, o)
	}
	c.rankOffers()
}

func (c *Carrier) findVacated() {
	c.vacated = map[grid.Cell]ticks{}
	for _, r := range c.Robots {
		for _, step := range r.Route[:min(r.Work+1, len(r.Route))] {
			if step.Kind == schedule.Lift {
				c.vacated[step.Cell] = max(c.vacated[step.Cell], step.Depart+c.Gap)
			}
		}
	}
}

// findTails estimates, for each carry, the longest chain of work that waits for it.
func (c *Carrier) findTails(timing schedule.Timing) {
	c.tails = make([]ticks, len(c.plan))
	for i, carry := range slices.Backward(c.plan) {
		whole := timing.Lift + timing.Place + 2*timing.Turn + ticks(len(carry.Way)-1)*timing.Move
		c.tails[i] = whole
		for _, next := range c.followers[i] {
			lag := whole
			if c.plan[next].Shelf != carry.Shelf {
				lag = whole / lagShare
			}
			c.tails[i] = max(c.tails[i], lag+c.tails[next])
		}
	}
}

// rankOffers handicaps carries by the first rank that waits for each.
func (c *Carrier) rankOffers() {
	first, last := c.ranks(c.Schedule, &c.agenda)
	if !first.Before(last) {
		return
	}
	urgency := make([]schedule.Rank, len(c.plan))
	for i, carry := range slices.Backward(c.plan) {
		if urgency[i] = last; c.lends(carry.Shelf) {
			urgency[i] = c.Shelves[carry.Shelf].Rank
		}
		for _, next := range c.followers[i] {
			if urgency[next].Before(urgency[i]) {
				urgency[i] = urgency[next]
			}
		}
	}
	for i, handicap := range handicaps(urgency, c.ready) {
		c.offers[i].handicap += handicap
	}
}

// price is when a robot could set off with each shelf.
func (c *Carrier) price(robot int, costs []int32) {
	r := &c.Robots[robot]
	avail, timing, here := max(r.Avail(), 0), r.Timing, c.distancesFrom(c.Schedule, r.End())
	for i, o := range c.offers {
		carry := c.plan[c.ready[i]]
		distance := here.From(carry.From())
		if distance >= grid.Unreachable || !c.MayTake(robot, carry.Shelf) {
			costs[i] = forbidden
			continue
		}
		trip := distance*timing.Move + c.turning(r, carry.Way)
		ready := max(avail+trip, o.rests) + timing.Lift
		if distance == 0 && c.StillHolds(robot, carry.Shelf) {
			ready = avail + trip - timing.Place
		}
		costs[i] = max(ready, o.opens) + o.handicap
	}
}

// turning is the time that a robot would spend on turns until it sets off along a way, if the floor were open.
func (c *Carrier) turning(r *schedule.Robot, way []grid.Cell) ticks {
	from, to := c.Grid.Point(r.End()), c.Grid.Point(way[0])
	first, last := r.Route[r.Work].Heading, c.Grid.Toward(way[0], way[1])
	across, along := grid.East, grid.South
	if to.X < from.X {
		across = grid.West
	}
	if to.Y < from.Y {
		along = grid.North
	}
	turn := func(from, to grid.Heading) ticks {
		return [4]ticks{0, r.Timing.Turn, r.Timing.Reverse, r.Timing.Turn}[(from-to)&3]
	}
	switch {
	case from == to:
		return turn(first, last)
	case from.X == to.X:
		return turn(first, along) + turn(along, last)
	case from.Y == to.Y:
		return turn(first, across) + turn(across, last)
	}
	return r.Timing.Turn + min(turn(first, across)+turn(along, last), turn(first, along)+turn(across, last))
}
