// Package msg holds the ROS messages that the nodes use, as plain structs with just the fields that they need,
// and converts them to and from the coordinator's types. It needs no ROS.
package msg

import (
	"math"
	"time"

	"crest/node/drive"
)

// Time is a builtin_interfaces/Time or Duration.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TimeOf converts a duration, or a time since the clock's zero.
func TimeOf(d time.Duration) Time {
	sec, rest := d/time.Second, d%time.Second
	if rest < 0 {
		sec, rest = sec-1, rest+time.Second
	}
	return Time{int32(sec), uint32(rest)}
}

// Duration is the inverse of TimeOf.
func (t Time) Duration() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// Header is a std_msgs/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

// Point is a geometry_msgs/Point or Vector3.
type Point struct{ X, Y, Z float64 }

// Quaternion is a geometry_msgs/Quaternion.
type Quaternion struct{ X, Y, Z, W float64 }

// Pose is a geometry_msgs/Pose.
type Pose struct {
	Position    Point
	Orientation Quaternion
}

// PoseOf raises a pose on the floor to three dimensions.
func PoseOf(p drive.Pose) Pose {
	sin, cos := math.Sincos(p.Yaw / 2)
	return Pose{Point{X: p.X, Y: p.Y}, Quaternion{Z: sin, W: cos}}
}

// Planar projects the pose on the floor. An orientation of all zeros is none, and gives a yaw of NaN.
func (p Pose) Planar() drive.Pose {
	q := p.Orientation
	yaw := math.Atan2(2*(q.W*q.Z+q.X*q.Y), q.W*q.W+q.X*q.X-q.Y*q.Y-q.Z*q.Z)
	if q == (Quaternion{}) {
		yaw = math.NaN()
	}
	return drive.Pose{X: p.Position.X, Y: p.Position.Y, Yaw: yaw}
}

// PoseStamped is a geometry_msgs/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// Twist is a velocity.
type Twist struct{ Linear, Angular Point }

// TwistStamped is a velocity with a time and a frame.
type TwistStamped struct {
	Header Header
	Twist  Twist
}

// TransformStamped is the pose of the child frame in the header's frame.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Transform    struct {
		Translation Point
		Rotation    Quaternion
	}
}

// TF is a batch of transforms.
type TF struct{ Transforms []TransformStamped }

// Odometry is the pose of the child frame in the header's frame.
type Odometry struct {
	Header       Header
	ChildFrameID string
	Pose         struct{ Pose Pose }
}

// Path is a route, for display.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// OccupancyGrid is a map. Its rows run upwards from the origin.
type OccupancyGrid struct {
	Header Header
	Info   struct {
		Resolution    float32
		Width, Height uint32
		Origin        Pose
	}
	Data []int8
}

// JointState holds the positions of named joints.
type JointState struct {
	Header   Header
	Name     []string
	Position []float64
}

// Float64 is one number.
type Float64 struct{ Data float64 }

// Float64MultiArray is a list of numbers, with no layout.
type Float64MultiArray struct{ Data []float64 }

// Bool is one truth value.
type Bool struct{ Data bool }

// Clock is simulated time.
type Clock struct{ Clock Time }

// Color is a std_msgs/ColorRGBA.
type Color struct{ R, G, B, A float32 }

// The types and actions of a Marker.
const (
	MarkerLineList   = 5
	MarkerCubeList   = 6
	MarkerSphereList = 7
	MarkerText       = 9

	MarkerAdd    = 0
	MarkerDelete = 2
)

// Marker is a visualization_msgs/Marker.
type Marker struct {
	Header           Header
	NS               string
	ID, Type, Action int32
	Pose             Pose
	Scale            Point
	Color            Color
	Points           []Point
	Colors           []Color
	Text             string
}

// MarkerArray is a drawing for RViz.
type MarkerArray struct{ Markers []Marker }

// The levels of a DiagnosticStatus.
const (
	DiagnosticOK uint8 = iota
	DiagnosticWarn
	DiagnosticError
	DiagnosticStale
)

// KeyValue is a diagnostic_msgs/KeyValue.
type KeyValue struct{ Key, Value string }

// DiagnosticStatus is the health of one part.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

// DiagnosticArray is the health of a node's parts.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// Trigger is a request with no fields.
type Trigger struct{}

// TriggerResponse answers a Trigger.
type TriggerResponse struct {
	Success bool
	Message string
}

func (Twist) ROSType() string             { return "geometry_msgs/msg/Twist" }
func (TwistStamped) ROSType() string      { return "geometry_msgs/msg/TwistStamped" }
func (TF) ROSType() string                { return "tf2_msgs/msg/TFMessage" }
func (Odometry) ROSType() string          { return "nav_msgs/msg/Odometry" }
func (Path) ROSType() string              { return "nav_msgs/msg/Path" }
func (OccupancyGrid) ROSType() string     { return "nav_msgs/msg/OccupancyGrid" }
func (JointState) ROSType() string        { return "sensor_msgs/msg/JointState" }
func (Float64) ROSType() string           { return "std_msgs/msg/Float64" }
func (Float64MultiArray) ROSType() string { return "std_msgs/msg/Float64MultiArray" }
func (PoseStamped) ROSType() string       { return "geometry_msgs/msg/PoseStamped" }
func (Bool) ROSType() string              { return "std_msgs/msg/Bool" }
func (Clock) ROSType() string             { return "rosgraph_msgs/msg/Clock" }
func (MarkerArray) ROSType() string       { return "visualization_msgs/msg/MarkerArray" }
func (DiagnosticArray) ROSType() string   { return "diagnostic_msgs/msg/DiagnosticArray" }
func (Trigger) ROSType() string           { return "std_srvs/srv/Trigger" }
