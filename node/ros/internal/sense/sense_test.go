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
	wantPose(t, tree, at(0, 0, 0), drive.Pose{}) // The clock jumps back to 0.
	wantError(t, tree, "a", 2*time.Second, "older than 1s")
	tree.Add(transform("map", "odom", at(0, 0, 0)), true, 0)
	if _, err := tree.Origin("a", "odom", "map", time.Hour); err != nil {
		t.Error(err)
	}
}

func TestTwoRobotsCannotShareAMovingFrame(t *testing.T) {
	tree := &Tree{}
	tree.Add(transform("map", "odom", at(0, 0, 0)), false, 0)
	wantPose(t, tree, at(0, 0, 0), drive.Pose{})
	wantError(t, tree, "b", 0, "both report")
	wantError(t, tree, "a", 0, "both report")
}

func TestAge(t *testing.T) {
	const ms, hour, start = time.Millisecond, time.Hour, time.Second
	for name, c := range map[string]struct {
		readings  [][2]time.Duration // stamp, arrival
		now, want time.Duration
	}{
		"clocks far apart":   {[][2]time.Duration{{hour, 0}, {hour + 20*ms, 20 * ms}}, 30 * ms, 10 * ms},
		"late delivery":      {[][2]time.Duration{{hour, 0}, {hour + 20*ms, 1000 * ms}}, 1000 * ms, 930 * ms},
		"frozen stamp":       {[][2]time.Duration{{hour, 0}, {hour, 500 * ms}, {hour, 1000 * ms}}, 1000 * ms, 950 * ms},
		"no stamps":          {[][2]time.Duration{{0, 0}, {0, 1000 * ms}}, 1010 * ms, 10 * ms},
		"sensor's clock set": {[][2]time.Duration{{hour, 0}, {ms, 20 * ms}}, 20 * ms, 0},
		"slow sensor clock":  {[][2]time.Duration{{hour, 0}, {hour + 990*ms, 1000 * ms}}, 1000 * ms, 0},
	} {
		var age Age
		for _, reading := range c.readings {
			age.Heard(reading[0], start+reading[1])
		}
		if got, known := age.At(start + c.now); !known || got != c.want {
			t.Errorf("%s: got %v, %v; want %v", name, got, known, c.want)
		}
	}
}

func TestReadingFromBeforeAJumpBackIsForgotten(t *testing.T) {
	var age Age
	age.Heard(time.Second, time.Second)
	for _, now := range []time.Duration{0, time.Second} {
		if _, known := age.At(now); known {
			t.Errorf("the reading counts at %v", now)
		}
	}
}

func TestAReadingFromBeforeTheFirstClockMakesNoLaterOneStale(t *testing.T) {
	var age Age
	age.Heard(time.Hour, 0)
	age.Heard(time.Hour+time.Second, time.Hour+time.Second)
	if got, known := age.At(time.Hour + time.Second); got != 0 || !known {
		t.Errorf("a fresh reading is %v old", got)
	}
}
