package link

import (
	"math"
	"time"

	"crest/node/internal/ledger"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// pace measures how a robot keeps to its nominal times. It steers planning, and has no part in safety.
type pace struct {
	// drive and lift are its times divided by the nominal ones, or 0 before the first is measured.
	drive, lift float64
	// standstill is how long it has been free to go on and has not, beyond what its step needs.
	standstill time.Duration

	// anchor is where it last made progress, at movedAt.
	anchor  Position
	movedAt time.Duration
	// stepFrom is when it started its present step, and disturbed whether that step is no fair sample.
	stepFrom  time.Duration
	disturbed bool
	// heading is its last move, so that only straight runs are sampled.
	heading warehouse.Cell
}

// observe takes a robot's pose, whether it is cleared for a step, and whether that step is a lift or a place.
// limited is the step's limitedTime.
func (p *pace) observe(at Position, cleared, acting bool, timing live.Timing, limited, now time.Duration) {
	const progress, turn = 0.15, 0.3
	if dx, dy := at.X-p.anchor.X, at.Y-p.anchor.Y; !cleared || dx*dx+dy*dy > progress*progress ||
		at.Yaw != p.anchor.Yaw && math.Abs(math.Remainder(at.Yaw-p.anchor.Yaw, 2*math.Pi)) > turn {
		p.anchor, p.movedAt = at, now
	}
	if !cleared {
		p.stepFrom, p.heading = now, warehouse.Cell{}
	}
	allowance := timing.Move + time.Duration(progress*float64(limited)) + roundTrip
	if acting {
		allowance = time.Duration(float64(timing.Lift)*max(p.lift, 1)) + roundTrip
	}
	p.standstill = max(now-p.movedAt-allowance, 0)
	p.disturbed = p.disturbed || p.standstill > 0 && !acting
}

// finished takes a confirmed step and the one before it.
func (p *pace) finished(before, step ledger.Step, timing live.Timing, now time.Duration) {
	took := float64(now - p.stepFrom)
	heading := warehouse.Cell{X: step.Cell.X - before.Cell.X, Y: step.Cell.Y - before.Cell.Y}
	switch {
	case step.Action != ledger.Move:
		p.lift = blend(p.lift, took/float64(timing.Lift), 0.25)
	case heading == p.heading && !p.disturbed:
		p.drive = blend(p.drive, took/float64(timing.Move), 0.08)
	}
	p.heading, p.stepFrom, p.movedAt, p.disturbed, p.standstill = heading, now, now, false, 0
}

// blend moves an average toward a sample, which it first bounds so that one stop cannot sway it far.
func blend(average, sample, weight float64) float64 {
	if average == 0 {
		average = 1
	}
	return average + weight*(min(max(sample, average/2, 0.5), average*2)-average)
}

// delay is how much longer a robot is expected to stand. A stop that has lasted tends to go on.
func (p *pace) delay() time.Duration {
	if p.standstill == 0 {
		return 0
	}
	return 4*time.Second + 2*p.standstill
}

// Observe takes the robot's latest pose as a measure of its pace.
func (l *Link) Observe(clearance []ledger.Step, now time.Duration) {
	cleared, limited := len(clearance) > 1, time.Duration(0)
	if cleared {
		limited = l.site.limitedTime(clearance[0], clearance[1])
	}
	l.pace.observe(l.At, cleared, cleared && clearance[1].Action != ledger.Move, l.site.Motion.Timing, limited, now)
}

// limitedTime is how long a speed limit makes a move take, or 0 if none makes it longer than the nominal one.
// The planner adds the difference itself, so such a move is no sample of the robot's pace.
func (s *Site) limitedTime(before, step ledger.Step) time.Duration {
	if _, limit := lowestLimit(s.Floor, before.Cell, step.Cell); limit > 0 && step.Action == ledger.Move {
		if took := seconds(s.Floor.Frame.Pitch / limit); took > s.Motion.Timing.Move {
			return took
		}
	}
	return 0
}

// Standstill is how long the robot has been free to go on and has not, beyond what its step needs.
func (l *Link) Standstill() time.Duration { return l.pace.standstill }

// Progress is what the planner needs to time the robot's route.
func (l *Link) Progress(clearance []ledger.Step, now time.Duration) live.Progress {
	progress := live.Progress{Yaw: l.At.Yaw, DrivePace: l.pace.drive, LiftPace: l.pace.lift, Delay: l.pace.delay()}
	switch {
	case len(clearance) < 2:
	case clearance[1].Action == ledger.Move:
		progress.Done, _ = l.At.Locate(clearance)
	default:
		progress.Done = min(float64(now-l.pace.stepFrom)/float64(l.site.Motion.Timing.Lift)/max(l.pace.lift, 0.5), 0.9)
	}
	return progress
}
