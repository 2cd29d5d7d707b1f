package fleet

import (
	"crest/node/drive"
	"crest/node/internal/link"
)

// Odometry takes a robot's pose. Unusable reports are counted and dropped.
func (c *Coordinator) Odometry(name string, report Odometry) {
	r := c.robotByName[name]
	if r == nil {
		c.dropReport(name, unknownRobot("odometry"))
		return
	}
	c.clock.reports++
	c.dropReport(name, r.TakeOdometry(report.Frame, report.Stamp, report.Pose))
}

// Status takes a robot's account of its progress and its lift. Unusable reports are counted and dropped.
func (c *Coordinator) Status(name string, status drive.Status) {
	r := c.robotByName[name]
	if r == nil {
		c.dropReport(name, unknownRobot("a status"))
		return
	}
	if drop := r.Malformed(status); drop != nil {
		c.dropReport(name, drop)
		return
	}
	c.watchOrigin(r, status.Epoch)
	if r.service != Removed && asksForInspection(status) {
		// It counts even if it is late, or a later status follows before the next Advance.
		r.incident.request = status.Fault
	}
	c.heedTurntable(r, status.Turntable)
	c.dropReport(name, r.TakeStatus(status, c.clearedWaypoints(r), c.isLoaded(r)))
}

func unknownRobot(report string) *link.Drop {
	return &link.Drop{Reason: "unknown_robot", What: report + " from a robot that is not in the fleet", Advice: "add the robot"}
}
