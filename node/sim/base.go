package sim

import (
	"math"
	"math/rand/v2"
	"time"

	"crest/node/drive"
	"crest/node/internal/chassis"
)

// Base is a grade of hardware. Its flaws are drawn for each robot, and never heal. The empty value is Ideal.
type Base string

const (
	// Ideal bases obey at once and know exactly where they are, and their followers' settings say so.
	Ideal Base = "ideal"
	// Typical bases have the flaws of ordinary ones. Their followers have the default settings.
	Typical Base = "typical"
	// Poor bases are worse than those settings say.
	Poor Base = "poor"
)

func (b Base) isFlawed() bool { return b == Typical || b == Poor }

const (
	// A flawed base is commanded every controlPeriod, and reports every readingPeriod.
	controlPeriod = 25 * time.Millisecond
	readingPeriod = 50 * time.Millisecond
	// Its camera sees a shelf within cameraReach cells. cameraNoise is in cells and in radians.
	cameraReach, cameraNoise = 0.3, 0.001
)

// span is what a flaw is drawn from, evenly.
type span struct{ low, high float64 }

func (s span) draw(dice *rand.Rand) float64 { return s.low + (s.high-s.low)*dice.Float64() }

// grade has lengths in cells, angles in radians and times in seconds.
type grade struct {
	delay, watchdog, weakness span
	minSpeed, minTurnRate     span
	wheelMismatch             span
	noise, poseError          span
	// liftTime is a multiple of the stated one.
	liftTime span
	// gap is the length of a radio gap, and gapEvery the mean time between two.
	gap      span
	gapEvery float64
}

var grades = map[Base]grade{
	Typical: {
		delay: span{0.05, 0.25}, watchdog: span{0.4, 0.5}, minSpeed: span{0.02, 0.08}, minTurnRate: span{0.02, 0.15},
		wheelMismatch: span{-0.02, 0.02}, noise: span{0.002, 0.005}, poseError: span{0.01, 0.02},
		liftTime: span{1, 2}, gap: span{0.2, 1.5}, gapEvery: 90,
	},
	Poor: {
		delay: span{0.2, 0.4}, watchdog: span{0.5, 0.8}, weakness: span{0, 0.4}, minSpeed: span{0.06, 0.12}, minTurnRate: span{0.1, 0.3},
		wheelMismatch: span{-0.04, 0.04}, noise: span{0.005, 0.01}, poseError: span{0.02, 0.035},
		liftTime: span{1.5, 2.5}, gap: span{0.5, 3}, gapEvery: 45,
	},
}

// hardware is one robot's base, and the link between that and its follower.
type hardware struct {
	motors    chassis.Motors
	localiser chassis.Localiser
	liftPace  float64

	dice *rand.Rand
	// reading is the pose that the base last reported.
	reading     drive.Pose
	nextReading time.Duration
	// heard is what last reached the follower, at heardAt.
	heard   drive.Sensors
	heardAt time.Duration
	// No command arrives until deafUntil, and no reading until muteUntil.
	nextGap, deafUntil, muteUntil time.Duration
}

func (f *Fleet) buildBase(r *robot) {
	h := &r.hardware
	h.motors.Limits, h.liftPace, h.nextGap = f.config.Limits, 1, never
	if !f.base.isFlawed() {
		return
	}
	g, pitch := grades[f.base], f.floor.Frame.Pitch
	h.dice = rand.New(rand.NewPCG(f.config.Seed, baseStream+uint64(r.index)))
	h.motors.Flaws = chassis.Flaws{
		Delay: seconds(g.delay.draw(h.dice)), Watchdog: seconds(g.watchdog.draw(h.dice)), Weakness: g.weakness.draw(h.dice),
		MinSpeed: pitch * g.minSpeed.draw(h.dice), MinTurnRate: g.minTurnRate.draw(h.dice), StiffSteering: h.dice.IntN(2) == 0,
		WheelMismatch: g.wheelMismatch.draw(h.dice), Track: pitch / 2,
	}
	noise, poseError := g.noise.draw(h.dice), g.poseError.draw(h.dice)
	h.localiser = chassis.Localiser{
		Noise: pitch * noise, YawNoise: noise, Error: pitch * poseError, YawError: poseError / 4,
		JumpEvery: 8 * time.Second, Dice: h.dice,
	}
	h.liftPace, h.nextGap = 1/g.liftTime.draw(h.dice), f.now+seconds(g.gapEvery*h.dice.ExpFloat64())
}

