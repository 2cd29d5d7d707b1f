package sites

import (
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func (e *editor) editRobots() {
	before, after := byName(e.old.Robots, robotName), byName(e.site.Robots, robotName)
	e.state.Robots = slices.DeleteFunc(e.state.Robots, func(r fleet.RobotRecord) bool {
		return before[r.Name] != nil && after[r.Name] == nil && e.dropRobot(r)
	})
	records := byName(e.state.Robots, robotRecordName)
	var added []fleet.RobotRecord
	for _, r := range e.site.Robots {
		switch was, record := before[r.Name], records[r.Name]; {
		case was != nil && was.At == r.At, record != nil && record.Home == r.At:
			continue
		case record == nil:
			added = append(added, newRobot(r.Name, r.At))
			e.change("robot %s is added on %v", r.Name, r.At)
		default:
			e.change("robot %s has its home on %v, and had it on %v", r.Name, r.At, record.Home)
			if record.Home = r.At; e.isHearsay(record) {
				record.Clearance, record.Reach = []fleet.Grant{{Cell: r.At}}, nil
			}
		}
		e.robotSources[r.Name] = r.Source
	}
	e.state.Robots = append(e.state.Robots, added...)
}

func newRobot(name string, home warehouse.Cell) fleet.RobotRecord {
	return fleet.RobotRecord{Name: name, Home: home, Service: fleet.InService, Clearance: []fleet.Grant{{Cell: home}}}
}

// isHearsay reports whether the old file is all that ever said where a robot is, so that the new one may say otherwise.
func (e *editor) isHearsay(r *fleet.RobotRecord) bool {
	record := e.state.Fleet
	return r.Epoch == 0 && r.Service != fleet.Removed && !record.Assembled && record.Behind == "" && !record.Recalling
}

// dropRobot reports whether a robot that has left the file can leave the state.
func (e *editor) dropRobot(r fleet.RobotRecord) bool {
	switch shelf := handledBy(&r); {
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
