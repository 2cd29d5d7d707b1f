// Package sense works out where and when a robot's reports were measured. It needs no ROS.
package sense

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"crest/node/ros/internal/msg"
)

// deepest bounds a chain of frames, so that a loop in the tree ends in an error.
const deepest = 32

// Why a transform did not count.
var (
	errNotAPose = errors.New("the latest one is not finite, or its rotation is all zeros")
	errFrozen   = errors.New("its stamp stands still")
	errOlder    = errors.New("its stamps have gone back")
)

// Tree holds the latest good transform of each frame on one TF topic.
type Tree struct {
	// Timeout is how long a transform that is not static stays valid.
	Timeout time.Duration

	links map[string]*link
	// flaws has, by child frame, what was wrong with the last transform.
	flaws map[string]error
}

type link struct {
	parent string
	pose   msg.Pose
	static bool
	// stamp is that of pose. older is that of the last transform refused since, if any.
	stamp, older time.Duration
	age          Age
	// news counts the transforms that were newer than the one before.
	news uint64
	// robots take their pose from this frame, and moved is told of its news.
	robots []string
	moved  func(now time.Duration)
}

// FrameName drops the leading slash that ROS 1 drivers put on a frame.
func FrameName(id string) string { return strings.TrimPrefix(id, "/") }

// Add takes transforms that arrived at now.
func (t *Tree) Add(transforms []msg.TransformStamped, static bool, now time.Duration) {
	if t.links == nil {
		t.links, t.flaws = map[string]*link{}, map[string]error{}
	}
	for i := range transforms {
		tf := &transforms[i]
		if child, parent := FrameName(tf.ChildFrameID), FrameName(tf.Header.FrameID); parent != "" && parent != child {
			t.flaws[child] = t.add(child, parent, tf, static, now)
		}
	}
	// One message may hold several links of a chain, so nobody is told until all are in.
	for i := range transforms {
		if l := t.links[FrameName(transforms[i].ChildFrameID)]; l != nil && l.moved != nil {
			l.moved(now)
		}
	}
}

func (t *Tree) add(child, parent string, tf *msg.TransformStamped, static bool, now time.Duration) error {
	pose := msg.Pose{Position: tf.Transform.Translation, Orientation: unit(tf.Transform.Rotation)}
	if !finite(pose) {
		return errNotAPose
	}
	if t.links[child] == nil {
		t.links[child] = &link{}
	}
	l, stamp := t.links[child], tf.Header.Stamp.Duration()
	age, known := l.age.At(now)
	if known && !static && !l.static {
		// Older stamps that keep advancing after ours has expired come from a clock that was set back.
		if setBack := age > t.Timeout && l.older != 0 && stamp > l.older; stamp < l.stamp && !setBack {
			l.older = stamp
			return errOlder
		}
		// A localiser may correct itself between two scans, but that makes it no younger. A stamp of 0 stands for none.
		if stamp == l.stamp && stamp != 0 {
			l.parent, l.pose = parent, pose
			return errFrozen
		}
	}
	if static || l.static {
		l.age = Age{}
	}
	l.parent, l.pose, l.static, l.stamp, l.older = parent, pose, static, stamp, 0
	l.age.Heard(stamp, now)
	l.news++
	return nil
}

// Origin returns the pose, in target, of the frame in which a robot reports.
func (t *Tree) Origin(robot, frame, target string, now time.Duration) (msg.Pose, error) {
	if other := t.claim(robot, frame); other != "" {
		return msg.Pose{}, fmt.Errorf("robots %q and %q both report in frame %q; give each its own frame or its own TF topic",
			robot, other, frame)
	}
	return t.lookUp(frame, target, now)
}

// claim names another robot that uses a moving frame, if there is one.
// Such a frame is one robot's estimate. Applied to another robot it would give a wrong pose that looks right.
func (t *Tree) claim(robot, frame string) (other string) {
	l := t.links[frame]
	if l == nil {
		return ""
	}
	if !slices.Contains(l.robots, robot) {
		l.robots = append(l.robots, robot)
	}
	if i := slices.IndexFunc(l.robots, func(name string) bool { return name != robot }); i >= 0 && !l.static {
		return l.robots[i]
	}
	return ""
}

// lookUp returns the pose of one frame in another.
func (t *Tree) lookUp(frame, target string, now time.Duration) (msg.Pose, error) {
	for common, depth := target, 0; depth < deepest; depth++ {
		if t.descends(frame, common) {
			return t.between(frame, target, common, now)
		}
		if t.links[common] == nil {
			break
		}
		common = t.links[common].parent
	}
	top := frame
	for depth := 0; t.links[top] != nil && depth < deepest; depth++ {
		top = t.links[top].parent
	}
	return msg.Pose{}, t.explain(top, fmt.Errorf("no transform leads from frame %q to %q", frame, target))
}

func (t *Tree) descends(frame, ancestor string) bool {
	for depth := 0; frame != ancestor; depth++ {
		if t.links[frame] == nil || depth == deepest {
			return false
		}
		frame = t.links[frame].parent
	}
	return true
}

func (t *Tree) between(frame, target, common string, now time.Duration) (msg.Pose, error) {
	ofFrame, err := t.climb(frame, common, now)
	if err != nil {
		return msg.Pose{}, err
	}
	ofTarget, err := t.climb(target, common, now)
	return Compose(invert(ofTarget), ofFrame), err
}

// climb returns the pose of a frame in one of its ancestors.
func (t *Tree) climb(frame, ancestor string, now time.Duration) (msg.Pose, error) {
	pose := msg.Pose{Orientation: msg.Quaternion{W: 1}}
	for frame != ancestor {
		if err := t.check(frame, t.Timeout, now); err != nil {
			return pose, err
		}
		l := t.links[frame]
		pose, frame = Compose(l.pose, pose), l.parent
	}
	return pose, nil
}

// check refuses a frame whose transform is too old, or is from before our clock jumped back.
func (t *Tree) check(frame string, limit, now time.Duration) error {
	l := t.links[frame]
	if age, known := l.age.At(now); l.static || known && age <= limit {
		return nil
	}
	return t.explain(frame, fmt.Errorf("the transform from frame %q to %q is older than %v", frame, l.parent, limit))
}

func (t *Tree) explain(frame string, err error) error {
	if flaw := t.flaws[frame]; flaw != nil {
		return fmt.Errorf("%w: %w", err, flaw)
	}
	return err
}

// motion returns the frame whose transform dates the pose of a base frame, or "" if all above it are static.
// That is the oldest moving one below the odometry's frame, or else the nearest. Those above are corrections,
// which stay true while the robot drives on.
func (t *Tree) motion(base, odometry string, now time.Duration) string {
	var frame string
	var oldest time.Duration
	below := odometry != "" && t.descends(base, odometry)
	for depth := 0; t.links[base] != nil && depth < deepest; depth++ {
		l := t.links[base]
		if below = below && base != odometry; frame != "" && !below {
			break
		}
		if age, _ := l.age.At(now); !l.static && (frame == "" || age > oldest) {
			frame, oldest = base, age
		}
		base = l.parent
	}
	return frame
}
