package drive

import (
	"cmp"
	"math"
	"time"

	"crest/node/drive/internal/reckon"
)

// patience is how many seconds a base may ignore its commands before that is a fault.
const patience = 2

// Follower turns trajectories and sensor readings into commands for a differential-drive base.
// It is for one goroutine.
type Follower struct {
	// Hardware may be changed before the first Step.
	Hardware Hardware

	limits Limits
	route  route
	// located is false until status.Reached has been found from the pose.
	located bool
	status  Status
	// leg is the run along the route. A nudge, which corrects the position, comes before it.
	leg, nudge leg
	// trustedStops counts the loaded stops since one was found to be off.
	trustedStops int
	// wideDeadband says that a base which was free has needed a speed that, if held, covers a loaded margin.
	wideDeadband bool
	centring     centring
	lift         lift
	load         load
	inspection   inspection
	brakeTest    brakeTest
	stall        stall
	jam          jam
	steering     steering
	swing        swing
	turn         shelfTurn
	worst        findings

	base reckon.Reckoner
	// pose is where the robot, or the centre of its load, will be when the next command takes effect.
	// seen is where that was last measured.
	pose reckon.Pose
	seen vector
	fit
	// allowed is the most that speed limits let it command now, which is infinite far from any.
	allowed float64
	// command is the last one returned, from which the next one ramps.
	command Command
	// clock is the seconds since the first Step, elapsed those since the last, and period those expected until the next.
	clock, elapsed, period float64
	started                bool
	// dithering is how many seconds it has had somewhere to go, and no command.
	dithering float64
	// withoutTurntable is for how many seconds it has had a reading of the lift, and none of a turntable.
	withoutTurntable float64
}

// NewFollower returns a follower with DefaultHardware that holds no trajectory. All limits must be positive.
func NewFollower(limits Limits) *Follower {
	return &Follower{Hardware: DefaultHardware(), limits: limits, allowed: math.Inf(1), status: Status{Fault: faultNoPose}}
}

// Status returns the follower's progress. Send it whenever it differs from the last one sent.
func (f *Follower) Status() Status { return f.status }

// Receive takes a trajectory, and keeps no reference to it. An outdated one is ignored.
// So is a malformed one, and the error says what is wrong with it.
func (f *Follower) Receive(t Trajectory) error {
	s := &f.status
	if err := validate(t); err != nil {
		return err
	}
	if t.Epoch < s.Epoch || t.Epoch == s.Epoch && t.Revision < s.Revision {
		return nil
	}
	if t.Epoch != s.Epoch || t.Revision != s.Revision {
		f.inspection.answered(s.Fault)
	}
	if t.Epoch != s.Epoch {
		// A person may have moved it, which says nothing about its localisation.
		f.base.Jumps = reckon.Jumps{}
	}
	f.route.take(t)
	if !f.located || t.Epoch != s.Epoch || s.Reached < t.First || s.Reached > t.Cleared || s.Reached == t.Cleared && f.lift.action != Move {
		f.located, f.lift.action = false, Move
		s.Reached, s.Failure, s.Held = t.First, NoFailure, false
	}
	if !t.Hold {
		s.Held, f.leg.holding = false, false
	}
	s.Epoch, s.Revision = t.Epoch, t.Revision
	return nil
}

// Step returns the command for the next period. dt is the time since the last Step.
// It allocates only to word an alarm.
func (f *Follower) Step(dt time.Duration, s Sensors) Command {
	// A step that comes very late must not turn into a leap in speed.
	dt = min(max(dt, 0), f.Hardware.StaleAfter)
	f.tick(dt.Seconds())
	fault := f.sense(dt, &s)
	var want velocity
	f.turn.rate = 0
	if fault == "" {
		f.watchJam()
		want, fault = f.follow()
	}
	if fault == "" && !f.turnsBlind() && math.Abs(f.load.twist) > f.twistLimits().stop {
		want, fault = velocity{}, faultTwisted
	}
	if fault == "" {
		fault = f.struggle()
	}
	f.status.Fault = f.inspection.word(fault, f.clock)
	f.watchSwing(s.HasTurntable)
	f.ramp(want, &s)
	f.reportTurntable(&s)
	return f.command
}

func (f *Follower) tick(seconds float64) {
	if !f.started {
		f.started = true
		f.base.Start(reckon.Base{
			Acceleration: f.limits.Acceleration, TurnAcceleration: f.limits.TurnAcceleration,
			Delay: f.Hardware.Latency.Seconds(), Coasting: f.Hardware.CmdTimeout.Seconds() + f.coasting(),
		})
	}
	f.clock, f.elapsed = f.clock+seconds, seconds
	if seconds > 0 {
		f.period = cmp.Or(f.period, seconds)
		f.period += (seconds - f.period) / 8
	}
	c := &f.command
	f.base.Pass(seconds, reckon.Velocity{Linear: c.Linear, Angular: c.Angular, Turntable: c.TurntableRate})
}

// coasting is how many seconds the base may go on moving after it is told to stop.
func (f *Follower) coasting() float64 {
	return f.Hardware.Latency.Seconds() + max(f.limits.Speed/f.limits.Acceleration, f.limits.TurnRate/f.limits.TurnAcceleration)
}

// sense takes in the readings, and returns what keeps the robot from driving, if anything does.
func (f *Follower) sense(dt time.Duration, s *Sensors) string {
	fault := s.jointsFault(&f.Hardware)
	if fault == "" {
		fault = f.workLift(dt, s)
	}
	f.measure()
	f.base.Carry(f.status.Lift == LiftUp)
	if poseFault := s.poseFault(f.Hardware.StaleAfter); poseFault != "" {
		fault = poseFault
		f.base.Forget()
	} else {
		f.base.Read(reckon.Pose{Vector: vector{X: s.Pose.X, Y: s.Pose.Y}, Yaw: s.Pose.Yaw}, s.PoseAge.Seconds(), !s.SafetyStop)
		f.pose, f.seen = f.base.Expected(), f.base.Seen().Vector
		f.worst.note(f.base.Response(), f.clock)
	}
	f.load.twist = 0
	switch {
	case fault == "" && f.route.hasMoved && f.loadedMargin <= 0:
		fault = faultNoRoom
	case fault == "":
		f.reconsider()
		f.measure()
		f.watchLoad(s)
		f.watchOutline()
	}
	if s.SafetyStop {
		return faultSafetyStop
	}
	return fault
}

// struggle is a fault under which the robot keeps trying.
func (f *Follower) struggle() string {
	if f.turn.phase == spinning && f.turn.fruitless >= patience {
		return faultTurntableStuck
	}
	if f.stalledFor() >= patience {
		return faultNotMoving
	}
	if f.dithering += f.elapsed; !f.isUnderWay() || f.stall.probes.active || f.jam.active || f.command.Linear != 0 || f.command.Angular != 0 {
		f.dithering = 0
	}
	if f.dithering >= 3*patience {
		return faultDithering
	}
	if f.centring.trying {
		f.centring.seconds += f.elapsed
	}
	if f.centring.seconds >= settlingTime {
		return faultUnsettled
	}
	return ""
}
