package direct

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// assign lets a robot wait under a shelf if it has more to do, or will block no passage there. If a sheltering robot may be what is in
// the way, all go home and the errand is tried again.
func (d *Direct) assign(robot int, errand schedule.Errand) bool {
	d.Shelter(d.Sheltering && (len(d.all[d.tourOf[robot]].shelves) > 1 || d.roomy(errand.To)))
	ok := d.Assign(robot, errand)
	d.Shelter(false)
	if !ok && d.Sheltering {
		d.gather()
		ok = d.Assign(robot, errand)
	}
	if ok {
		d.noteCrossings(robot)
	}
	return ok
}

// evict sends home a robot that shelters on a cell.
func (d *Direct) evict(c grid.Cell) {
	for robot := range d.Robots {
		if r := &d.Robots[robot]; d.Sheltering && r.Stranded() && r.Last() == c {
			d.SendHome(robot)
		}
	}
}

// gather sends home the robots that shelter, as far as they let each other pass.
func (d *Direct) gather() {
	for sent := true; sent; {
		sent = false
		for robot := range d.Robots {
			sent = d.Robots[robot].Stranded() && d.SendHome(robot) || sent
		}
	}
}

// dismiss sends home the robots that shelter beside a wall and have fallen idle, so that none blocks a passage for good.
func (d *Direct) dismiss(now float32) {
	for i := range d.all {
		t := &d.all[i]
		if r := &d.Robots[t.robot]; len(t.shelves) == 0 && t.start < now && r.Stranded() && !d.roomy(r.Last()) {
			d.SendHome(t.robot)
		}
	}
}

// roomy reports whether the eight cells round one are all open floor.
func (d *Direct) roomy(c grid.Cell) bool {
	for heading, side := range d.Grid.Beside[c] {
		if side == grid.None || d.Grid.Beside[side][(heading+1)&3] == grid.None {
			return false
		}
	}
	return true
}
