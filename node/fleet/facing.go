package fleet

import (
	"cmp"
	"fmt"
	"math"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

const (
	adviceFacing = "set it square to the grid, and say which way it faces"
	// squareWithin is how near to square a person must set a lifted shelf, in radians.
	squareWithin = 0.05
)

// SetFacing records a person's word that a shelf is square to the grid, with its front to a side.
// After a turn that was cut short, that frees the cells around it.
func (c *Coordinator) SetFacing(name string, facing warehouse.Side) error {
	s, known := c.shelfByName[name]
	if !known {
		return c.refuse(NotFound, "there is no shelf %q", name)
	}
	if facing == "" || facing.Quarters() < 0 {
		return c.refuse(Invalid, "unknown side %q: use east, north, west or south", facing)
	}
	if carrier := c.ledger.Carrier(s); carrier != none {
		r := c.robots[carrier]
		if err := c.checkLoadIsSquare(r); err != nil {
			return err
		}
		if r.grip != nil {
			r.grip = nil
			c.unsaved.robots.add(r.id)
		}
	}
	onlyDoubt := c.ledger.Stuck(s) == c.doubtOfFacing(s)
	if c.endTurn(s, facing); onlyDoubt {
		c.setStuck(s, "")
	}
	c.tell(Notice{Kind: "shelf_corrected", Shelf: name}, "shelf %s now faces %s", name, facing)
	return nil
}

// checkLoadIsSquare refuses a person's word against that of a robot whose turn was cut short.
// One that restarted under a diagonal shelf takes that for square, and would turn it back there.
func (c *Coordinator) checkLoadIsSquare(r *robot) error {
	s := &c.shelves[c.ledger.Load(r.id)]
	switch deck, known := r.Deck(); {
	case s.turn == nil:
	case c.clearedTurn(r) != nil || r.Status.Epoch != r.Epoch:
		return c.refuse(Conflict, "robot %q may still be turning shelf %q; let that end, or correct the robot's position and let it report, or remove it",
			r.name, s.name)
	case !known || math.Abs(math.Remainder(deck-s.turn.From, math.Pi/2)) > squareWithin:
		return c.refuse(Conflict, "the turntable of robot %q does not report shelf %q square to the grid; turn it square while its drive node is stopped, "+
			"or lower the lift and correct the shelf's position", r.name, s.name)
	}
	return nil
}

func (c *Coordinator) setFacing(s ledger.ShelfID, facing warehouse.Side) {
	c.shelves[s].facing, c.liaison.news.shelves[s] = facing, true
	c.unsaved.shelves.add(s)
}

// doubtOfFacing says why a shelf that was left in mid-turn must not be lifted, or is empty.
func (c *Coordinator) doubtOfFacing(s ledger.ShelfID) string {
	if c.shelves[s].turn == nil || c.ledger.Carrier(s) != none {
		return ""
	}
	return fmt.Sprintf("the turn of shelf %s was cut short; %s", c.shelves[s].name, adviceFacing)
}

// takeGrip notes how a shelf sits on a robot that has no turntable. The robot stands until its lift is confirmed.
func (c *Coordinator) takeGrip(r *robot) {
	switch {
	case r.grip != nil && (!c.isLoaded(r) || r.turntable == drive.TurnsShelves):
		r.grip = nil
	case r.grip == nil && c.isLoaded(r) && r.turntable == drive.NoTurntable:
		grip := float64(c.shelves[c.ledger.Load(r.id)].facing.Quarters())*math.Pi/2 - r.At.Yaw
		r.grip = &grip
	default:
		return
	}
	c.unsaved.robots.add(r.id)
}

// turnAlong has such a shelf face as the robot's yaw says. It is for the end of a step, when that is along the grid.
func (c *Coordinator) turnAlong(r *robot) {
	if r.grip == nil || !c.isLoaded(r) {
		return
	}
	s, facing := c.ledger.Load(r.id), warehouse.East.Turned(int(math.Round((r.At.Yaw+*r.grip)/(math.Pi/2))))
	if facing != cmp.Or(c.shelves[s].facing, warehouse.East) {
		c.setFacing(s, facing)
	}
}

// TurntableRecord is what is known of a robot's turntable.
type TurntableRecord struct {
	// Turns is true if it has said that it can turn a shelf. It is kept only on a floor where shelves are turned.
	Turns bool `json:"turns,omitempty"`
	// Alarm stands from a failed turn until the robot is put in service again.
	Alarm *Notice `json:"alarm,omitempty"`
	// Grip, if it has none and is loaded, is the heading of its shelf less its own yaw, in radians.
	Grip *float64 `json:"grip,omitempty"`
}

func (c *Coordinator) turntableRecord(r *robot) *TurntableRecord {
	record := TurntableRecord{Turns: r.turntable == drive.TurnsShelves && c.hasTurnCells(), Alarm: r.turnAlarm, Grip: r.grip}
	if record == (TurntableRecord{}) {
		return nil
	}
	return &record
}

func (c *Coordinator) loadTurns(state *State) error {
	for i, saved := range state.Robots {
		if r, t := c.robots[i], saved.Turntable; t != nil {
			if r.turnAlarm, r.grip = t.Alarm, t.Grip; t.Turns {
				r.turntable = drive.TurnsShelves
			}
		}
	}
	for s := range c.shelfIDs() {
		if turn := state.Shelves[s].Turn; turn != nil {
			c.shelves[s].turn = turn
			c.ledger.ResumeTurn(s, turn.At)
			c.ledger.SetStuck(s, cmp.Or(c.ledger.Stuck(s), c.doubtOfFacing(s)))
		}
	}
	if !c.ledger.AnyTurning() {
		return nil
	}
	return c.ledger.Check()
}
