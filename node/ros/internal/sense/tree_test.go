package sense

import (
	"math"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
)

func transform(parent, child string, pose msg.Pose) []msg.TransformStamped {
	tf := msg.TransformStamped{Header: msg.Header{FrameID: parent}, ChildFrameID: child}
	tf.Transform.Translation, tf.Transform.Rotation = pose.Position, pose.Orientation
	return []msg.TransformStamped{tf}
}

func at(x, y, yaw float64) msg.Pose { return msg.PoseOf(drive.Pose{X: x, Y: y, Yaw: yaw}) }

func wantPose(t *testing.T, tree *Tree, reported msg.Pose, want drive.Pose) {
	t.Helper()
	origin, err := tree.Origin("a", "odom", "map", 0)
	got := Compose(origin, reported).Planar()
	if off := math.Hypot(got.X-want.X, got.Y-want.Y) + math.Abs(got.Yaw-want.Yaw); err != nil || off > 1e-9 || math.IsNaN(off) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func wantError(t *testing.T, tree *Tree, robot string, now time.Duration, want string) {
	t.Helper()
	if _, err := tree.Origin(robot, "odom", "map", now); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestPoseFollowsAChain(t *testing.T) {
	tree := &Tree{}
	tree.Add(transform("/map", "dock", at(10, 0, math.Pi/2)), true, 0)
	tree.Add(transform("dock", "/odom", at(2, 0, 0)), false, 0)
	wantPose(t, tree, at(1, 1, 0.5), drive.Pose{X: 9, Y: 3, Yaw: math.Pi/2 + 0.5})
}

func TestPoseGoesThroughACommonAncestor(t *testing.T) {
	tree := &Tree{}
	tree.Add(transform("earth", "map", at(5, 5, math.Pi/2)), true, 0)
	tree.Add(transform("earth", "odom", at(5, 7, 0)), true, 0)
	wantPose(t, tree, at(1, 0, 0), drive.Pose{X: 2, Y: -1, Yaw: -math.Pi / 2})
}

func TestUpsideDownFrame(t *testing.T) {
	tree := &Tree{}
	tree.Add(transform("map", "odom", msg.Pose{Orientation: msg.Quaternion{X: 2}}), true, 0)
	wantPose(t, tree, at(1, 2, 0.5), drive.Pose{X: 1, Y: -2, Yaw: -0.5})
}

func TestUnconnectedAndLoopedFramesAreRefused(t *testing.T) {
	tree := &Tree{}
	wantError(t, tree, "a", 0, "no transform")
	for _, pair := range [][2]string{{"odom", "x"}, {"x", "odom"}, {"map", "y"}, {"y", "map"}} {
		tree.Add(transform(pair[0], pair[1], at(0, 0, 0)), true, 0)
	}
	wantError(t, tree, "a", 0, "no transform")
}

func TestOnlyMovingTransformsExpire(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	tree.Add(transform("map", "odom", at(0, 0, 0)), false, time.Hour)
	wantX(t, tree, time.Hour+time.Second, 0)
	wantError(t, tree, "a", time.Hour+2*time.Second, "older than 1s")
	tree.Add(transform("map", "odom", at(0, 0, 0)), true, 0)
	wantX(t, tree, 2*time.Hour, 0)
}

func TestTwoRobotsCannotShareAMovingFrame(t *testing.T) {
	tree := &Tree{}
	tree.Add(transform("map", "odom", at(0, 0, 0)), false, 0)
	wantPose(t, tree, at(0, 0, 0), drive.Pose{})
	wantError(t, tree, "b", 0, "both report")
	wantError(t, tree, "a", 0, "both report")
}

// The publisher's clock is a day ahead of ours. tick is its period.
const (
	skew = 24 * time.Hour
	tick = 100 * time.Millisecond
)

func stamped(parent, child string, pose msg.Pose, stamp time.Duration) []msg.TransformStamped {
	transforms := transform(parent, child, pose)
	transforms[0].Header.Stamp = msg.TimeOf(stamp)
	return transforms
}

// correct has a localiser say that odom lies at x.
func correct(tree *Tree, x float64, stamp, now time.Duration) {
	tree.Add(stamped("map", "odom", at(x, 0, 0), stamp), false, now)
}

func wantX(t *testing.T, tree *Tree, now time.Duration, want float64) {
	t.Helper()
	if origin, err := tree.Origin("a", "odom", "map", now); err != nil || origin.Position.X != want {
		t.Fatalf("at %v: got x = %v, %v; want %v", now, origin.Position.X, err, want)
	}
}

func TestAFrozenStampExpiresUntilItMovesOn(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	for now := tick; now < time.Minute; now += tick {
		correct(tree, now.Seconds(), skew, now)
		if now <= tick+time.Second {
			wantX(t, tree, now, now.Seconds())
		} else {
			wantError(t, tree, "a", now, "older than 1s: its stamp stands still")
		}
	}
	correct(tree, 2, skew+time.Minute, time.Minute)
	wantX(t, tree, time.Minute, 2)
}

func TestTwoFrozenStampsDoNotKeepEachOtherAlive(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	for now := tick; now < time.Minute; now += tick {
		correct(tree, 1, skew, now)
		correct(tree, 2, skew-time.Second, now)
		if now > tick+time.Second {
			wantError(t, tree, "a", now, "older than 1s")
		}
	}
}

func TestALocaliserThatFallsBehindExpires(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	for now := tick; now <= 3*time.Second; now += tick {
		correct(tree, 1, skew+now/2, now)
	}
	wantError(t, tree, "a", 3*time.Second, "older than 1s")
}

func TestWhatIsNoPoseReplacesNothing(t *testing.T) {
	upright := msg.Quaternion{W: 1}
	for name, bad := range map[string]msg.Pose{
		"NaN position":      {Position: msg.Point{Y: math.NaN()}, Orientation: upright},
		"infinite position": {Position: msg.Point{X: math.Inf(1)}, Orientation: upright},
		"NaN rotation":      {Orientation: msg.Quaternion{Z: math.NaN(), W: 1}},
		"zero rotation":     {},
	} {
		for _, static := range []bool{false, true} {
			t.Run(name, func(t *testing.T) {
				tree := &Tree{Timeout: time.Second}
				tree.Add(stamped("map", "odom", bad, skew), static, tick)
				wantError(t, tree, "a", tick, `no transform leads from frame "odom" to "map": the latest one is not finite`)
				correct(tree, 1, skew, tick)
				tree.Add(stamped("map", "odom", bad, skew+time.Second), static, time.Second)
				wantX(t, tree, time.Second, 1)
				wantError(t, tree, "a", time.Second+2*tick, "older than 1s: the latest one is not finite")
			})
		}
	}
}

func TestATransformWithNoParentReplacesNothing(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	correct(tree, 1, skew, tick)
	for _, parent := range []string{"", "odom"} {
		tree.Add(stamped(parent, "odom", at(2, 0, 0), skew+tick), false, tick)
		wantX(t, tree, tick, 1)
	}
}

func TestOlderTransformsNeverReplaceALiveOne(t *testing.T) {
	tree := &Tree{Timeout: 3 * time.Second}
	for now := time.Second; now < time.Minute; now += tick {
		if now%time.Second == 0 {
			// AMCL dates its transform a second ahead.
			correct(tree, 1, skew+now+time.Second, now)
		}
		correct(tree, 2, skew+now, now)
		correct(tree, 3, 0, now)
		wantX(t, tree, now, 1)
	}
}

func TestStampsThatWentBackCountOnceTheLastGoodOneExpires(t *testing.T) {
	for name, first := range map[string]time.Duration{"clock set back": skew + time.Minute, "one stamp from the far future": 400 * skew} {
		t.Run(name, func(t *testing.T) {
			tree := &Tree{Timeout: time.Second}
			correct(tree, 1, first, tick)
			for now := 2 * tick; now < 5*time.Second; now += tick {
				correct(tree, 2, skew+now, now)
				if now <= tick+time.Second {
					wantX(t, tree, now, 1)
				} else {
					wantX(t, tree, now, 2)
				}
			}
		})
	}
}

func TestASimulationThatRestartsForgetsMovingTransforms(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	correct(tree, 1, time.Hour, time.Hour)
	wantError(t, tree, "a", tick, "older than")
	correct(tree, 2, tick, tick)
	wantX(t, tree, tick, 2)
}

func TestAStaticTransformIsReplacedWhateverTheStamps(t *testing.T) {
	tree := &Tree{Timeout: time.Second}
	for i, static := range []bool{true, true, false, true} {
		tree.Add(stamped("map", "odom", at(float64(i), 0, 0), skew-time.Duration(i)), static, tick)
		wantX(t, tree, tick, float64(i))
	}
}
