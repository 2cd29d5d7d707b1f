package drive

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

// route is the cleared stretch of the trajectory in hand.
type route struct {
	first     uint64
	waypoints []Waypoint
	hold      bool
	// limited says that one of the waypoints has a speed limit.
	limited bool
	// later is the first Lift or Place beyond the stretch, or Move if there is none.
	later Action
	// cell is the length of a move. It outlasts trajectories that have none.
	cell float64
	// gridYaw is the heading of a move, if hasMoved.
	gridYaw  float64
	hasMoved bool
}

func validate(t Trajectory) error {
	if t.Epoch == 0 {
		return errors.New("the trajectory has epoch 0")
	}
	if t.Cleared < t.First || t.Cleared-t.First >= uint64(len(t.Waypoints)) {
		return fmt.Errorf("the trajectory clears waypoint %d, but has %d waypoints from number %d", t.Cleared, len(t.Waypoints), t.First)
	}
	for i := range t.Waypoints {
		w, number := &t.Waypoints[i], t.First+uint64(i)
		switch {
		case !gauge.Finite(w.X + w.Y + w.Deck):
			return fmt.Errorf("waypoint %d is not finite", number)
		case w.SpeedLimit < 0 || !gauge.Finite(w.SpeedLimit):
			return fmt.Errorf("waypoint %d has the speed limit %v", number, w.SpeedLimit)
		case w.Action > Turn:
			return fmt.Errorf("waypoint %d has the unknown action %d", number, w.Action)
		case w.Action == Turn && i > 0 && !samePlace(w, &t.Waypoints[i-1]):
			return fmt.Errorf("waypoint %d turns away from the waypoint before it", number)
		case w.Action != Move && i > 0 && !samePlace(w, &t.Waypoints[i-1]):
			return fmt.Errorf("waypoint %d lifts or places away from the waypoint before it", number)
		}
	}
	return nil
}

func (r *route) take(t Trajectory) {
	r.first, r.hold = t.First, t.Hold
	r.waypoints = append(r.waypoints[:0], t.Waypoints[:t.Cleared-t.First+1]...)
	r.limited = slices.ContainsFunc(r.waypoints, func(w Waypoint) bool { return w.SpeedLimit > 0 })
	r.later = firstAction(t.Waypoints[len(r.waypoints):], Move)
	for i := 1; i < len(t.Waypoints); i++ {
		if from, to := &t.Waypoints[i-1], &t.Waypoints[i]; !samePlace(from, to) {
			move := to.place().Plus(-1, from.place())
			r.cell, r.gridYaw, r.hasMoved = move.Length(), math.Atan2(move.Y, move.X), true
			return
		}
	}
	if r.cell == 0 {
		// Until it has seen a move the robot only centres itself, and this bounds how far it goes for that.
		r.cell = 1
	}
}

func firstAction(waypoints []Waypoint, otherwise Action) Action {
	for i := range waypoints {
		if action := waypoints[i].Action; action != Move {
			return action
		}
	}
	return otherwise
}

// suits reports whether the next action after a waypoint can start from the lift's state. If it cannot, the
// coordinator is wrong about the load, and to drive on would carry a shelf into others or leave one behind.
func (r *route) suits(number uint64, lift LiftState) bool {
	action := firstAction(r.waypoints[number-r.first+1:], r.later)
	return action == Move || lift == startOf(action)
}

func (r *route) at(number uint64) *Waypoint { return &r.waypoints[number-r.first] }

// after returns the waypoint that follows number, or nil if none is cleared.
func (r *route) after(number uint64) *Waypoint {
	if number-r.first+1 >= uint64(len(r.waypoints)) {
		return nil
	}
	return r.at(number + 1)
}

// offset leads to a point from the nearest one on the line between waypoint number and the next cleared one.
func (r *route) offset(number uint64, point vector) vector {
	from, to := r.at(number), r.after(number)
	offset := point.Plus(-1, from.place())
	if to == nil || samePlace(from, to) {
		return offset
	}
	move := to.place().Plus(-1, from.place())
	return offset.Plus(-reckon.Clamp(offset.Dot(move)/move.Dot(move), 0, 1), move)
}

// nearest returns the last waypoint that a robot on a point has finished for certain.
// An action that ends the stretch is never among them: doing it again is harmless.
func (r *route) nearest(point vector, passing float64) (number uint64, ok bool) {
	last := r.first + uint64(len(r.waypoints)) - 1
	if last > r.first && r.at(last).Action != Move {
		last--
	}
	// Nothing is cleared past an action until the action is over.
	earliest := last
	for earliest > r.first && r.at(earliest).Action == Move {
		earliest--
	}
	best := math.Inf(1)
	for n := earliest; n <= last; n++ {
		if point.Plus(-1, r.at(n).place()).Length() <= passing {
			return n, true
		}
		if distance := r.offset(n, point).Length(); distance <= best {
			number, best = n, distance
		}
	}
	return number, best <= lane*r.cell
}

type vector = reckon.Vector

func (w *Waypoint) place() vector { return vector{X: w.X, Y: w.Y} }

func samePlace(a, b *Waypoint) bool { return math.Abs(a.X-b.X)+math.Abs(a.Y-b.Y) < 1e-3 }
