package drive

import (
	"cmp"
	"fmt"
	"math"

	"crest/node/drive/internal/reckon"
	"crest/node/internal/gauge"
)

const (
	// sightTime is the seconds over which the camera's readings are averaged.
	sightTime = 0.2
	// sightRange is how far from a waypoint, as a share of a cell, a shelf is taken for the one that stands there.
	sightRange = 0.4
)

// load is where the shelf is that the robot carries, or is about to lift.
type load struct {
	// offset leads from the robot's centre to the lifted shelf's, in the frame of the plate that bears it.
	offset vector
	// plateYaw is the yaw of the plate in the map frame at which the shelf is straight, if keepsYaw.
	plateYaw float64
	keepsYaw bool
	// twist is from that yaw when the next command takes effect, and seenTwist when it was last measured.
	twist, seenTwist float64
	// sighted is true once the camera has seen the shelf on the lift, and reported once its offset has raised the alarm.
	sighted, reported bool

	// shift leads to a resting shelf from the waypoint on which it is to be lifted, which is at shiftFrom.
	shift, shiftFrom vector
	hasShift         bool
	// turnsAlong is true if no turntable is reported.
	turnsAlong bool
	// stopsShort is by how much the base has tended to stop short of where it puts a shelf down.
	stopsShort float64
	// plate is the plate's yaw in the map frame.
	plate float64
}

// mostShift is how far the robot may leave its own line for the sake of a shelf that is off centre.
func (f *Follower) mostShift() float64 {
	return min(f.emptyMargin/2, mostRest*f.route.cell)
}

func (f *Follower) offsetLimit() float64 {
	return cmp.Or(f.Hardware.ShelfOffsetLimit, f.loadedMargin)
}

// within shortens v to a length.
func within(v vector, length float64) vector {
	if now := v.Length(); now > length {
		return v.Times(length / now)
	}
	return v
}

// watchLoad follows the shelf. From then on the follower's pose is that of a lifted shelf's centre, and not its own.
func (f *Follower) watchLoad(s *Sensors) {
	l, offset := &f.load, &s.ShelfOffset
	sees := s.HasShelfOffset && s.ShelfOffsetAge <= f.Hardware.StaleAfter && gauge.Finite(offset.X*offset.X+offset.Y*offset.Y+offset.Yaw)
	f.watchPlate(s)
	f.watchTurn()
	if !f.isLoaded() {
		l.offset, l.sighted = vector{}, false
		if sees {
			f.sightResting(s)
		}
		return
	}
	if sees && f.status.Lift == LiftUp && f.turn.phase != spinning {
		f.sightLifted(s)
	}
	shift := within(l.offset, f.mostShift()).Turned(l.plate)
	f.pose.Vector, f.seen = f.pose.Plus(1, shift), f.seen.Plus(1, shift)
}

func (f *Follower) sightWeight(first bool) float64 {
	if first {
		return 1
	}
	return min(f.elapsed/sightTime, 1)
}

// sightResting notes where the shelf stands that is to be lifted at the end of the clearance.
func (f *Follower) sightResting(s *Sensors) {
	l := &f.load
	if !f.located || f.route.waypoints[len(f.route.waypoints)-1].Action != Lift {
		return
	}
	from, robot := f.route.waypoints[len(f.route.waypoints)-1].place(), f.base.Ago(s.ShelfOffsetAge.Seconds())
	shift := robot.Plus(1, vector{X: s.ShelfOffset.X, Y: s.ShelfOffset.Y}.Turned(robot.Yaw)).Plus(-1, from)
	if shift.Length() <= sightRange*f.route.cell {
		l.shift = l.shift.Plus(f.sightWeight(!l.hasShift || l.shiftFrom != from), shift.Plus(-1, l.shift))
		l.shiftFrom, l.hasShift = from, true
	}
}

func (f *Follower) sightLifted(s *Sensors) {
	l, sight, weight := &f.load, &s.ShelfOffset, f.sightWeight(!f.load.sighted)
	// A reading that is a little older than it says is far out while the body turns under the shelf.
	if l.sighted && math.Abs(f.base.Ago(0).Yaw-f.base.Ago(sightTime).Yaw) > 0.02 {
		return
	}
	var turntable float64
	if s.HasTurntable {
		turntable = s.Turntable
	}
	l.offset = l.offset.Plus(weight, vector{X: sight.X, Y: sight.Y}.Turned(-turntable).Plus(-1, l.offset))
	if s.HasTurntable && f.route.hasMoved {
		yaw := f.base.Ago(s.ShelfOffsetAge.Seconds()).Yaw
		twist := math.Remainder(yaw+sight.Yaw-f.route.gridYaw, math.Pi/2)
		l.plateYaw += weight * reckon.Wrap(yaw-f.base.Slant()+turntable-twist-l.plateYaw)
	}
	l.sighted = true
	f.reportOffset(l.offset, "its shelf sits %.3f m off the lift's centre")
}

func (f *Follower) reportOffset(offset vector, words string) {
	if l := &f.load; !l.reported && f.located && offset.Length() > f.offsetLimit() {
		l.reported = true
		f.callForInspection(fmt.Sprintf(words, offset.Length()) + ", which is beyond shelf_offset_limit")
	}
}

// target is where the robot, or its load, should be on a waypoint: under the shelf if it is to lift one there.
func (f *Follower) target(number uint64) vector {
	place, l := f.route.at(number).place(), &f.load
	if next := f.route.after(number); l.hasShift && l.shiftFrom == place && next != nil && next.Action == Lift {
		return place.Plus(1, within(l.shift, f.mostShift()))
	}
	return place
}

// takeLoad notes how the shelf above will sit on the lift, and reports whether it can be carried like that.
// Without a camera it is taken to stand on its cell's centre.
func (f *Follower) takeLoad() bool {
	l, shelf := &f.load, f.route.at(f.status.Reached).place()
	if l.hasShift && l.shiftFrom == shelf {
		shelf = shelf.Plus(1, l.shift)
		f.reportOffset(l.shift, "the shelf that it is to lift stands %.3f m off its cell's centre")
	}
	offset := shelf.Plus(-1, f.pose.Vector).Turned(-l.plate)
	if l.hasShift && offset.Length() > f.mostShift() {
		return false
	}
	l.offset, l.hasShift, l.reported = offset, false, false
	// Each shelf gets an alarm of its own.
	f.inspection.beyond, f.inspection.peak = false, 0
	return true
}

// isLoadAskew reports whether the shelf sits so far off the lift that the robot cannot keep it on its line.
func (f *Follower) isLoadAskew() bool {
	return f.load.sighted && f.load.offset.Length() > f.mostShift()+f.room()/2
}
