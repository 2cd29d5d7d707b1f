package drive_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	. "crest/node/drive"
	"crest/node/internal/chassis"
)

// turningRig has carried its shelf one cell east, with its deck at an angle that says nothing of the shelf's.
func turningRig(t *testing.T, flaws chassis.Flaws, camera bool) *rig {
	r := ordinaryRig(t, flaws)
	r.turntable, r.camera = 0.7, camera
	r.follow(course(1, "e"))
	r.runFor(2 * time.Second)
	return r
}

// turnTo is the trajectory that turns the deck to a yaw after the waypoint with some number.
func turnTo(first uint64, deck float64) Trajectory {
	return Trajectory{Epoch: 1, Revision: 1 + first, First: first, Cleared: first + 1, Waypoints: []Waypoint{{X: 1}, {X: 1, Action: Turn, Deck: deck}}}
}

func (r *rig) offYaw(yaw float64) float64 {
	return math.Abs(math.Remainder(r.shelf.Yaw-yaw, 2*math.Pi))
}

func TestATurnEndsSquareThroughLagGapsRepeatsAndRestarts(t *testing.T) {
	for seed := range uint64(90) {
		dice := rand.New(rand.NewPCG(seed, 5))
		r := turningRig(t, chassis.Flaws{Delay: time.Duration(dice.IntN(250)) * time.Millisecond, MinSpeed: 0.04, MinTurnRate: 0.1}, seed%2 == 0)
		r.localiser.Noise, r.localiser.YawNoise = 0.003, 0.003
		angle := float64(1+seed%3) * math.Pi / 2
		turn := turnTo(1, r.status().Deck+angle)
		r.send(turn)
		for range 4 {
			r.runFor(time.Duration(dice.IntN(900)) * time.Millisecond)
			if r.status().Reached == 2 {
				break
			}
			r.cut, r.deaf = dice.IntN(3) == 0, dice.IntN(3) == 0
			if dice.IntN(2) == 0 {
				r.restart()
			}
			r.runFor(time.Duration(dice.IntN(900)) * time.Millisecond)
			r.cut, r.deaf, turn.Hold = false, false, dice.IntN(2) == 0
			r.send(turn)
		}
		r.reach(2)
		worst := r.offYaw(angle)
		r.watch = func() { worst = max(worst, r.offYaw(angle)) }
		r.runFor(time.Second)
		r.restart()
		r.send(turn)
		r.reach(2)
		if s := r.status(); worst > 0.04 || !s.HasDeck || s.Fault != "" || math.Hypot(r.shelf.X-1, r.shelf.Y) > 0.035 {
			t.Fatalf("seed %d: after the turn the shelf was up to %.3f rad off; it is on %+v, with %+v", seed, worst, r.shelf, s)
		}
	}
}

func TestAShelfOffTheLiftsCentreIsCentredAgainAfterItsTurn(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{})
	r.camera, r.shelf.Y = true, 0.02
	r.follow(course(1, "e"))
	r.runFor(2 * time.Second)
	r.send(turnTo(1, r.status().Deck+math.Pi))
	r.reach(2)
	if off := math.Hypot(r.shelf.X-1, r.shelf.Y); off > 0.02 || r.offYaw(math.Pi) > 0.03 {
		t.Errorf("the shelf ends on %+v", r.shelf)
	}
}

func TestATurntableThatIgnoresSlowCommandsEndsItsTurn(t *testing.T) {
	r := turningRig(t, chassis.Flaws{Delay: 100 * time.Millisecond}, false)
	r.distort = func(v *chassis.Velocity) {
		if math.Abs(v.Turntable) < 0.15 {
			v.Turntable = 0
		}
	}
	r.send(turnTo(1, r.status().Deck+math.Pi/2))
	if r.reach(2); r.offYaw(math.Pi/2) > 0.02 {
		t.Errorf("the shelf ends on %+v", r.shelf)
	}
}

func TestAJammedTurnIsReportedAndCanBeTakenBack(t *testing.T) {
	r := turningRig(t, chassis.Flaws{}, true)
	from := r.status().Deck
	r.send(turnTo(1, from+math.Pi/2))
	r.runUntil(func() bool { return r.shelf.Yaw > 0.7 })
	r.turntableJammed = true
	r.runFor(time.Minute)
	if s := r.status(); s.Reached != 1 || s.HasDeck || !strings.HasPrefix(s.Fault, "not moving: its turntable") {
		t.Fatalf("it reports %+v", s)
	}
	r.turntableJammed = false
	r.send(turnTo(2, from))
	if r.reach(3); r.offYaw(0) > 0.02 || r.status().Fault != "" {
		t.Errorf("the shelf ends on %+v, with %+v", r.shelf, r.status())
	}
}

func TestAShelfLeftDiagonalIsNeitherTurnedNorCarriedNorPutDown(t *testing.T) {
	for _, steps := range []string{"e", "P"} {
		r := turningRig(t, chassis.Flaws{}, steps == "e")
		r.send(turnTo(1, r.status().Deck+math.Pi))
		r.runUntil(func() bool { return r.shelf.Yaw > 0.4 })
		onward := courseFrom(Waypoint{X: 1}, 1, steps)
		onward.Epoch = 2
		r.send(onward)
		r.runFor(time.Second)
		left := r.shelf
		if r.runFor(20 * time.Second); r.shelf != left || !r.carried || !strings.Contains(r.status().Fault, "left in mid-turn") {
			t.Fatalf("%s: the shelf went from %+v to %+v, with %+v", steps, left, r.shelf, r.status())
		}
		r.turntable += math.Pi/2 - r.shelf.Yaw
		if r.reach(1); r.offYaw(math.Pi/2) > 0.02 {
			t.Errorf("%s: the shelf that a person set square ends on %+v", steps, r.shelf)
		}
	}
}

func TestABaseWithoutATurntableSaysSoAndRefusesATurn(t *testing.T) {
	r := ordinaryRig(t, chassis.Flaws{})
	r.pose.X, r.tamper = 1, func(s *Sensors) { s.HasTurntable = false }
	if r.runFor(500 * time.Millisecond); r.status().Turntable != TurntableUnknown {
		t.Errorf("before a turntable's reading could be late, it reports %+v", r.status())
	}
	r.send(turnTo(1, 1))
	r.runFor(5 * time.Second)
	if s := r.status(); s.Turntable != NoTurntable || s.Reached != 1 || s.Lift != LiftUp || !strings.Contains(s.Fault, "no turntable") {
		t.Errorf("it reports %+v", s)
	}
}
