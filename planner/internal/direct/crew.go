package direct

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// standing is what a robot is to the strategy.
type standing uint8

const (
	absent standing = iota
	working
	// parked robots get no errand and never leave the last cell of their route.
	parked
)

func standingOf(r *schedule.Robot) standing {
	switch {
	case r.IsFree():
		return working
	case r.Stranded():
		return parked
	default:
		return absent
	}
}

// holdOf is a robot's home or, if it parks, the end of its route, which is no spot while it shelters.
func holdOf(r *schedule.Robot) grid.Cell {
	if r.Parks {
		return r.Last()
	}
	return r.Home
}

// muster takes note if the robots that can work are not the same as in the last round.
func (d *Direct) muster() {
	same := d.standings != nil && len(d.standings) == len(d.Robots)
	for robot := 0; same && robot < len(d.Robots); robot++ {
		same = d.standings[robot] == standingOf(&d.Robots[robot])
	}
	if !same && d.recrew() {
		d.doubt()
	}
}

// recrew reads which robots can work and which cells are shut, and reports whether that has changed.
func (d *Direct) recrew() bool {
	standings, shut := make([]standing, len(d.Robots)), slices.Clone(d.Closed)
	for robot := range d.Robots {
		r := &d.Robots[robot]
		if standings[robot] = standingOf(r); standings[robot] == parked {
			shut[r.Last()] = true
		}
	}
	barred := slices.Clone(shut)
	for c, isHome := range d.IsHome {
		barred[c] = barred[c] || isHome || d.Forbidden != nil && d.Forbidden[c]
	}
	if slices.Equal(standings, d.standings) && slices.Equal(shut, d.shut) && slices.Equal(barred, d.barred) {
		return false
	}
	d.standings, d.shut, d.barred, d.regions, d.circuits = standings, shut, barred, nil, nil
	if slices.Contains(d.shut, true) || d.Grid.HasLanes() {
		d.findRegions()
	}
	d.keepTours(func(robot int) bool { return standings[robot] == working && !shut[holdOf(&d.Robots[robot])] })
	return true
}

// keepTours leaves one tour for each robot that works. The shelves of the others go back to wait.
func (d *Direct) keepTours(works func(robot int) bool) {
	for i := range d.all {
		if !works(d.all[i].robot) {
			d.disband(&d.all[i])
		}
	}
	old := d.all
	d.all, d.tourOf = nil, make([]int32, len(d.Robots))
	for robot := range d.Robots {
		t := tour{robot: robot}
		if len(old) > 0 && old[0].robot == robot {
			t, old = old[0], old[1:]
		}
		if works(robot) {
			t.origin = spotOf(d.Grid, d.Robots[robot].End())
			d.tourOf[robot], d.all = int32(len(d.all)), append(d.all, t)
			d.recount(d.tourOf[robot], 0)
		}
	}
}

func (d *Direct) findRegions() {
	d.regions = d.Grid.Regions(func(c grid.Cell) bool { return !d.shut[c] })
}

// readRobots copies the robots' progress into the tours, whose unit of time is the first robot's move.
func (d *Direct) readRobots() {
	timing := d.Robots[d.all[0].robot].Timing
	const turnsInErrand = 4
	d.handling = (timing.Lift + timing.Place + turnsInErrand*timing.Turn) / timing.Move
	perTick := 1 / float32(timing.Move)
	for i := range d.all {
		t := &d.all[i]
		r := &d.Robots[t.robot]
		t.start, t.pace = float32(max(r.Avail(), 0))*perTick, float32(r.Timing.Move)*perTick
		if end := r.End(); end != t.origin.cell {
			t.origin = spotOf(d.Grid, end)
			d.recount(int32(i), 0)
		}
	}
}

// reaches reports whether walls and closures let a robot get to a cell, and home from there.
func (d *Direct) reaches(robot int, c grid.Cell) bool {
	if d.regions == nil {
		return true
	}
	r := &d.Robots[robot]
	home := d.regions[holdOf(r)]
	if d.regions[c] != home && c != r.End() {
		return false
	}
	inRegion := func(c grid.Cell) bool { return c != grid.None && d.regions[c] == home }
	return inRegion(r.End()) || d.shut[r.End()] && slices.ContainsFunc(d.Grid.Next[r.End()][:], inRegion)
}

// servable reports whether a shelf's goal is open, and some robot reaches the shelf.
func (d *Direct) servable(shelf int32) bool {
	if d.barred[d.Shelves[shelf].Goal] {
		return false
	}
	for i := range d.all {
		if d.reaches(d.all[i].robot, d.Shelves[shelf].At) {
			return true
		}
	}
	return false
}

// mostFailures is how many robots may fail at one errand. A failure is a search of the whole floor.
const mostFailures = 3

// give commits an errand to the preferred robot or, failing that, to the one that is there first.
func (d *Direct) give(errand schedule.Errand, preferred int) bool {
	if d.Shelves[errand.Shelf].Robot != grid.None {
		return d.giveNamed(errand)
	}
	from := d.Shelves[errand.Shelf].At
	if d.sole != nil {
		return d.reaches(*d.sole, from) && d.assign(*d.sole, errand)
	}
	var failed []int
	for robot := preferred; len(failed) < mostFailures; robot = grid.None {
		if robot == grid.None || !d.reaches(robot, from) {
			if robot = d.soonestAt(errand.Shelf, failed); robot == grid.None {
				break
			}
		}
		if d.assign(robot, errand) {
			return true
		}
		if failed = append(failed, robot); d.regions == nil {
			d.findRegions()
		}
	}
	d.wantsRobot = true
	return false
}

func (d *Direct) soonestAt(shelf int32, except []int) int {
	from := d.Shelves[shelf].At
	field := d.Distances.To(from)
	best, soonest := grid.None, int64(0)
	candidates := len(d.due)
	if d.outOfTurn {
		candidates = len(d.all)
	}
	for tour := range int32(candidates) {
		if !d.outOfTurn {
			tour = d.due[tour]
		}
		robot := d.all[tour].robot
		r := &d.Robots[robot]
		arrival := int64(max(r.Avail(), 0)) + int64(field.From(r.End()))*int64(r.Timing.Move)
		if (best == grid.None || arrival < soonest) && d.reaches(robot, from) && !slices.Contains(except, robot) {
			best, soonest = robot, arrival
		}
	}
	return best
}
