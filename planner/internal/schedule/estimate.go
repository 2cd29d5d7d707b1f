package schedule

import "crest/planner/internal/grid"

// estimator holds what MLSIPP's heuristic knows of one trip.
type estimator struct {
	toShelf, toDestination, toHome grid.Field
	// carryTime is the least time from the end of the lift to the start of the place.
	carryTime Time
	// soonestPlace bounds the start of the place by the waits that no way can avoid.
	soonestPlace Time
}

func (q *search) prepareEstimates() {
	q.toHome = q.Distances.To(q.Robots[q.robot].Home)
	if q.Shelf == grid.None {
		return
	}
	q.toShelf = q.Distances.To(q.from)
	if q.Via == nil {
		q.toDestination = q.Distances.To(q.To)
		q.carryTime = q.toDestination.From(q.from) * q.timing.Move
	} else {
		q.carryTime = Time(len(q.Via)-1) * q.timing.Move
	}
	if a, b := q.Grid.Points[q.from], q.Grid.Points[q.To]; a.X != b.X && a.Y != b.Y {
		q.carryTime += q.timing.Turn
	}
	q.soonestPlace = q.earliestArrival(q.To, q.placeWindow.first)
	if r := &q.Robots[q.robot]; r.Route[r.Work].Holds() != q.Shelf {
		q.soonestPlace = max(q.soonestPlace, q.earliestArrival(q.from, q.liftWindow.first)+q.timing.Lift+q.carryTime)
	}
	for i := 1; i < len(q.Via); i++ {
		if q.Via[i] != q.from {
			q.soonestPlace = max(q.soonestPlace, q.earliestArrival(q.Via[i], q.viaOpens[i])+Time(len(q.Via)-1-i)*q.timing.Move)
		}
	}
}

// estimate returns when the state's stage of the trip may end, and how much travel is left in it.
func (q *search) estimate(n node) (finish, left Time) {
	switch {
	case n.label == returning:
		left = q.travel(n, q.toHome, q.Robots[q.robot].Home)
		return n.ready + inflate(left, homeGreed), left
	case n.label == approaching:
		left = q.travel(n, q.toShelf, q.from) + q.timing.Lift + q.carryTime
	case q.Via != nil:
		left = (Time(len(q.Via)-1) - n.waypoint) * q.timing.Move
	default:
		left = q.travel(n, q.toDestination, q.To)
	}
	return max(n.ready+inflate(left, q.Greed), q.soonestPlace), left
}

func inflate(t Time, percent int32) Time { return t + Time(int64(t)*int64(percent)/100) }

// travel is the least time to a target: the distance round walls, and the turns that no way can avoid.
func (q *search) travel(n node, field grid.Field, target grid.Cell) Time {
	moves := field.From(n.cell) * q.timing.Move
	if q.timing.Turn == 0 {
		return moves
	}
	here, there := q.Grid.Points[n.cell], q.Grid.Points[target]
	ahead, aside := there.X-here.X, there.Y-here.Y
	if n.heading == grid.North || n.heading == grid.South {
		ahead, aside = aside, ahead
	}
	if n.heading == grid.North || n.heading == grid.West {
		ahead = -ahead
	}
	switch {
	case ahead < 0 && aside != 0:
		return moves + min(2*q.timing.Turn, q.timing.Reverse+q.timing.Turn)
	case ahead < 0:
		return moves + min(2*q.timing.Turn, q.timing.Reverse)
	case aside != 0:
		return moves + q.timing.Turn
	default:
		return moves
	}
}
