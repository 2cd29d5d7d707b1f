package drive

// follow makes progress along the route, and returns the velocity that it wants.
func (f *Follower) follow() (velocity, string) {
	// The base may still be braking from before this follower started.
	if f.clock < f.coasting() || f.period == 0 || f.status.Epoch == 0 || f.status.Held || f.lift.action != Move {
		return velocity{}, ""
	}
	if unrestDoubt*f.base.Jumps.Unrest > max(2*f.Hardware.Tolerance, roomShare*f.loadedMargin) {
		return velocity{}, faultWandering
	}
	if !f.located && !f.locate() || !f.onRoute() {
		return velocity{}, faultOffRoute
	}
	if f.turn.phase == abandoned {
		return velocity{}, faultDiagonal
	}
	if f.turn.phase == spinning {
		return velocity{}, f.spin()
	}
	return f.travel()
}

// travel is follow for a robot that is on its route, with any shelf square to it.
func (f *Follower) travel() (velocity, string) {
	if f.heedLimits(); f.allowed < f.Hardware.MinSpeed {
		return velocity{}, faultTooSlow
	}
	if f.isLoadAskew() {
		return velocity{}, faultShelfAskew
	}
	if f.wouldSweep() {
		return velocity{}, faultNoTurntable
	}
	if f.jam.undoing != 0 {
		return f.undoTurn(), ""
	}
	// A turn goes on, as a sudden stop could twist the shelf further.
	if f.inspection.halts(f.clock) && !f.turnsBlind() && (f.command.Linear != 0 || f.command.Angular == 0) {
		return velocity{}, ""
	}
	if f.isUnderWay() {
		if want := f.drive(); f.isUnderWay() {
			return want, ""
		}
	}
	if f.command.Linear == 0 {
		if fault := f.chooseNext(); fault != "" {
			return velocity{}, fault
		}
	}
	if !f.isUnderWay() {
		return velocity{}, ""
	}
	if !f.route.suits(f.status.Reached, f.status.Lift) {
		f.leg.active, f.nudge.active = false, false
		return velocity{}, faultWrongLift
	}
	f.heedLimits()
	return f.drive(), ""
}

func (f *Follower) isUnderWay() bool {
	return (f.leg.active || f.nudge.active) && f.lift.atRest(f.status.Lift)
}

func (f *Follower) drive() velocity {
	f.centring.moved = true
	if f.nudge.active {
		return f.driveNudge()
	}
	return f.driveLeg()
}

// chooseNext decides what a robot that stands still does next. It returns a fault if it can do nothing.
func (f *Follower) chooseNext() string {
	here, next := f.route.at(f.status.Reached), f.route.after(f.status.Reached)
	acts := next != nil && next.Action != Move
	if acts && next.Action == Turn {
		return f.prepareTurn(next.Deck)
	}
	if acts && f.status.Lift != startOf(next.Action) {
		// The action was under way before a restart, so not even Hold can call it off.
		f.startAction(next.Action)
		return ""
	}
	if !f.lift.atRest(f.status.Lift) {
		f.lift.settle()
		return ""
	}
	if acts && !f.route.hold {
		return f.prepareAction(next.Action)
	}
	if !f.comeToRest() {
		return ""
	}
	f.arrive()
	switch {
	case f.route.hold:
		f.status.Held = f.isStill()
	case next == nil:
	case samePlace(here, next):
		f.finish(NoFailure)
	case f.isTooSlow(here, next):
		return faultTooSlow
	default:
		f.leg = newLeg(next.place().Plus(-1, here.place()))
	}
	return ""
}

func (f *Follower) isStill() bool { return f.command.Angular == 0 && f.base.Still() }

// finish records the outcome of the next waypoint.
func (f *Follower) finish(outcome Failure) {
	f.status.Reached++
	f.status.Failure = outcome
	f.centring.trying, f.centring.seconds = false, 0
}
