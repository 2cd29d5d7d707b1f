// Package link speaks the trajectory protocol with one robot: it reads the robot's reports, says which steps they
// confirm, and numbers and repeats what is sent. It never decides who goes first, and has no I/O or clock.
package link

import (
	"time"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// LaneWidth is how far, in cells, a robot may be from the line through its cleared cells.
const LaneWidth = 0.3

// Site is what all links share.
type Site struct {
	Floor    *warehouse.Floor
	MapFrame string
	// ArrivalTolerance is how far short of a cell's centre, in cells, a robot has left the cell before.
	ArrivalTolerance float64
	Motion           Motion
	// Revision is the latest number given to any trajectory or epoch.
	Revision uint64
}

func (s *Site) nextRevision() uint64 {
	s.Revision++
	return s.Revision
}

// Link is the conversation with one robot.
type Link struct {
	site *Site
	// Epoch is 0 until it has a numbering of waypoints, in which First is the number of its last confirmed step.
	Epoch, First uint64
	Reports
	sending
	pace pace

	speedometer speedometer
	// speeding is a finding that has yet to be taken, and none is before quietUntil.
	speeding   Speeding
	quietUntil time.Duration
}

// New returns the link to a robot that should be on a cell, and may hold a trajectory with this numbering.
func New(site *Site, epoch, first uint64, at warehouse.Cell, now time.Duration) Link {
	l := Link{site: site, Epoch: epoch, First: first}
	l.Expect(at, now)
	return l
}

// Expect forgets the robot's reports, as it is to be heard from anew on a cell.
func (l *Link) Expect(at warehouse.Cell, now time.Duration) {
	l.Reports = Reports{At: Position{X: float64(at.X), Y: float64(at.Y)}, PoseAt: now, StatusAt: now}
	l.speedometer = speedometer{}
}

// Renumber starts a new epoch, above any that the robot may hold. That voids every trajectory that it was sent.
func (l *Link) Renumber() {
	l.Epoch, l.First = max(l.site.nextRevision(), l.Epoch+1, l.Status.Epoch+1), 0
	l.Reached, l.Outcome, l.holdFrom, l.resend = 0, drive.Status{}, 0, true
}

// Result is how a robot's first cleared step stands.
type Result uint8

// Only a lift or a place can fail.
const (
	Pending Result = iota
	Finished
	Failed
)

// Judge says how the first cleared step stands. A move is finished only when the robot's own count and its odometry
// agree, so that neither a stale pose nor a wrong status can free a cell alone. An action also needs the lift's state.
func (l *Link) Judge(clearance []ledger.Step, loaded bool) Result {
	switch {
	case l.Reached <= l.First || len(clearance) < 2:
		return Pending
	case clearance[1].Action == ledger.Move:
		if along, aside := l.At.Locate(clearance); aside > LaneWidth || along < 1-l.site.ArrivalTolerance {
			return Pending
		}
	case l.Outcome.Reached != l.First+1 || !settles(l.Outcome, loaded):
		return Pending
	case l.Outcome.Failure != drive.NoFailure:
		return Failed
	}
	return Finished
}

// Pass moves on from a finished step, which is the first that is cleared.
func (l *Link) Pass(clearance []ledger.Step, now time.Duration) {
	// It brakes for a limit only once it is cleared that far.
	for i := 1; i < len(clearance); i++ {
		l.pace.disturbed = l.pace.disturbed || l.site.limitedTime(clearance[i-1], clearance[i]) > 0
	}
	l.pace.finished(clearance[0], clearance[1], l.site.Motion.Timing, now)
	// The next move is spent speeding up.
	l.pace.disturbed = l.site.limitedTime(clearance[0], clearance[1]) > 0
	l.First++
}

// Skip moves on from a failed action. Another attempt gets the next number.
func (l *Link) Skip() { l.First, l.resend = l.First+1, true }

// RestingLift is the state of a lift when no action is under way.
func RestingLift(loaded bool) drive.LiftState {
	if loaded {
		return drive.LiftUp
	}
	return drive.LiftDown
}

// settles reports whether a status tells how the action that the robot is on has ended.
func settles(status drive.Status, loaded bool) bool {
	return status.Lift == RestingLift(loaded == (status.Failure != drive.NoFailure))
}
