package schedule

import "crest/planner/internal/grid"

// estimator holds what MLSIPP's heuristic knows of one trip.
type estimator struct {
	toShelf, toDestination, toHome grid.Field
	// carryTime is the least time from the end of the lift to the start of the place.
	carryTime Time
	// soonestPlace bounds the start of the place by the waits that no way can avoid.
	soonestPlace Time
	// soonestHome is when the last other robot has driven over the home.
	soonestHome Time
	// lastChance is, for each stage, the latest estimate with which the trip can still succeed.
	lastChance [labelCount]Time
}

func (q *search) prepareEstimates() {
	if q.soonestHome = -Never; !q.park && !q.shelter && !q.Robots[q.robot].Parks {
		home := q.Robots[q.robot].Home
		q.toHome = q.Distances.To(home)
		// The robot's own visit there, if it is the last, has no end as yet.
		if last := len(q.visits.Get(home)); last > 0 && q.visits.Get(home)[last-1].robot != int32(q.robot) {
			q.soonestHome = min(q.earliestArrival(home, last), Never)
		}
	}
	q.lastChance[returning] = Never
	if q.Shelf == grid.None {
		if q.due > 0 {
			q.lastChance[returning] = q.due
		}
		return
	}
	// A carry that is rerouted starts from a new cell each time, which is not worth a field.
	r := &q.Robots[q.robot]
	loaded := r.Route[r.Work].Holds() == q.Shelf
	if !loaded || q.mayPutDown {
		q.toShelf = q.Distances.To(q.from)
	}
	if q.Via == nil {
		q.toDestination = q.Distances.To(q.To)
		q.carryTime = q.toDestination.From(q.from) * q.timing.Move
	} else {
		q.carryTime = Time(len(q.Via)-1) * q.timing.Move
	}
	if a, b := q.Grid.Point(q.from), q.Grid.Point(q.To); a.X != b.X && a.Y != b.Y {
		q.carryTime += q.timing.Turn
	}
	q.soonestPlace = q.earliestArrival(q.To, q.placeWindow.first)
	if !loaded {
		q.soonestPlace = max(q.soonestPlace, q.earliestArrival(q.from, q.liftWindow.first)+q.timing.Lift+q.carryTime)
	}
	for i := 1; i < len(q.Via); i++ {
		if q.Via[i] != q.from {
			q.soonestPlace = max(q.soonestPlace, q.earliestArrival(q.Via[i], q.viaOpens[i])+Time(len(q.Via)-1-i)*q.timing.Move)
		}
	}
	q.prepareLastChances()
}

func (q *search) prepareLastChances() {
	place := q.latestDeparture(q.To, q.placeWindow.last)
	if q.due > 0 {
		place = min(place, q.due)
	}
	if q.soonestPlace > place && q.due > 0 {
		place = -Never
	}
	q.lastChance[carrying] = place
	q.lastChance[approaching] = min(place, q.latestDeparture(q.from, q.liftWindow.last)+q.timing.Lift+q.carryTime)
}

// left is the least time that the state's stage of the trip still takes.
func (q *search) left(n *node) Time {
	switch {
	case n.label == approaching:
		return q.travel(n, &q.toShelf) + q.timing.Lift + q.carryTime
	case n.label == carrying && q.Via != nil:
		return (Time(len(q.Via)-1) - n.waypoint) * q.timing.Move
	case n.label == carrying:
		return q.travel(n, &q.toDestination)
	case q.park || q.shelter:
		return 0
	case q.Robots[q.robot].Parks:
		return q.toSpot(n.cell)
	default:
		return q.travel(n, &q.toHome)
	}
}

func (q *search) toSpot(c grid.Cell) Time {
	if q.Spots == nil {
		return Never
	}
	return q.Spots.Distance[c] * q.timing.Move
}

// rank orders states by when their stage may end, then by the travel left. Greed is added after the bound
// that waiting sets: under it, a wait a little longer than the bound would open every state on the floor.
func (q *search) rank(n *node, left Time) rank {
	soonest, greed := q.soonestPlace, q.Greed
	if n.label == returning {
		soonest, greed = q.soonestHome, homeGreed
	}
	finish := int64(max(n.ready+left, soonest)) + int64(left)*int64(greed)/100
	return finish<<32 | rank(left)
}

// travel is the least time to a target: the distance round walls, and the turns that no way can avoid.
func (q *search) travel(n *node, field *grid.Field) Time {
	here, there := q.Grid.Point(n.cell), field.Target()
	moves := here.Manhattan(there)
	if detours := field.Detours(); detours != nil {
		moves = min(moves+detours.At(n.cell), grid.Unreachable)
	}
	if moves *= q.timing.Move; q.timing.Turn == 0 {
		return moves
	}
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
