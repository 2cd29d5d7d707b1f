package sense

import (
	"math"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
)

// rig is a robot whose odom frame lies 10 m along the map's x, with what its locator has said.
type rig struct {
	Locator
	tree     *Tree
	now      time.Duration
	fixes    []Fix
	warnings []error
}

func newRig(baseFrame string) *rig {
	r := &rig{tree: &Tree{Timeout: 3 * time.Second}, now: time.Second}
	r.Locator = Locator{
		Robot: "a", MapFrame: "map", BaseFrame: baseFrame, StaleAfter: 500 * time.Millisecond,
		Tree:     func() *Tree { return r.tree },
		Found:    func(fix Fix) { r.fixes = append(r.fixes, fix) },
		Disagree: func(err error) { r.warnings = append(r.warnings, err) },
	}
	r.tree.Add(transform("base_footprint", "base_link", at(0, 0, 0)), true, 0)
	return r
}

func (r *rig) publish(parent, child string, pose msg.Pose) {
	r.tree.Add(stamped(parent, child, pose, skew+r.now), false, r.now)
}

func (r *rig) wheels(frame string, pose msg.Pose) {
	m := msg.Odometry{Header: msg.Header{Stamp: msg.TimeOf(skew + r.now), FrameID: frame}, ChildFrameID: "base_link"}
	m.Pose.Pose = pose
	r.Odometry(&m, r.now)
}

// step lets a tick pass, in which a localiser, a filter and the wheels report.
func (r *rig) step(filtered, wheels msg.Pose) {
	r.now += tick
	r.publish("map", "odom", at(10, 0, 0))
	r.publish("odom", "base_footprint", filtered)
	r.wheels("odom", wheels)
}

func (r *rig) last() Fix { return r.fixes[len(r.fixes)-1] }

func (r *rig) wantFix(t *testing.T, want drive.Pose) {
	t.Helper()
	got := r.last()
	if off := gapBetween(got.Pose, want); got.Err != nil || got.Frame != "map" || got.Stamp != skew+r.now || !(off.distance+off.angle < 1e-9) {
		t.Errorf("got %+v; want %+v at %v", got, want, skew+r.now)
	}
}

func (r *rig) wantFailure(t *testing.T, want string) {
	t.Helper()
	if got := r.last(); got.Err == nil || got.Frame == "map" || !strings.Contains(got.Err.Error(), want) {
		t.Errorf("got %+v; want an error with %q", got, want)
	}
}

func TestTheBaseFrameTakesThePlaceOfTheOdometry(t *testing.T) {
	for baseFrame, want := range map[string]drive.Pose{"": {X: 15}, "base_link": {X: 11, Y: 2, Yaw: 0.5}} {
		r := newRig(baseFrame)
		r.step(at(1, 2, 0.5), at(5, 0, 0))
		r.wantFix(t, want)
	}
}

func TestTheBaseFrameIsReportedAsSoonAsItMoves(t *testing.T) {
	r := newRig("base_link")
	r.step(at(1, 0, 0), at(1, 0, 0))
	r.now += tick
	r.publish("odom", "base_footprint", at(2, 0, 0))
	r.wantFix(t, drive.Pose{X: 12})
}

func TestTheBaseFrameWithAStartPoseNeedsNoLocaliser(t *testing.T) {
	r, start := newRig("base_link"), at(3, 4, math.Pi/2)
	r.Start = &start
	r.publish("odom", "base_footprint", at(1, 0, 0))
	r.wheels("odom", at(5, 0, 0))
	r.wantFix(t, drive.Pose{X: 3, Y: 5, Yaw: math.Pi / 2})
}

