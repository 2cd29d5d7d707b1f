package drive

// offRoute leads to a point from the nearest one of the robot's leg.
// It looks along the whole of it, since a robot that brakes without odometry passes waypoints unawares.
func (f *Follower) offRoute(point vector) vector {
	nearest := f.route.offset(f.status.Reached, point)
	if behind := -nearest.Dot(f.leg.way); behind > 0 {
		// A waypoint counts as reached a little before it is.
		nearest = nearest.Plus(min(behind, f.passing()), f.leg.way)
	}
	for number := f.status.Reached; f.leg.active; number++ {
		here, next := f.route.at(number), f.route.after(number)
		if next == nil || !f.leg.continues(here, next) || f.leg.ahead(point, next.place()) > 0 {
			break
		}
		nearest = shorter(nearest, f.route.offset(number+1, point))
	}
	return nearest
}

func shorter(a, b vector) vector {
	if b.Dot(b) < a.Dot(a) {
		return b
	}
	return a
}

func (f *Follower) onRoute() bool { return f.inspection.off.Length() <= lane*f.route.cell }

// locate finds the robot's progress from its pose, at the start of an epoch or after a restart.
func (f *Follower) locate() bool {
	number, ok := f.route.nearest(f.seen, f.passing())
	if !ok {
		return false
	}
	f.located, f.status.Reached, f.leg, f.nudge, f.centring = true, number, leg{}, leg{}, centring{moved: f.centring.moved}
	here := f.route.at(number)
	if next := f.route.after(number); next != nil && next.Action == Move && !samePlace(here, next) {
		if between := newLeg(next.place().Plus(-1, here.place())); -between.ahead(f.seen, here.place()) > f.passing() {
			f.leg = between
		}
	}
	f.inspection.peak = 0
	f.watchOutline()
	return true
}
