package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Faults is a set of things that go wrong, all of which heal by themselves. The empty value is NoFaults.
type Faults string

const (
	// NoFaults is a fleet that does just what it is told.
	NoFaults Faults = "none"
	// Delays are stops, slow driving and slow lifts. They depend on the seed and the clock alone.
	Delays Faults = "delays"
	// Storm is every fault of robots, messages, clocks and processes, for a time, and then none.
	Storm Faults = "storm"
)

// ParseFaults reads none, delays or storm.
func ParseFaults(name string) (Faults, error) {
	if faults := Faults(name); faults == NoFaults || faults == Delays || faults == Storm {
		return faults, nil
	}
	return "", &warehouse.InputError{Reason: fmt.Sprintf("unknown faults %q: use none, delays or storm", name)}
}

const (
	never = time.Duration(math.MaxInt64)
	// delayGap is the mean time from the end of one delay of a robot to its next, in seconds.
	delayGap = 90
	// slowLift is within the follower's time-out.
	slowLift = 0.4
	// spoiltLiftShare of lifts and places fail in a storm, and poseNoise cells is the deviation of its odometry.
	spoiltLiftShare = 0.15
	poseNoise       = 0.015
)

// Each use of the seed has its own stream, so that none disturbs another. A robot adds its index.
const (
	scheduleStream = iota << 32
	diceStream
	coordinatorStream
	baseStream
)

// stormLength is about as long as the job would take on a small floor, and half of that on a large one.
func stormLength(scenario *warehouse.Scenario) time.Duration {
	moves := 0
	for _, s := range scenario.Shelves {
		if s.Goal() != s.At || s.Area != "" {
			moves++
		}
	}
	return time.Minute + 40*time.Second*time.Duration(moves)/time.Duration(max(len(scenario.Robots), 1))
}

// robotFaults is what is wrong with one robot, and until when.
type robotFaults struct {
	// schedule draws the episodes, and dice whatever depends on what the robot does.
	schedule, dice *rand.Rand
	nextEpisode    time.Duration

	stalledUntil, slowUntil, slowLiftUntil time.Duration
	slowPace                               float64
	silentUntil, badLinkUntil              time.Duration
	notFiniteUntil, wrongFrameUntil        time.Duration
	// downUntil is when a follower that has died starts again.
	downUntil, bootedAt time.Duration
	clockOffset         time.Duration

	// These spoil the present travel of the lift. failures counts those spoilt in a row.
	jammed, blindSensor bool
	jamHeight           float64
	failures            int
	// forgiven is what that count was before the last travel that was not spoilt.
	forgiven int
	// brokenLift spoils every travel.
	brokenLift bool
}

func (rf *robotFaults) pace(now time.Duration) float64 {
	switch {
	case now < rf.stalledUntil:
		return 0
	case now < rf.slowUntil:
		return rf.slowPace
	}
	return 1
}

func (rf *robotFaults) liftPace(now time.Duration) float64 {
	if now < rf.slowLiftUntil {
		return slowLift
	}
	return 1
}

func between(random *rand.Rand, low, high float64) time.Duration {
	return seconds(low + (high-low)*random.Float64())
}

func (f *Fleet) startFaults(r *robot) {
	rf := &r.faults
	rf.schedule = rand.New(rand.NewPCG(f.config.Seed, scheduleStream+uint64(r.index)))
	rf.dice = rand.New(rand.NewPCG(f.config.Seed, diceStream+uint64(r.index)))
	switch f.faults {
	case Delays:
		rf.nextEpisode = f.now + seconds(delayGap*rf.schedule.ExpFloat64())
	case Storm:
		r.pose.Yaw = math.Pi * (2*rf.schedule.Float64() - 1)
		rf.nextEpisode = f.now + between(rf.schedule, 0, 20)
	default:
		rf.nextEpisode = never
	}
}

func (f *Fleet) updateFaults(r *robot) {
	rf := &r.faults
	if r.follower == nil && f.now >= rf.downUntil {
		f.boot(r)
	}
	switch {
	case f.now < rf.nextEpisode:
	case f.faults == Delays:
		end := rf.delay(rf.nextEpisode)
		rf.nextEpisode = end + seconds(delayGap*rf.schedule.ExpFloat64())
	case f.now < f.calmAt:
		f.strike(r)
		// Episodes overlap. In a large fleet each robot has fewer, or none would ever be left to work.
		rf.nextEpisode = f.now + seconds(float64(10+len(f.robots))*rf.schedule.ExpFloat64())
	default:
		rf.nextEpisode = never
	}
}

