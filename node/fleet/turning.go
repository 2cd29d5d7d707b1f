package fleet

import (
	"fmt"
	"math"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

// A turn is one more waypoint, which the planner never sees. It names the yaw at which the turntable's deck is to end,
// and that is saved before it is sent, so a robot that hears of it again, or anew, turns no further.

const (
	// turnPatience is how long a robot may say that its turntable does not move before the turn is taken back.
	turnPatience = 10 * time.Second
	// askedLately is how long after the last call of turnShelf a robot still counts as waiting to turn.
	askedLately = time.Second
)

// TurnRecord is a turn of a shelf that has begun, and is not confirmed to be over.
type TurnRecord struct {
	At warehouse.Cell `json:"at"`
	// Epoch is the one in which it was sent. If the shelf's robot has another, only a person can say how it ended.
	Epoch uint64 `json:"epoch"`
	// From is the deck's yaw before it. Quarters are anticlockwise, and 0 once it is being taken back.
	From     float64 `json:"from"`
	Quarters int     `json:"quarters"`
}

func (t *TurnRecord) target() float64 {
	return math.Remainder(t.From+float64(t.Quarters)*math.Pi/2, 2*math.Pi)
}

// turning is what is known of a robot's turntable.
type turning struct {
	// turntable is its last definite word.
	turntable drive.Turntable
	// turnAlarm stands until it is put in service again. turnFailures counts the turns in a row that were taken back.
	turnAlarm    *Notice
	turnFailures int
	// grip is the heading of a shelf that turns with the robot, less the robot's yaw.
	grip *float64
	// It has waited for room to turn from waitsFrom until waitsAt.
	waitsFrom, waitsAt time.Duration
	waits, waitIsTold  bool
	// toldTurns is what the planner last heard of canTurn.
	toldTurns bool
}

// canTurn reports whether a robot may be given work in which its shelf must be turned.
func (c *Coordinator) canTurn(r *robot) bool {
	return r.turntable == drive.TurnsShelves && r.turnAlarm == nil
}

// isTurning reports whether a robot holds a shelf whose turn has begun, and is not confirmed to be over.
func (c *Coordinator) isTurning(r *robot) bool {
	return c.isLoaded(r) && c.shelves[c.ledger.Load(r.id)].turn != nil
}

// clearedTurn returns the turn that is a robot's next waypoint, or nil.
func (c *Coordinator) clearedTurn(r *robot) *TurnRecord {
	if c.isTurning(r) {
		if turn := c.shelves[c.ledger.Load(r.id)].turn; turn.Epoch == r.Epoch {
			return turn
		}
	}
	return nil
}

// clearedWaypoints counts a robot's cleared steps, or its turn.
func (c *Coordinator) clearedWaypoints(r *robot) int {
	if c.clearedTurn(r) != nil {
		return 1
	}
	return c.ledger.Cleared(r.id)
}

// turnShelf has a robot turn its shelf by so many quarter turns anticlockwise, if that is safe now.
func (c *Coordinator) turnShelf(r *robot, quarters int) {
	if quarters&3 == 0 || !c.isLoaded(r) || !c.canTurn(r) || c.record.Paused || !c.isFit(r) {
		return
	}
	deck, known := r.Deck()
	if !known || !c.ledger.BeginTurn(r.id) {
		c.waitToTurn(r)
		return
	}
	s := c.ledger.Load(r.id)
	c.shelves[s].turn = &TurnRecord{At: c.lastCell(r), Epoch: r.Epoch, From: deck, Quarters: quarters & 3}
	c.unsaved.shelves.add(s)
	r.waits, c.liaison.busyAt = false, c.clock.elapsed
	r.Resend()
}

// waitToTurn gives up on a deck that is not reported. It warns, once, of having had no room for as long as a stall takes.
func (c *Coordinator) waitToTurn(r *robot) {
	now := c.clock.elapsed
	if !r.waits || now-r.waitsAt > askedLately {
		r.waits, r.waitsFrom, r.waitIsTold = true, now, false
	}
	r.waitsAt, c.liaison.busyAt = now, now
	at, shelf := c.lastCell(r), c.shelfName(c.ledger.Load(r.id))
	switch cell, obstructed := c.ledger.InWayOfTurn(r.id); {
	case !r.Status.HasDeck && r.Status.Lift == drive.LiftUp && now-r.waitsFrom > turnPatience:
		c.giveUpTurning(r, at, "as it does not say where its turntable stands")
	case obstructed && !r.waitIsTold && now-r.waitsFrom > c.config.StallTimeout:
		r.waitIsTold, c.notices = true, append(c.notices, Notice{
			Severity: Warning, Kind: "turn_waits", Robot: r.name, Shelf: shelf, Cell: &at, Message: c.sprintf(
				"robot %s cannot turn shelf %s on %v, as its corners would reach into %v, which is closed or has a shelf; clear that cell", r.name, shelf, at, cell),
		})
	}
}

// giveUpTurning leaves a robot's shelf to another, so that the queue behind it moves.
func (c *Coordinator) giveUpTurning(r *robot, at warehouse.Cell, why string) {
	shelf := c.shelfName(c.ledger.Load(r.id))
	r.turnAlarm = &Notice{Severity: Error, Kind: "turn_failed", Robot: r.name, Shelf: shelf, Cell: &at, Message: c.sprintf(
		"robot %s could not turn shelf %s on %v %s, and turns no more; check its turntable, then put it in service again", r.name, shelf, at, why)}
	r.turnFailures, c.notices = 0, append(c.notices, *r.turnAlarm)
	c.unsaved.robots.add(r.id)
}

// heedTurntable takes a status's word on the turntable. A robot that has just restarted has none.
func (c *Coordinator) heedTurntable(r *robot, said drive.Turntable) {
	if said == r.turntable || said != drive.TurnsShelves && said != drive.NoTurntable {
		return
	}
	if r.turntable = said; c.hasTurnCells() {
		c.unsaved.robots.add(r.id)
	}
}

func (c *Coordinator) hasTurnCells() bool {
	return slices.ContainsFunc(c.floor.Markings().Stations, func(s warehouse.Station) bool { return s.Turn != nil })
}

// trackTurn confirms a turn, or takes back one that has jammed. The way back is a turn like any other, under the next number.
func (c *Coordinator) trackTurn(r *robot) {
	turn, s := c.clearedTurn(r), c.ledger.Load(r.id)
	switch {
	case turn == nil:
		return
	case r.HasTurned(turn.target()):
		c.countTurn(r, turn)
		c.endTurn(s, c.shelves[s].facing.Turned(turn.Quarters))
	case turn.Quarters != 0 && r.saysNotMoving() && r.Status.Epoch == r.Epoch && r.Status.Reached == r.First &&
		c.clock.elapsed-r.willingAt > turnPatience:
		c.shelves[s].turn = &TurnRecord{At: turn.At, Epoch: turn.Epoch, From: turn.From}
		c.unsaved.shelves.add(s)
	default:
		return
	}
	r.Skip()
	c.unsaved.robots.add(r.id)
}

// countTurn raises the alarm for a robot that has used up its attempts.
func (c *Coordinator) countTurn(r *robot, turn *TurnRecord) {
	if r.turnFailures++; turn.Quarters != 0 {
		r.turnFailures = 0
	}
	if r.turnFailures >= max(c.config.LiftAttempts, 1) {
		c.giveUpTurning(r, turn.At, fmt.Sprintf("in %d attempts", r.turnFailures))
	}
}

// endTurn records that a shelf is square to the grid.
func (c *Coordinator) endTurn(s ledger.ShelfID, facing warehouse.Side) {
	c.ledger.EndTurn(s)
	c.shelves[s].turn = nil
	c.setFacing(s, facing)
}

// turnWaypoints are the whole of a turning robot's trajectory.
func (c *Coordinator) turnWaypoints(r *robot, turn *TurnRecord) []drive.Waypoint {
	here := drive.Waypoint{SpeedLimit: c.floor.SpeedLimit(turn.At)}
	here.X, here.Y = c.floor.Centre(turn.At)
	turned := here
	turned.Action, turned.Deck, turned.Shelf, turned.Expected = drive.Turn, turn.target(), c.shelfName(c.ledger.Load(r.id)), c.site.Motion.Timing.Reverse
	return []drive.Waypoint{here, turned}
}
