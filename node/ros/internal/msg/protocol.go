package msg

import (
	"math"

	"crest/node/drive"
)

// Waypoint is msgs/msg/Waypoint.msg. Its constants have the values of drive's, as do those of LiftStatus.
type Waypoint struct {
	X, Y     float64
	Action   drive.Action
	Shelf    string
	Expected Time
}

// Trajectory is msgs/msg/Trajectory.msg.
type Trajectory struct {
	Header                 Header
	Epoch, Revision, First uint64
	Waypoints              []Waypoint
	Cleared                uint64
	Hold                   bool
}

// Set makes m say what t says. It reuses m's waypoints.
func (m *Trajectory) Set(header Header, t drive.Trajectory) {
	*m = Trajectory{header, t.Epoch, t.Revision, t.First, m.Waypoints[:0], t.Cleared, t.Hold}
	for _, w := range t.Waypoints {
		if w.Action == drive.Turn {
			// The message has no field for the deck, and a turn needs no position. See TurntableStatus.msg.
			w.Y, w.X = math.Sincos(w.Deck)
		}
		m.Waypoints = append(m.Waypoints, Waypoint{w.X, w.Y, w.Action, w.Shelf, TimeOf(w.Expected)})
	}
}

// Get is the inverse of Set. The result shares no memory with m.
func (m *Trajectory) Get() drive.Trajectory {
	waypoints := make([]drive.Waypoint, len(m.Waypoints))
	for i, w := range m.Waypoints {
		waypoints[i] = drive.Waypoint{X: w.X, Y: w.Y, Action: w.Action, Shelf: w.Shelf, Expected: w.Expected.Duration()}
		if w.Action == drive.Turn && i > 0 {
			waypoints[i].X, waypoints[i].Y, waypoints[i].Deck = waypoints[i-1].X, waypoints[i-1].Y, math.Atan2(w.Y, w.X)
		}
	}
	return drive.Trajectory{
		Epoch: m.Epoch, Revision: m.Revision, First: m.First, Waypoints: waypoints, Cleared: m.Cleared, Hold: m.Hold,
	}
}

// LiftStatus is msgs/msg/LiftStatus.msg.
type LiftStatus struct {
	Header                   Header
	Epoch, Revision, Reached uint64
	Failure                  drive.Failure
	Lift                     drive.LiftState
	Held                     bool
	Fault                    string
}

// LiftStatusOf wraps a status.
func LiftStatusOf(stamp Time, s drive.Status) LiftStatus {
	return LiftStatus{Header{Stamp: stamp}, s.Epoch, s.Revision, s.Reached, s.Failure, s.Lift, s.Held, s.Fault}
}

// Get is the inverse of LiftStatusOf.
func (m *LiftStatus) Get() drive.Status {
	return drive.Status{
		Epoch: m.Epoch, Revision: m.Revision, Reached: m.Reached,
		Failure: m.Failure, Lift: m.Lift, Held: m.Held, Fault: m.Fault,
	}
}

func (Trajectory) ROSType() string { return "crest/msg/Trajectory" }
func (LiftStatus) ROSType() string { return "crest/msg/LiftStatus" }
