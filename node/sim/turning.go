package sim

import (
	"math"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	quarter = math.Pi / 2
	// stallAfterJam is how long a stall may outlast a turn that it has spoilt. It must heal before the attempts are used up.
	stallAfterJam = 5 * time.Second
)

// turner is how a robot turns shelves. The zero value can.
type turner struct {
	// With noTurntable its shelves turn with its body. With cannotTurn it keeps them straight, but knows of no turns.
	noTurntable, cannotTurn bool
	// A jammedTurntable does not move.
	jammedTurntable bool
	// turnNumber is the waypoint of the trajectory in hand, if that has a turn, and turnEpoch its epoch.
	turnNumber, turnEpoch uint64
	// maybeDiagonal is true from a turn until it is confirmed, or a person has set the shelf square.
	maybeDiagonal bool
}

// squared is the nearest heading that is square to the grid.
func squared(twist float64) float64 { return quarter * math.Round(twist/quarter) }

// facing is the side to which the shelf's front is truly nearest.
func (s *shelf) facing() warehouse.Side {
	return warehouse.East.Turned(int(math.Round(s.twist / quarter)))
}

// TurnShelf sets a shelf that rests square to the grid, with its front to a side.
func (f *Fleet) TurnShelf(name string, facing warehouse.Side) {
	if s := f.shelvesByName[name]; s != nil && s.carrier == nil {
		s.turn(quarter * float64(facing.Quarters()))
	}
}

// noteTurn takes a trajectory that the robot now holds.
func (f *Fleet) noteTurn(r *robot, t drive.Trajectory) {
	turn := uint64(0)
	if t.Waypoints[t.Cleared-t.First].Action == drive.Turn {
		turn = t.Cleared
	}
	if turn != 0 && r.turnNumber != 0 && turn > r.turnNumber && t.Epoch == r.turnEpoch {
		r.faults.stalledUntil = min(r.faults.stalledUntil, f.now+stallAfterJam)
	}
	if turn != 0 && (r.cannotTurn || r.noTurntable) {
		f.violate(BadTrajectory, "robot %s is told to turn its shelf, and has not said that it can", r.name)
	}
	if turn != 0 || r.turnNumber != 0 && t.Epoch == r.turnEpoch {
		r.maybeDiagonal = turn != 0
	}
	r.turnNumber, r.turnEpoch = turn, t.Epoch
}

// squareLoad is what a person does before moving a robot that was turning its shelf. Its follower is stopped meanwhile.
func (f *Fleet) squareLoad(r *robot) {
	if !r.maybeDiagonal || r.load == nil {
		return
	}
	r.turntable += squared(r.load.twist) - r.load.twist
	if r.maybeDiagonal = r.turnNumber != 0; r.follower != nil {
		f.boot(r)
	}
}

// resumeTurn sets the deck of a robot that is about to take its load as it was when a saved turn began.
func (r *robot) resumeTurn(state *fleet.State, load string) {
	for i := range state.Shelves {
		if s := &state.Shelves[i]; s.Name == load && s.Turn != nil {
			r.turntable = s.Turn.From - r.pose.Yaw
		}
	}
}

// withoutTurntable is as much of a status as a robot that knows of no turns would send.
func withoutTurntable(s drive.Status) drive.Status {
	s.Turntable, s.HasDeck, s.Deck = drive.TurntableUnknown, false, 0
	return s
}