func TestAStaleBaseFrameNeverPassesForFresh(t *testing.T) {
	for name, meanwhile := range map[string]func(r *rig, stamp time.Duration){
		"silent": func(*rig, time.Duration) {},
		"frozen": func(r *rig, stamp time.Duration) {
			r.tree.Add(stamped("odom", "base_footprint", at(1, 0, 0), stamp), false, r.now)
		},
		"only a link below it moves": func(r *rig, _ time.Duration) { r.publish("base_footprint", "base_link", at(0, 0, 0)) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig("base_link")
			r.step(at(1, 0, 0), at(1, 0, 0))
			stamp := r.last().Stamp
			for range 6 {
				r.now += tick
				r.publish("map", "odom", at(10, 0, 0))
				meanwhile(r, stamp)
				r.wheels("odom", at(r.now.Seconds(), 0, 0))
			}
			for _, fix := range r.fixes[1:] {
				if fix.Err == nil {
					t.Errorf("an old pose came again: %+v", fix)
				}
			}
			r.wantFailure(t, `from frame "base_footprint" to "odom" is older than 500ms`)
			r.publish("base_footprint", "base_link", at(0, 0, 0))
			r.publish("odom", "base_footprint", at(2, 0, 0))
			r.wantFix(t, drive.Pose{X: 12})
		})
	}
}

func TestASlowLocaliserMakesNoBaseFrameStale(t *testing.T) {
	for _, frame := range []string{"odom", "map", "wheel_odom"} {
		r := newRig("base_link")
		r.step(at(0, 0, 0), at(0, 0, 0))
		r.now += 2 * time.Second
		r.wheels(frame, at(0, 0, 0))
		r.publish("odom", "base_footprint", at(2, 0, 0))
		r.wantFix(t, drive.Pose{X: 12})
	}
}

func TestABaseFrameThatCannotBeTheRobotsIsRefused(t *testing.T) {
	r := newRig("base_link")
	r.wheels("map", at(0, 0, 0))
	r.wantFailure(t, `no transform leads from frame "base_link"`)
	r.tree.Add(transform("map", "base_footprint", at(0, 0, 0)), true, r.now)
	r.wheels("map", at(0, 0, 0))
	r.wantFailure(t, "only static transforms")

	r.step(at(0, 0, 0), at(0, 0, 0))
	other := newRig("base_link")
	other.Robot, other.tree, other.now = "b", r.tree, r.now
	other.wheels("odom", at(0, 0, 0))
	r.step(at(0, 0, 0), at(0, 0, 0))
	r.wantFailure(t, "put {robot} in base_frame")
	other.wantFailure(t, "put {robot} in base_frame")
}

func TestDisagreement(t *testing.T) {
	still := func(pose msg.Pose) func(float64) msg.Pose { return func(float64) msg.Pose { return pose } }
	circling := func(lag float64) func(float64) msg.Pose {
		return func(s float64) msg.Pose { return at(math.Cos(s-lag), math.Sin(s-lag), s-lag) }
	}
	for name, c := range map[string]struct {
		filtered, wheels func(seconds float64) msg.Pose
		want             string
	}{
		"apart":           {still(at(1, 0.05, 0)), still(at(1, 0, 0)), `"base_link" 0.05 m and 0° apart in "odom"`},
		"turned":          {still(at(1, 0, 0.1)), still(at(1, 0, 0)), "0.00 m and 6° apart"},
		"close":           {still(at(1, 0.01, math.Pi-0.01)), still(at(1, 0, 0.01-math.Pi)), ""},
		"the filter lags": {circling(0.3), circling(0), ""},
		"the wheels lag":  {circling(0), circling(0.3), ""},
	} {
		for _, baseFrame := range []string{"", "base_link"} {
			r := newRig(baseFrame)
			for range 50 {
				r.step(c.filtered(r.now.Seconds()), c.wheels(r.now.Seconds()))
			}
			if warned := len(r.warnings) > 0; warned != (c.want != "") || warned && !strings.Contains(r.warnings[0].Error(), c.want) {
				t.Errorf("%s, base frame %q: got %v, want %q", name, baseFrame, r.warnings, c.want)
			}
		}
	}
}

func TestOdometryInTheMapFrameNeverReadsTF(t *testing.T) {
	r := newRig("")
	r.Tree = nil
	for range 20 {
		r.now += tick
		r.wheels("/map", at(1, 2, 3))
	}
	r.wantFix(t, drive.Pose{X: 1, Y: 2, Yaw: 3})
}
