// Package drive is the protocol between the coordinator and a robot, and the follower that speaks it.
// It has no I/O and no clock. Lengths are in metres and angles in radians, in the map frame.
package drive

import "time"

// Pose is a position and a heading.
type Pose struct{ X, Y, Yaw float64 }

// Action is what a robot does to finish a waypoint.
type Action uint8

const (
	// Move is finished when the robot has driven, in a straight line, to or through the waypoint.
	Move Action = iota
	// Lift is finished when the lift is up. It has the position of the waypoint before it.
	Lift
	// Place is finished when the lift is down. It has the position of the waypoint before it.
	Place
	// Turn is finished when the turntable has brought its deck to Waypoint.Deck, and the lifted shelf stands square and still.
	// It has the position of the waypoint before it. Hold does not stop it. It is only for a robot that reports TurnsShelves.
	Turn
)

// Waypoint is one move to the next cell, or one action on the spot.
type Waypoint struct {
	X, Y   float64
	Action Action
	// Shelf names the shelf of a Lift, a Place or a Turn.
	Shelf string
	// Deck is the yaw of the turntable's deck at the end of a Turn: that of the body, plus the turntable's angle.
	Deck float64
	// Expected is how long after this trajectory was made the waypoint should be finished. It is only advice.
	Expected time.Duration
	// SpeedLimit is that of the waypoint's cell in m/s, or 0 for none. It holds for the whole of each move to or from there.
	SpeedLimit float64
}

// Trajectory is a robot's whole remaining route. Each replaces the one before, so any may be lost or repeated.
type Trajectory struct {
	// Epoch starts a new numbering of waypoints when it rises. It is never 0.
	Epoch uint64
	// Revision orders the trajectories of one epoch. A robot ignores an (Epoch, Revision) below the one it holds.
	Revision uint64
	// First is the number of Waypoints[0], which is already finished. The others are numbered on from it.
	First     uint64
	Waypoints []Waypoint
	// Cleared is the last waypoint that the robot may start. Those after it may still change.
	// It never reaches past a Lift, Place or Turn whose outcome the coordinator has yet to hear, and
	// between First and Cleared the route never returns to a cell that it has left.
	Cleared uint64
	// Hold asks the robot to stop on the first waypoint where it can, and to report Status.Held.
	// Only after that report may Cleared fall.
	Hold bool
}

// LiftState is where the lift is.
type LiftState uint8

// The states of a lift. LiftUnknown is for a robot that has not read its lift yet.
const (
	LiftUnknown LiftState = iota
	LiftDown
	LiftRaising
	LiftUp
	LiftLowering
)

// Failure says why a Lift or a Place did not succeed.
type Failure uint8

const (
	// NoFailure is success, and the outcome of every Move.
	NoFailure Failure = iota
	// LiftFailed means that the lift did not complete its travel, and is back where it began.
	LiftFailed
	// NoShelf means that the lift rose under no shelf, and is down again.
	NoShelf
)

// Status is a robot's account of its progress. It sends one on every change, and a few times a second besides.
type Status struct {
	// Epoch and Revision are those of the trajectory that it holds, or 0 before the first.
	Epoch, Revision uint64
	// Reached is the last waypoint that it has finished. An action that failed is finished too:
	// to try again the coordinator sends another waypoint.
	Reached uint64
	// Failure is the outcome of waypoint Reached.
	Failure Failure
	Lift    LiftState
	// Held promises that the robot stands on waypoint Reached, with no action under way, because of Hold,
	// and that it stays there until a later revision lets it go.
	Held bool
	// Fault is empty, or says in words why the robot cannot drive, such as "odometry is stale".
	Fault string

	Turntable Turntable
	// HasDeck is true while it waits on waypoint Reached, under a shelf that is square to the grid with its deck at the yaw Deck.
	HasDeck bool
	Deck    float64
}

// Turntable is what a robot can do about the heading of its shelf.
type Turntable uint8

const (
	// TurntableUnknown is for a robot that does not say. It is taken to keep a shelf's heading, and is sent no Turn.
	TurntableUnknown Turntable = iota
	// NoTurntable means that a shelf turns with the robot's body.
	NoTurntable
	// TurnsShelves means that it keeps a shelf's heading as it drives, and carries out a Turn.
	TurnsShelves
)

// Limits describe how a robot moves.
type Limits struct {
	// Speed is in m/s, and Acceleration, which is also the braking, in m/s².
	Speed, Acceleration float64
	// TurnRate is in rad/s and TurnAcceleration in rad/s². Robots turn on the spot.
	TurnRate, TurnAcceleration float64
	// LiftTime is how long one lift or one place takes.
	LiftTime time.Duration
}

// DefaultLimits describe a typical drive unit.
func DefaultLimits() Limits {
	return Limits{Speed: 1, Acceleration: 1, TurnRate: 1.5, TurnAcceleration: 4, LiftTime: 2 * time.Second}
}
