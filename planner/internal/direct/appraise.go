package direct

import (
	"slices"

	"crest/planner/internal/grid"
)

// The terms of the ties, in moves. They were fitted to generated layouts, and the fit is flat.
const (
	// needToll is the longest detour that a course makes round a shelf. Past that it needs the shelf away, the
	// tie has needWeight, and the task is taken to be needDelay longer.
	needToll   = 15
	needWeight = 20
	needDelay  = 10
	// usualWeight is the usual detour round a shelf, to which one that lands adds hindranceShare of its hindrance.
	usualWeight    = 2
	hindranceShare = 0.4
	// hopeToll is the mean toll of the course that a task may hope for, and hopeShare scales what that would gain.
	hopeToll  = 2
	hopeShare = 1.1
	// A tie sets in over blur moves, and blurGrowth more for each that it lies ahead.
	blur       = 20
	blurGrowth = 0.1
	// usualDelay is what other robots add to an errand.
	usualDelay = 2
)

// appraise ties a task to the shelves on its course and on a better one, and returns its length with its turns.
// shortest is the length of its way round walls alone.
func (d *Direct) appraise(shelf int32, found status, shortest int32) (length int32) {
	at, k, timing := d.Shelves[shelf], &d.tasks[shelf], d.Robots[d.all[0].robot].Timing
	straight, turn := float32(shortest), float32(timing.Turn)/float32(timing.Move)
	if k.from.X != k.to.X && k.from.Y != k.to.Y {
		straight += turn
	}
	d.formerTies = append(d.formerTies[:0], d.ties[shelf]...)
	d.unbind(shelf)
	k.hindrance = d.hindrance(at.Goal)
	var way course
	// A course that fails would search all that it can reach, which length does not.
	if found == ready || found == blocked && d.passable(at.Goal, settledShelves) && d.length(at.At, at.Goal, settledShelves) != grid.None {
		way = d.findCourse(shelf, found, needToll)
	}
	took := straight*4/3 + 2*turn
	if way.took > 0 {
		k.bends, k.to.heading = &d.bends[way.first], way.last
		if took = way.took + needDelay*d.tieTo(shelf, found, way); took > straight+1 {
			d.hope(shelf, found, took)
		}
	}
	if found == blocked && d.Occupant[at.Goal] == grid.None {
		d.tieToSealed(shelf)
	}
	k.fragile = found != ready || slices.ContainsFunc(d.ties[shelf], func(t tie) bool { return t.owned && abs(t.weight) > needWeight/2 })
	return int32(min(took+float32(timing.Lift+timing.Place)/float32(timing.Move)+usualDelay+0.5, farthest))
}

// tieTo ties a task to the shelves on its course, and counts those that bar it.
func (d *Direct) tieTo(shelf int32, found status, way course) (barring float32) {
	for _, c := range way.crossings {
		weight := float32(usualWeight)
		switch other := shelfOf(c.event); {
		case c.barred:
			weight, barring = needWeight, barring+1
		case other == d.Occupant[d.Shelves[shelf].Goal]:
			weight = needWeight
		case c.event == lands(other):
			weight += hindranceShare * d.tasks[other].hindrance
		}
		d.tie(shelf, c, max(weight, d.learnt(c, found)))
	}
	return barring
}

// tieToSealed ties a task to the shelf that its delivery would wall in, if there is one.
func (d *Direct) tieToSealed(shelf int32) {
	if victim := d.sealed(shelf); victim != grid.None && d.pickups.has(victim) {
		c := crossing{event: leaves(victim), after: float32(d.tasks[shelf].length) / 2}
		c.barred = d.events[c.event].at > d.events[leaves(shelf)].at+leavingShare*c.after
		d.tie(shelf, c, max(needWeight, d.learnt(c, blocked)))
	}
}

// learnt is the weight that a tie takes over from the last look. It grows while the tours break an order without
// which the task has no way, since that would put the task off until the end.
func (d *Direct) learnt(c crossing, found status) float32 {
	const fading, fadingIfBlocked, growth, most = 0.9, 0.97, 1.3, 150
	i := slices.IndexFunc(d.formerTies, func(t tie) bool { return t.owned && t.event == c.event })
	switch {
	case i < 0:
		return 0
	case found != blocked:
		return fading * abs(d.formerTies[i].weight)
	case c.barred:
		return min(growth*abs(d.formerTies[i].weight), most)
	default:
		return fadingIfBlocked * abs(d.formerTies[i].weight)
	}
}

// hope shares what a quicker course would gain among the shelves that bar it. Its toll varies, so that each look
// may find another.
func (d *Direct) hope(shelf int32, found status, took float32) {
	better := d.findCourse(shelf, found, hopeToll*(0.3+1.4*float32(d.random.Uint64()&255)/255))
	barring := slices.DeleteFunc(better.crossings, func(c crossing) bool { return !c.barred })
	for _, c := range barring {
		if took > better.took {
			d.tie(shelf, c, hopeShare*(took-better.took)/float32(len(barring)))
		}
	}
}

// tie makes a task pay weight if the timetable bars a crossing.
func (d *Direct) tie(shelf int32, c crossing, weight float32) {
	slope := 1 / (blur + blurGrowth*max(d.events[leaves(shelf)].at-d.present, 0))
	if c.event == leaves(shelfOf(c.event)) {
		d.bind(shelf, tie{event: c.event, lead: leavingShare * c.after, weight: -weight, slope: slope})
	} else {
		d.bind(shelf, tie{event: c.event, lead: c.after + landingMargin, weight: weight, slope: slope})
	}
}
