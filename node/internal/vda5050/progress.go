package vda5050

import (
	"math"
	"time"

	"crest/node/drive"
	"crest/node/internal/link"
)

// strayAfter is how many poses in a row must be off the route for the order to be cancelled.
const strayAfter = 3

// progress is how far the vehicle is with the trajectories of one epoch.
type progress struct {
	// entered is true once no order of an earlier epoch can move it.
	entered bool
	// reached is the last waypoint that it has finished, with the outcome failure.
	reached uint64
	failure drive.Failure
	// short is true while it stands idle before a waypoint that it has called passed.
	short bool
	// held is true from the promise to stay until the trajectory lets it go.
	held bool
	// strays counts its poses in a row that were off the route, up to the one numbered judged.
	strays int
	judged uint64
	// orderedLift is the last pick or drop that it may have been sent.
	orderedLift uint64
	lifting
}

func (p *progress) reach(number uint64) {
	if number > p.reached {
		p.reached, p.failure, p.lifting = number, drive.NoFailure, lifting{}
	}
}

// waypoint returns nil for one that is not cleared, or is already given up.
func (v *Vehicle) waypoint(number uint64) *drive.Waypoint {
	t := &v.told.Trajectory
	if number < t.First || number > t.Cleared || t.Epoch == 0 {
		return nil
	}
	return &t.Waypoints[number-t.First]
}

// track brings the progress up to date with the state and the trajectory.
func (v *Vehicle) track(now time.Time) {
	t := v.told.Trajectory
	ours := v.order.epoch == t.Epoch
	v.entered = v.entered || ours || v.isIdle()
	if ours {
		v.countNodes()
	}
	spot := v.locate()
	if v.judged != v.poses {
		if v.judged, v.strays = v.poses, v.strays+1; spot.aside <= v.lane() {
			v.strays = 0
		}
	}
	settled := v.entered && v.isIdle() && spot.aside <= v.lane()
	if settled {
		// After a restart or a cancel only its pose tells how far it came.
		v.reach(spot.passed)
	}
	v.short = settled && spot.passed < v.reached && v.reached <= t.Cleared
	v.trackLift(settled && spot.distance <= v.tolerance(), now)
	v.held = v.held || t.Hold && settled && !v.short && spot.distance <= v.tolerance() && v.state.isAutomatic() && v.isLiftSettled()
}

// countNodes believes the last node only if it fits the order, since a new order is first echoed beside that of the one before.
func (v *Vehicle) countNodes() {
	if first := v.order.waypoint(0); first > v.told.Trajectory.Cleared {
		// It has been further than the store knows, which the coordinator must hear.
		v.reach(first)
	}
	number := v.order.waypoint(v.state.LastNodeSequence)
	waypoint := v.waypoint(number)
	if waypoint == nil || number <= v.reached || v.state.hasFirstNode() || nodeID(v.site.Floor, *waypoint) != v.state.LastNodeID {
		return
	}
	if waypoint.Action != drive.Move {
		number--
	}
	v.reach(number)
}

// spot is where a pose lies on the cleared stretch, in metres.
type spot struct {
	// passed is the last waypoint that is behind it or under it, and distance how far that is.
	passed   uint64
	distance float64
	// aside is how far it is from the stretch.
	aside float64
}

func (v *Vehicle) locate() spot {
	t := &v.told.Trajectory
	from := func(number uint64) float64 {
		return math.Hypot(v.pose.X-v.waypoint(number).X, v.pose.Y-v.waypoint(number).Y)
	}
	best := spot{passed: t.First, aside: from(t.First)}
	for number := t.First + 1; number <= t.Cleared && v.waypoint(number).Action == drive.Move; number++ {
		left, aside := beside(v.pose, *v.waypoint(number - 1), *v.waypoint(number))
		if aside < best.aside {
			if best.passed, best.aside = number-1, aside; left <= v.tolerance() {
				best.passed = number
			}
		}
	}
	if next := v.waypoint(best.passed + 1); next != nil && next.Action != drive.Move && v.reached > best.passed {
		best.passed++
	}
	best.distance = from(best.passed)
	return best
}

// beside returns how much of the move from a to b is left from a pose, and how far the pose is from its line.
func beside(pose drive.Pose, a, b drive.Waypoint) (left, aside float64) {
	dx, dy, x, y := b.X-a.X, b.Y-a.Y, pose.X-a.X, pose.Y-a.Y
	length := math.Hypot(dx, dy)
	part := min(max((x*dx+y*dy)/(length*length), 0), 1)
	return (1 - part) * length, math.Hypot(x-part*dx, y-part*dy)
}

func (v *Vehicle) lane() float64 { return link.LaneWidth * v.site.Floor.Frame.Pitch }

func (v *Vehicle) isStrayed() bool { return v.strays >= strayAfter }

// needsCentring reports whether the straight way to the next waypoint would cut a corner.
func (v *Vehicle) needsCentring(spot spot) bool {
	here, next := v.waypoint(spot.passed), v.waypoint(spot.passed+1)
	if next == nil || next.Action != drive.Move {
		return spot.distance > v.tolerance()
	}
	_, aside := beside(v.pose, *here, *next)
	return aside > v.deviation() && spot.distance <= v.lane()
}
