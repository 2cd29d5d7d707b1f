package commission

import (
	"fmt"
	"math"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/internal/gauge"
)

const (
	// listening is how long the standing base is heard before anything is asked of it.
	listening = 10
	// leastRate is the fewest reports a second that a robot can be steered by.
	leastRate = 9.5
)

// survey checks what can be checked without a command, and halts unless all of that passes.
func (p *Procedure) survey() {
	first, from := p.reading, p.now
	var poseAge, jointsAge time.Duration
	p.hold(Command{Silent: true}, listening, func() bool {
		if p.reading.HasPose {
			poseAge = max(poseAge, p.reading.PoseAge)
		}
		if p.reading.HasLift {
			jointsAge = max(jointsAge, p.reading.JointsAge)
		}
		return false
	})
	r := p.reading
	p.judgeStream("odometry", r.HasPose, r.Pose.X+r.Pose.Y+r.Pose.Yaw, float64(r.Poses-first.Poses)/(p.now-from), poseAge,
		"Publish the pose, with an orientation, in the map frame or in one that can be placed in it.")
	p.judgeStream("joint states", r.HasLift, r.LiftHeight+r.Turntable, float64(r.Joints-first.Joints)/(p.now-from), jointsAge,
		"Publish the position of the lift, and set lift_joint to its name.")
	p.steady = append(p.steady, period{from, p.now})
	p.measurePose()
	if result, advice := p.unready(from); result != "" {
		p.fail("at rest", result, advice)
	} else if r.HasPose && r.HasLift {
		p.pass("at rest", "it stands with its lift down")
	}
	p.halted = p.halted || slices.ContainsFunc(p.report.Findings, Finding.Failed)
}

// judgeStream takes the sum of the latest values, and the greatest age that they have had.
func (p *Procedure) judgeStream(check string, heard bool, sum, rate float64, oldest time.Duration, advice string) {
	result := fmt.Sprintf("%.0f Hz, and never older than %d ms", rate, oldest.Milliseconds())
	switch {
	case !heard:
		p.fail(check, "none that can be used", advice)
	case !gauge.Finite(sum):
		p.fail(check, "a value is missing or not finite", advice)
	case rate < leastRate:
		p.fail(check, result, "Publish at 10 Hz at the least, and better at 50 Hz.")
	default:
		p.judge(check, result, oldest <= p.setup.Hardware.StaleAfter,
			"That is beyond stale_after. Mend the link, or stamps that do not advance. A simulated base needs use_sim_time.")
	}
}

// unready says why the base must not start, if there is a reason.
func (p *Procedure) unready(since float64) (result, advice string) {
	r := p.reading
	rate := func(s series) float64 { return math.Abs(s.between(since, p.now).rate()) }
	switch {
	case r.SafetyStop:
		return "its safety stop is on", "Release it. The input must be true only while the base is held."
	case r.Shelf == drive.ShelfPresent || r.HasShelfOffset:
		return "it reports a shelf", "Move the robot clear of all shelves. If it is clear, mend the sensor."
	case r.HasLift && math.Abs(r.LiftHeight) > gauge.LiftEnd*p.setup.Hardware.LiftStroke:
		return fmt.Sprintf("the lift reads %.4g", r.LiftHeight), "Lower the lift. It must read 0 when it is down."
	case math.Hypot(rate(p.log.forward), rate(p.log.sideways)) > 0.01+p.found.noise || rate(p.log.yaw) > 0.02+p.found.yawNoise:
		return "its pose is moving", "Stop whatever drives it. If it stands, mend the drift of its localisation."
	}
	return "", ""
}
