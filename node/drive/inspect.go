package drive

import (
	"fmt"

	"crest/node/internal/faulttext"
)

const (
	// inspectionStop is how many seconds the robot stands, so that the fleet node sees where the alarm arose.
	inspectionStop = 2
	// answers is how many new trajectories show that the fleet node has been there to hear it.
	answers = 2
	// jumpDoubt is the share of the largest jump of a pose by which that pose may be wrong.
	jumpDoubt = 0.55
)

// inspection is the alarm for a contact that was possible. The fleet node keeps it, once it has heard of it.
type inspection struct {
	// off leads to the robot, or its load, from the nearest point of its route.
	off vector
	// beyond is true from the alarm until the robot is well within its cell again. within is true once it has been.
	beyond, within bool

	fault    string
	raisedAt float64
	heard    int
}

func (i *inspection) halts(clock float64) bool {
	return i.fault != "" && clock < i.raisedAt+inspectionStop
}

// answered takes a new trajectory, which came while the robot reported a fault.
func (i *inspection) answered(reported string) {
	if reported == i.fault {
		i.heard++
	}
}

// word returns the fault to report, given any other.
func (i *inspection) word(other string, clock float64) string {
	if i.heard >= answers && !i.halts(clock) {
		i.fault = ""
	}
	if i.halts(clock) || other == "" {
		return i.fault
	}
	return other
}

func (f *Follower) callForInspection(why string) {
	i := &f.inspection
	i.fault = fmt.Sprintf("%s: at (%.2f m, %.2f m) %s", faulttext.Inspect, f.seen.X, f.seen.Y, why)
	i.raisedAt, i.heard = f.clock, 0
}

// watchOutline raises the alarm when the robot, or its load, may reach over the edge of its cleared cells.
func (f *Follower) watchOutline() {
	i := &f.inspection
	if !f.located {
		return
	}
	i.off = f.offRoute()
	off, twist, jumps := i.off.Length(), f.twistReach(f.load.seenTwist), &f.base.Jumps
	doubt := jumpDoubt * jumps.Largest
	if off > 0 {
		// A pose that has jumped away from the line was wrong before or is wrong now, and doubt covers both.
		off -= clamp(jumps.Shift.Dot(i.off)/off, 0, min(off, 2*doubt))
	}
	reach := max(off-f.base.Deviation(), 0) + twist + doubt
	if f.isLoaded() {
		// The turntable follows a yaw that may be wrong.
		reach += f.twistReach(jumps.Yaw)
	}
	switch {
	case reach < (f.margin+doubt)/2:
		i.beyond, i.within = false, true
	case reach < f.margin || i.beyond:
	case !f.onRoute() || !i.within && !f.isLoaded():
		// A person has put it there. The fleet node judges from its odometry what it may touch.
		i.beyond = true
	default:
		i.beyond = true
		f.callForInspection(fmt.Sprintf("it may have reached over its cell's edge, which is %.3f m away: it was %.3f m off its line, "+
			"its shelf was twisted by %.3f rad, and its pose has jumped by up to %.3f m", f.margin, i.off.Length(), f.load.seenTwist, jumps.Largest))
	}
}
