package drive

import (
	"fmt"
	"math"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/faulttext"
)

const (
	// inspectionStop is how many seconds the robot stands, so that the fleet node sees where the alarm arose.
	inspectionStop = 2
	// answers is how many new trajectories show that the fleet node has been there to hear it.
	answers = 2
	// A pose may be wrong by this share of its largest jump, or by so many times its noise.
	jumpDoubt, noiseDoubt = 0.7, 4.6
	// These are shares of the margin: the most doubt without a jump to show it, and the least for an empty robot,
	// which seldom has a reason to be off its line.
	mostDoubt, emptyDoubt = 0.8, 0.36
	emptyCaution          = 1.25
	// hindsight is the seconds over which a close call fades. A later jump may show that it was closer than it seemed.
	hindsight = 120
	// The reach is averaged over smoothing seconds. An alarm's cause is over when it has been small for calm.
	smoothing, calm = 0.25, 5
)

// inspection is the alarm for a contact that was possible. The fleet node keeps it, once it has heard of it.
type inspection struct {
	// off leads to the robot, or its load, from the nearest point of its route.
	off vector
	// beyond is true from the alarm until the robot is well within its cell again. within is true once it has been.
	beyond, within bool

	// peak is how far out it has lately seemed to reach, with this load.
	// reported is what that was at the last alarm, which arose on place.
	peak, reported   float64
	smooth, calmFrom float64
	place            vector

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

// Unheard returns the request for an inspection that the fleet node may not have heard yet, or "".
// Keep it where it outlives the process, and give it to the next follower's Repeat.
func (f *Follower) Unheard() string { return f.inspection.fault }

// Repeat makes a request that was Unheard, until the fleet node has heard it.
func (f *Follower) Repeat(request string) {
	f.inspection.fault, f.inspection.raisedAt, f.inspection.heard = request, f.clock, 0
}

func (f *Follower) callForInspection(why string) {
	f.Repeat(fmt.Sprintf("%s: at (%.2f m, %.2f m) %s", faulttext.Inspect, f.seen.X, f.seen.Y, why))
}

// poseDoubt is how far the pose may be wrong without showing it.
func (f *Follower) poseDoubt() float64 {
	most := mostDoubt * f.loadedMargin
	doubt := max(jumpDoubt*f.base.Jumps.Largest, min(noiseDoubt*f.base.UsualNoise(), most))
	if response := f.base.Response(); response.Weak || response.Late && response.Delay > reckon.UsualDelay {
		// A base that is this much worse than its settings is not trusted in its pose either.
		doubt = max(doubt, most)
	}
	if !f.isLoaded() {
		doubt = max(emptyCaution*doubt, emptyDoubt*f.margin)
	}
	return doubt
}

// seemingOffset is how far the robot, or its load, is from its line, if the pose is right.
func (f *Follower) seemingOffset() float64 {
	off, jumps := f.inspection.off, &f.base.Jumps
	reach := off.Length()
	if reach > 0 {
		// A pose that has jumped away from the line was wrong before or is wrong now, and the doubt covers both.
		reach -= reckon.Clamp(jumps.Shift.Dot(off)/reach, 0, jumps.Largest)
	}
	return max(reach-f.base.Deviation(), 0)
}

// seemingTwist is how much further its load's corners reach.
func (f *Follower) seemingTwist() float64 {
	if !f.isLoaded() || f.turn.mayStandDiagonal() {
		return 0
	}
	// The turntable follows a yaw that may be wrong.
	return f.twistReach(f.load.seenTwist) + f.twistReach(f.base.Jumps.Yaw)
}

// unseenReach is how far the robot is from its route if its pose has frozen.
func (f *Follower) unseenReach() float64 {
	unshown := f.base.Unshown()
	// A veer that is not known yet takes it to the side.
	return f.offRoute(f.seen.Plus(1, unshown)).Length() + f.base.VeerDeviation()*unshown.Dot(unshown)/4
}

// reportUnseen raises the alarm for a stalled robot whose commands may have taken it out of its room, and to its cell's edge.
// It waits for a probe to fail, as a pose that moves on from where it stood shows that the robot has gone nowhere.
func (f *Follower) reportUnseen() {
	// A yaw that follows makes a deadband far more likely than a frozen pose, and that takes some probes to find.
	const deadbandProbes = 8
	s, doubt := &f.stall, f.poseDoubt()
	due := s.answers < 0 || s.answers >= deadbandProbes
	if due && s.reach > max(f.room(), f.margin-doubt) && s.reach > s.reported+f.margin/4 {
		s.reported = s.reach
		f.callForInspection(fmt.Sprintf("its pose stopped following its commands. If that pose has frozen, it may have reached over its cell's edge, "+
			"which is %.3f m away: its commands took it %.3f m out, and the pose may be wrong by %.3f m", f.margin, s.reach, doubt))
	}
}

// watchOutline raises the alarm when the robot, or its load, may reach over the edge of its cleared cells.
func (f *Follower) watchOutline() {
	i := &f.inspection
	if !f.located {
		return
	}
	i.off = f.offRoute(f.seen)
	doubt := f.poseDoubt()
	// Noise comes and goes quicker than an excursion does. A twist may be as quick, and is measured well enough to count at once.
	now := f.seemingOffset()
	if f.turn.phase != notTurning {
		// The four cells beside it are its own, and the corners of the others are that much further off.
		now /= math.Sqrt2
	}
	i.smooth += min(f.elapsed/smoothing, 1) * (now - i.smooth)
	seeming := max(min(i.smooth, now), now-2*f.base.Noise()) + f.seemingTwist()
	if seeming >= (f.margin-doubt)/2 {
		i.calmFrom = f.clock
	}
	i.peak = max(i.peak*(1-f.elapsed/hindsight), seeming)
	// Someone may have cleared the alarm by now. So it is raised again if things get worse, or go on beside other shelves.
	renewed := i.peak > i.reported+f.margin/8 || seeming+doubt >= f.margin && f.seen.Plus(-1, i.place).Length() > f.route.cell/2
	switch {
	case i.beyond && f.clock > i.calmFrom+calm:
		i.beyond, i.peak = false, 0
	case i.beyond && (!renewed || !f.onRoute()):
	case i.peak+doubt < f.margin:
		i.within = true
	case !f.onRoute() || !i.within && !f.isLoaded() && f.status.Reached == 0:
		// A person has put it there. The fleet node judges from its odometry what it may touch.
		i.beyond, i.reported, i.place = true, i.peak, f.seen
	default:
		i.beyond, i.reported, i.place = true, i.peak, f.seen
		f.callForInspection(fmt.Sprintf("it may have reached over its cell's edge, which is %.3f m away: by its pose, and any twist, "+
			"it was %.3f m out, and that pose may be wrong by %.3f m", f.margin, i.peak, doubt))
	}
}
