package direct

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// assign lets a robot that has more to do wait for it under a shelf. If a sheltering robot may be what is in
// the way, all go home and the errand is tried again.
func (d *Direct) assign(robot int, errand schedule.Errand) bool {
	d.Shelter(d.Sheltering && len(d.all[d.tourOf[robot]].shelves) > 1)
	ok := d.Assign(robot, errand)
	d.Shelter(false)
	if !ok && d.Sheltering {
		d.gather()
		ok = d.Assign(robot, errand)
	}
	return ok
}

// evict sends home a robot that shelters on a cell.
func (d *Direct) evict(c grid.Cell) {
	for robot := range d.Robots {
		if r := &d.Robots[robot]; d.Sheltering && r.Stranded() && r.Route[len(r.Route)-1].Cell == c {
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

// dismiss sends home the robots that shelter and have fallen idle, so that none stands in a passage for good.
func (d *Direct) dismiss(now float32) {
	for i := range d.all {
		if t := &d.all[i]; t.start < now && d.Robots[t.robot].Stranded() {
			d.SendHome(t.robot)
		}
	}
}
