package direct

import (
	"slices"

	"crest/planner/internal/grid"
)

// The terms of the ties, in moves. They were fitted to generated layouts, and the fit is flat.
const (
	// needToll is the longest detour that a course makes round a shelf. Past that it needs the shelf away, and
	// the tie has needWeight.
	needToll   = 15
	needWeight = 20
	// usualWeight is the usual detour round a shelf. A tie that was heavier keeps the share fading of that at each look.
	usualWeight = 3
	fading      = 0.9
	// hopeToll is the mean toll of the course that a task may hope for, and hopeShare how much of its gain is believed.
	hopeToll  = 2
	hopeShare = 0.8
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
	var way course
	// A course that fails would search all that it can reach, which length does not.
	if found == ready || found == blocked && d.passable(at.Goal, settledShelves) && d.length(at.At, at.Goal, settledShelves) != grid.None {
		way = d.findCourse(shelf, needToll)
	}
	if way.took == 0 {
		way.took = straight*4/3 + 2*turn
	} else {
		k.bends, k.to.heading = &d.bends[way.first], way.last
		if d.tieTo(shelf, way); way.took > straight+1 {
			d.hope(shelf, way.took)
		}
	}
	if found == blocked && d.Occupant[at.Goal] == grid.None {
		if victim := d.sealed(shelf); victim != grid.None && d.pickups.has(victim) {
			d.tie(shelf, crossing{event: leaves(victim)}, needWeight)
		}
	}
	return int32(min(way.took+float32(timing.Lift+timing.Place)/float32(timing.Move)+usualDelay+0.5, farthest))
}

func (d *Direct) tieTo(shelf int32, way course) {
	for _, c := range way.crossings {
		weight := float32(usualWeight)
		if c.barred || c.event == leaves(d.Occupant[d.Shelves[shelf].Goal]) {
			weight = needWeight
		} else if i := slices.IndexFunc(d.formerTies, func(t tie) bool { return t.owned && t.event == c.event }); i >= 0 {
			weight = max(weight, fading*abs(d.formerTies[i].weight))
		}
		d.tie(shelf, c, weight)
	}
}

// hope shares what a quicker course would gain among the shelves that bar it. Its toll varies, so that each look
// may find another.
func (d *Direct) hope(shelf int32, took float32) {
	better := d.findCourse(shelf, hopeToll*(0.3+1.4*float32(d.random.Uint64()&255)/255))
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
	if other := shelfOf(c.event); c.event == leaves(other) {
		d.bind(shelf, tie{event: c.event, lead: leavingShare * c.after, weight: -weight, slope: slope}, 0)
	} else {
		d.bind(shelf, tie{event: c.event, lead: c.after + landingMargin, weight: weight, slope: slope}, float32(d.tasks[other].length))
	}
}
