package drive

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"crest/node/drive/internal/reckon"
)

// rig is a follower on a base with inertia, whose readings come late and noisy.
type rig struct {
	t        *testing.T
	follower *Follower
	period   time.Duration
	// lag is how many periods old the readings are, without the follower being told.
	lag    int
	noise  float64
	random *rand.Rand
	// tamper, if set, changes the readings.
	tamper func(*Sensors)

	pose                          Pose
	speed, turnRate               float64
	height, liftTarget, turntable float64
	liftJammed, turntableJammed   bool
	readings                      []Sensors
	elapsed                       time.Duration
}

func newRig(t *testing.T, pose Pose) *rig {
	return &rig{t: t, follower: NewFollower(DefaultLimits()), period: 50 * time.Millisecond, pose: pose, random: rand.New(rand.NewPCG(1, 2))}
}

func (r *rig) step() Command {
	pose := r.pose
	pose.X += r.noise * r.random.NormFloat64()
	pose.Y += r.noise * r.random.NormFloat64()
	r.readings = append(r.readings, Sensors{
		HasPose: true, Pose: pose, HasLift: true, LiftHeight: r.height, HasTurntable: true, Turntable: r.turntable,
	})
	sensors := r.readings[max(0, len(r.readings)-1-r.lag)]
	if r.tamper != nil {
		r.tamper(&sensors)
	}
	command := r.follower.Step(r.period, sensors)

	dt, limits, stroke := r.period.Seconds(), DefaultLimits(), DefaultHardware().LiftStroke
	r.speed = chassisTowards(r.speed, command.Linear, limits.Acceleration*dt)
	r.turnRate = chassisTowards(r.turnRate, command.Angular, limits.TurnAcceleration*dt)
	r.pose.Yaw = reckon.Wrap(r.pose.Yaw + r.turnRate*dt)
	r.pose.X += r.speed * dt * math.Cos(r.pose.Yaw)
	r.pose.Y += r.speed * dt * math.Sin(r.pose.Yaw)
	if !r.turntableJammed {
		r.turntable += command.TurntableRate * dt
	}
	if command.SetLift {
		r.liftTarget = command.LiftHeight
	}
	if !r.liftJammed {
		r.height = chassisTowards(r.height, r.liftTarget, stroke*dt/limits.LiftTime.Seconds())
	}
	if share := r.height / stroke; share > liftEnd && share < 1-liftEnd && (r.speed != 0 || r.turnRate != 0) {
		r.t.Fatalf("it drives with the lift at %.2f of its stroke", share)
	}
	r.elapsed += r.period
	return command
}

func (r *rig) runFor(d time.Duration) {
	for end := r.elapsed + d; r.elapsed < end; {
		r.step()
	}
}

func (r *rig) runUntil(done func() bool) {
	r.t.Helper()
	for end := r.elapsed + time.Minute; !done(); r.step() {
		if r.elapsed > end {
			r.t.Fatalf("stuck on %+v with %+v", r.pose, r.status())
		}
	}
}

func (r *rig) reach(number uint64) {
	r.t.Helper()
	r.runUntil(func() bool { return r.status().Reached >= number })
}

func (r *rig) status() Status { return r.follower.Status() }

func (r *rig) send(t Trajectory) {
	r.t.Helper()
	if err := r.follower.Receive(t); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) restart() { r.follower = NewFollower(DefaultLimits()) }

func (r *rig) offBy(w Waypoint) float64 { return math.Hypot(w.X-r.pose.X, w.Y-r.pose.Y) }

// course spells a trajectory from the origin, all cleared: compass moves, L to lift and P to place.
func course(pitch float64, steps string) Trajectory {
	waypoints := []Waypoint{{}}
	for _, step := range steps {
		last := waypoints[len(waypoints)-1]
		move := map[rune]Waypoint{'e': {X: 1}, 'w': {X: -1}, 'n': {Y: 1}, 's': {Y: -1}, 'L': {Action: Lift}, 'P': {Action: Place}}[step]
		waypoints = append(waypoints, Waypoint{X: last.X + pitch*move.X, Y: last.Y + pitch*move.Y, Action: move.Action})
	}
	return Trajectory{Epoch: 1, Revision: 1, Waypoints: waypoints, Cleared: uint64(len(steps))}
}

func cleared(t Trajectory, upTo uint64) Trajectory {
	t.Revision, t.Cleared = 1+upTo, upTo
	return t
}
func chassisTowards(from, to, step float64) float64 { return clamp(to, from-step, from+step) }