// settings are those that the robots' followers get.
func (f *Fleet) settings() drive.Hardware {
	settings, pitch := drive.DefaultHardware(), f.floor.Frame.Pitch
	settings.Tolerance *= pitch
	settings.Pitch, settings.ShelfSize, settings.RobotSize = pitch, f.config.ShelfSize, f.config.RobotSize
	if !f.base.isFlawed() {
		settings.Latency, settings.CmdTimeout = 0, 0
	}
	return settings
}

// updateGaps starts a radio gap when one is due. Most cut both ways, and the fleet node's link too.
func (f *Fleet) updateGaps(r *robot) {
	h := &r.hardware
	if f.now < h.nextGap {
		return
	}
	g := grades[f.base]
	end := f.now + seconds(g.gap.draw(h.dice))
	switch h.dice.IntN(5) {
	case 0:
		h.deafUntil = end
	case 1:
		h.muteUntil = end
	default:
		h.deafUntil, h.muteUntil, r.faults.silentUntil = end, end, max(r.faults.silentUntil, end)
	}
	h.nextGap = end + seconds(g.gapEvery*h.dice.ExpFloat64())
}

// read has the base take its readings, if they are due, and send them to the follower.
func (f *Fleet) read(r *robot) {
	h := &r.hardware
	if f.base.isFlawed() && f.now < h.nextReading {
		return
	}
	h.nextReading = max(h.nextReading, f.now-controlPeriod/2) + readingPeriod
	h.reading = h.localiser.Read(f.now, r.pose)
	if f.now < h.muteUntil {
		return
	}
	h.heardAt, h.heard = f.now, drive.Sensors{
		HasPose: true, Pose: h.reading, HasLift: true, LiftHeight: r.height * f.followerSettings.LiftStroke,
		HasTurntable: !r.noTurntable, Turntable: r.turntable, Shelf: drive.ShelfAbsent,
	}
	if r.load != nil && !r.faults.blindSensor {
		h.heard.Shelf = drive.ShelfPresent
	}
	if f.now < r.faults.notFiniteUntil {
		h.heard.Pose.X = math.NaN()
	}
	if f.base.isFlawed() {
		h.heard.ShelfOffset, h.heard.HasShelfOffset = f.lookUp(r)
	}
}

// lookUp is the upward camera.
func (f *Fleet) lookUp(r *robot) (offset drive.Pose, seen bool) {
	found := f.upper.near(&r.body, cameraReach)
	if found == nil {
		return offset, false
	}
	blur := func(x float64) float64 { return x + cameraNoise*r.hardware.dice.NormFloat64() }
	yaw := r.pose.Yaw - f.floor.Frame.Yaw
	right, up, pitch := blur(found.x-r.x), blur(r.y-found.y), f.floor.Frame.Pitch
	sin, cos := math.Sincos(yaw)
	return drive.Pose{
		X: pitch * (right*cos + up*sin), Y: pitch * (up*cos - right*sin), Yaw: blur(math.Remainder(found.twist-yaw, 2*math.Pi)),
	}, true
}

// sensors are the last readings that reached the follower, with their ages.
func (h *hardware) sensors(now time.Duration) drive.Sensors {
	s, age := h.heard, now-h.heardAt
	s.PoseAge, s.JointsAge, s.ShelfOffsetAge = age, age, age
	return s
}