// delay starts a delay and returns its end.
func (rf *robotFaults) delay(start time.Duration) time.Duration {
	until, low, high := &rf.stalledUntil, 1.0, 8.0
	switch draw := rf.schedule.Float64(); {
	case draw < 0.15:
		low, high = 30, 90
	case draw < 0.30:
		until, low, high = &rf.slowUntil, 20, 60
		rf.slowPace = 0.4 + 0.3*rf.schedule.Float64()
	case draw < 0.45:
		until, low, high = &rf.slowLiftUntil, 20, 60
	}
	end := start + between(rf.schedule, low, high)
	*until = max(*until, end)
	return end
}

// strike starts one episode of a storm.
func (f *Fleet) strike(r *robot) {
	rf := &r.faults
	extend := func(until *time.Duration, low, high float64) {
		*until = max(*until, f.now+between(rf.schedule, low, high))
	}
	timeout := f.config.SilenceTimeout.Seconds()
	switch rf.schedule.IntN(12) {
	case 0, 1, 2:
		rf.delay(f.now)
	case 3, 4:
		extend(&rf.silentUntil, 0.5*timeout, 4*timeout)
	case 5, 6, 7:
		extend(&rf.badLinkUntil, 3, 30)
	case 8:
		extend(&rf.notFiniteUntil, 0.1, 1.5*timeout)
	case 9:
		extend(&rf.wrongFrameUntil, 0.1, 1.5*timeout)
	case 10:
		r.follower = nil
		extend(&rf.downUntil, 0.1, 1.5*timeout)
	case 11:
		rf.clockOffset += between(rf.schedule, -600, 600)
	}
}

// spoilLift decides the fate of a travel that starts towards target.
func (f *Fleet) spoilLift(r *robot, target float64) {
	rf := &r.faults
	returning := rf.jammed || rf.blindSensor
	rf.jammed, rf.blindSensor = false, false
	if returning || target != 0 && target != 1 {
		return
	}
	if rf.brokenLift {
		rf.jammed, rf.jamHeight = true, 0.2+0.6*(1-target)
		return
	}
	s := f.shelfOver(r)
	if s != nil && f.base.isFlawed() && math.Abs(target-r.height) < 0.1 {
		// That travel was called off, so the failures before it are still in a row.
		rf.failures = max(rf.failures, rf.forgiven)
	}
	if s == nil || math.Abs(target-r.height) < 0.9 {
		return
	}
	if f.now >= f.calmAt || max(rf.failures, s.failures)+1 >= f.config.LiftAttempts || rf.dice.Float64() > spoiltLiftShare*float64(1+2*rf.failures) {
		rf.forgiven, rf.failures, s.failures = max(rf.failures, s.failures), 0, 0
		return
	}
	rf.failures++
	s.failures++
	if target == 1 && rf.dice.IntN(3) == 0 {
		rf.blindSensor = true
	} else {
		rf.jammed, rf.jamHeight = true, 0.1+0.8*rf.dice.Float64()
	}
}

func (f *Fleet) spoilOdometry(r *robot, o *fleet.Odometry) {
	rf := &r.faults
	// A flawed base has noise of its own, which its follower sees too.
	if f.now < f.calmAt && !f.base.isFlawed() {
		o.Pose.X += poseNoise * f.floor.Frame.Pitch * rf.dice.NormFloat64()
		o.Pose.Y += poseNoise * f.floor.Frame.Pitch * rf.dice.NormFloat64()
		o.Pose.Yaw += poseNoise * rf.dice.NormFloat64()
	}
	if f.now < rf.notFiniteUntil {
		o.Pose.X = math.NaN()
	}
	if f.now < rf.wrongFrameUntil {
		// One cell off is the worst: it would pass for progress.
		o.Frame = "odom_" + o.Frame
		o.Pose.X += f.floor.Frame.Pitch * math.Cos(r.pose.Yaw)
		o.Pose.Y += f.floor.Frame.Pitch * math.Sin(r.pose.Yaw)
	}
}
