// Package sense works out where and when a robot's reports were measured. It needs no ROS.
package sense

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"crest/node/ros/internal/msg"
)

// deepest bounds a chain of frames, so that a loop in the tree ends in an error.
const deepest = 32

// Tree holds the latest transform of each frame on one TF topic.
type Tree struct {
	// Timeout is how long a transform that is not static stays valid.
	Timeout time.Duration

	links map[string]*link
}

type link struct {
	parent string
	pose   msg.Pose
	static bool
	heard  time.Duration
	// robots report in this frame.
	robots []string
}

// FrameName drops the leading slash that ROS 1 drivers put on a frame.
func FrameName(id string) string { return strings.TrimPrefix(id, "/") }

// Add takes transforms that arrived at now.
func (t *Tree) Add(transforms []msg.TransformStamped, static bool, now time.Duration) {
	if t.links == nil {
		t.links = map[string]*link{}
	}
	for _, tf := range transforms {
		child := FrameName(tf.ChildFrameID)
		if t.links[child] == nil {
			t.links[child] = &link{}
		}
		l := t.links[child]
		l.parent, l.static, l.heard = FrameName(tf.Header.FrameID), static, now
		l.pose = msg.Pose{Position: tf.Transform.Translation, Orientation: unit(tf.Transform.Rotation)}
	}
}

// Origin returns the pose, in target, of the frame in which a robot reports.
func (t *Tree) Origin(robot, frame, target string, now time.Duration) (msg.Pose, error) {
	if l := t.links[frame]; l != nil {
		if !slices.Contains(l.robots, robot) {
			l.robots = append(l.robots, robot)
		}
		// A moving frame is one robot's estimate. Applied to another robot it would give a wrong pose that looks right.
		if !l.static && len(l.robots) > 1 {
			return msg.Pose{}, fmt.Errorf("robots %q and %q both report in frame %q; give each its own frame or its own TF topic",
				l.robots[0], l.robots[1], frame)
		}
	}
	for common, depth := target, 0; depth < deepest; depth++ {
		if t.descends(frame, common) {
			return t.between(frame, target, common, now)
		}
		if t.links[common] == nil {
			break
		}
		common = t.links[common].parent
	}
	return msg.Pose{}, fmt.Errorf("no transform leads from frame %q to %q", frame, target)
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
		l := t.links[frame]
		l.heard = min(l.heard, now) // The clock may have jumped back.
		if !l.static && now-l.heard > t.Timeout {
			return pose, fmt.Errorf("the transform from frame %q to %q is older than %v", frame, l.parent, t.Timeout)
		}
		pose, frame = Compose(l.pose, pose), l.parent
	}
	return pose, nil
}

// Compose takes a pose within a frame to the frame's parent. origin is the frame's pose there.
func Compose(origin, pose msg.Pose) msg.Pose {
	q, p := origin.Orientation, pose.Position
	turned := multiply(multiply(q, msg.Quaternion{X: p.X, Y: p.Y, Z: p.Z}), conjugate(q))
	return msg.Pose{
		Position:    msg.Point{X: origin.Position.X + turned.X, Y: origin.Position.Y + turned.Y, Z: origin.Position.Z + turned.Z},
		Orientation: multiply(q, pose.Orientation),
	}
}

func invert(pose msg.Pose) msg.Pose {
	p := pose.Position
	back := msg.Pose{Position: msg.Point{X: -p.X, Y: -p.Y, Z: -p.Z}, Orientation: msg.Quaternion{W: 1}}
	return Compose(msg.Pose{Orientation: conjugate(pose.Orientation)}, back)
}

func conjugate(q msg.Quaternion) msg.Quaternion {
	return msg.Quaternion{X: -q.X, Y: -q.Y, Z: -q.Z, W: q.W}
}

func multiply(a, b msg.Quaternion) msg.Quaternion {
	return msg.Quaternion{
		X: a.W*b.X + a.X*b.W + a.Y*b.Z - a.Z*b.Y,
		Y: a.W*b.Y - a.X*b.Z + a.Y*b.W + a.Z*b.X,
		Z: a.W*b.Z + a.X*b.Y - a.Y*b.X + a.Z*b.W,
		W: a.W*b.W - a.X*b.X - a.Y*b.Y - a.Z*b.Z,
	}
}

// unit normalises a rotation. One of all zeros becomes NaN, and so spoils every pose that depends on it.
func unit(q msg.Quaternion) msg.Quaternion {
	norm := math.Sqrt(q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W)
	return msg.Quaternion{X: q.X / norm, Y: q.Y / norm, Z: q.Z / norm, W: q.W / norm}
}
