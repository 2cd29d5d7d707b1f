package sense

import (
	"math"

	"crest/node/ros/internal/msg"
)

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

// unit normalises a rotation. One of all zeros becomes NaN.
func unit(q msg.Quaternion) msg.Quaternion {
	norm := math.Sqrt(q.X*q.X + q.Y*q.Y + q.Z*q.Z + q.W*q.W)
	return msg.Quaternion{X: q.X / norm, Y: q.Y / norm, Z: q.Z / norm, W: q.W / norm}
}

func finite(pose msg.Pose) bool {
	p, q := pose.Position, pose.Orientation
	return math.Abs(p.X+p.Y+p.Z+q.X+q.Y+q.Z+q.W) <= math.MaxFloat64
}
