package sites

import (
	"cmp"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// robotEditor knows the homes that the old file and the new one give by themselves.
type robotEditor struct {
	*editor
	oldHomes, homes map[string]*warehouse.Cell
	// Like oldHomes, oldEntries have their cells as they were numbered.
	oldEntries map[string]*warehouse.Robot
}

func (e *editor) editRobots() {
	r := robotEditor{e, homesOf(e.stored.Site), homesOf(e.site), byName(e.stored.Site.Robots, robotName)}
	before, after := byName(e.old.Robots, robotName), byName(e.site.Robots, robotName)
	e.state.Robots = slices.DeleteFunc(e.state.Robots, func(record fleet.RobotRecord) bool {
		return before[record.Name] != nil && after[record.Name] == nil && e.dropRobot(record)
	})
	records := byName(e.state.Robots, robotRecordName)
	var added []fleet.RobotRecord
	for i := range e.site.Robots {
		now := &e.site.Robots[i]
		was, record := before[now.Name], records[now.Name]
		switch changed := was == nil || was.At != now.At || !sameCell(was.Home, now.Home); {
		case record == nil && changed && was != nil:
			e.keepDeleted("robot", now.Name)
		case record == nil && changed:
			added = append(added, newRobot(*now, now.Home))
			e.change("robot %s is added on %s", now.Name, e.site.Floor.Describe(now.At))
			e.robotSources[now.Name] = now.Source
		case record != nil && changed:
			r.alter(record, was, now)
		case record != nil && now.Home == nil:
			r.followParking(record, now)
		}
	}
	e.state.Robots = append(e.state.Robots, added...)
}

func sameCell(a, b *warehouse.Cell) bool { return a == b || a != nil && b != nil && *a == *b }

// newRobot parks unless it is given a home. If the floor has no parking, chooseHomes then gives it one.
func newRobot(r warehouse.Robot, home *warehouse.Cell) fleet.RobotRecord {
	return fleet.RobotRecord{
		Name: r.Name, Vehicle: r.Vehicle, Home: *cmp.Or(home, &r.At), Parks: home == nil, Service: fleet.InService, Clearance: []fleet.Grant{{Cell: r.At}},
	}
}

// alter applies a changed entry. was is nil for a robot that the store has, and the old file had not.
func (r robotEditor) alter(record *fleet.RobotRecord, was, now *warehouse.Robot) {
	moved, newHome := was == nil || was.At != now.At, was == nil || !sameCell(was.Home, now.Home)
	if moved && r.isHearsay(record) && placeOf(record) != now.At {
		record.Clearance, record.Reach, r.robotSources[now.Name] = []fleet.Grant{{Cell: now.At}}, nil, now.Source
		r.change("robot %s starts on %s", now.Name, r.site.Floor.Describe(now.At))
	}
	if moved && record.Parks && record.Service == fleet.Removed && record.Home != now.At {
		record.Home = now.At
		r.change("robot %s comes back on %s", now.Name, r.site.Floor.Describe(now.At))
	}
	switch home := r.homes[now.Name]; {
	case now.Home != nil && newHome, now.Home == nil && sameCell(home, &now.At):
		r.setHome(record, now, home)
	case home == nil && newHome:
		r.setHome(record, now, nil)
	case now.Home == nil:
		r.followParking(record, now)
	}
}

// followParking is for a robot whose entry has no home, when parking appears or goes.
func (r robotEditor) followParking(record *fleet.RobotRecord, now *warehouse.Robot) {
	had, has := r.stored.Site.Floor.HasParking(), r.site.Floor.HasParking()
	if had && !has && record.Parks {
		// Its new home is to be here, or near.
		record.Home = now.At
	}
	if had || !has {
		return
	}
	// Only where the file gave it its home can one that was given at run time be told from that.
	if was := r.oldEntries[now.Name]; was != nil && sameCell(r.oldHomes[now.Name], &was.At) && record.Home != plus(was.At, r.shifted) {
		r.change("robot %s keeps the home %s, which the file did not give it", now.Name, r.site.Floor.Describe(record.Home))
	} else {
		r.setHome(record, now, nil)
	}
}

// setHome has a robot park if home is nil.
func (r robotEditor) setHome(record *fleet.RobotRecord, now *warehouse.Robot, home *warehouse.Cell) {
	floor, had := r.site.Floor, "parked"
	if !record.Parks {
		had = "had it on " + floor.Describe(record.Home)
	}
	switch {
	case home == nil && !record.Parks:
		r.change("robot %s parks, and had its home on %s", now.Name, floor.Describe(record.Home))
		record.Parks = true
	case home != nil && (record.Parks || record.Home != *home):
		r.change("robot %s has its home on %s, and %s", now.Name, floor.Describe(*home), had)
		record.Home, record.Parks = *home, false
	default:
		return
	}
	r.robotSources[now.Name] = now.Source
}

// isHearsay reports whether the old file is all that ever said where a robot is, so that the new one may say otherwise.
func (e *editor) isHearsay(r *fleet.RobotRecord) bool {
	record := e.state.Fleet
	return r.Epoch == 0 && r.Service != fleet.Removed && !record.Assembled && record.Behind == "" && !record.Recalling
}

// dropRobot reports whether a robot that has left the file can leave the state.
func (e *editor) dropRobot(r fleet.RobotRecord) bool {
	job := slices.IndexFunc(e.state.Jobs, func(job fleet.JobRecord) bool { return isOpen(&job) && job.Robot == r.Name })
	switch shelf := handledBy(&r); {
	case job >= 0:
		e.conflict(e.source("robots", wholeKey), "robot %q is gone from the file, but job %d names it; let that job end, or cancel it", r.Name, e.state.Jobs[job].ID)
		return false
	case shelf != "":
		e.conflict(e.source("robots", wholeKey), "robot %q is gone from the file, but holds shelf %q or may have lifted it; "+
			"take it out of service first, or mark it as removed", r.Name, shelf)
		return false
	case r.Service == fleet.Removed || e.isHearsay(&r):
		e.change("robot %s is deleted", r.Name)
	case e.state.Fleet.Behind != "":
		e.change("robot %s is deleted; see that it is off the floor before you confirm the store", r.Name)
	default:
		e.dropped = append(e.dropped, r)
		e.change("robot %s is deleted; these cells are closed until you reopen them, once it is off the floor: %s", r.Name, some(cellsOf(&r)))
	}
	return true
}

// cellsOf lists the cells that a robot may be on, or touch.
func cellsOf(r *fleet.RobotRecord) (cells []warehouse.Cell) {
	for _, grant := range r.Clearance {
		cells = append(cells, grant.Cell)
	}
	cells = slices.Compact(cells)
	for _, cell := range r.Reach {
		if !slices.Contains(cells, cell) {
			cells = append(cells, cell)
		}
	}
	return cells
}
