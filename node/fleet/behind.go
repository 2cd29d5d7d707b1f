package fleet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/link"
	"crest/planner/warehouse"
)

// A State from a backup is behind the floor. No robot is admitted, and so none is sent anything, until a person
// confirms it. Then each gets a new epoch where it stands, and the planner starts once all have shown that they hold it.

const (
	// A robot stands once it has stayed within stillWithin cells and radians for stillFor.
	stillWithin = 0.15
	stillFor    = 2 * time.Second
	// centredWithin is how near a cell's centre it must stand, in cells. At the width of a lane it would reach into the next.
	centredWithin = 0.15
	// namedObstacles is how many reasons a refused confirmation gives.
	namedObstacles = 20
)

// stillness is where a robot has stayed, and since when.
type stillness struct {
	at    link.Position
	since time.Duration
	known bool
}

func (s stillness) holds(at link.Position) bool {
	return s.known && math.Hypot(at.X-s.at.X, at.Y-s.at.Y) <= stillWithin && math.Abs(math.Remainder(at.Yaw-s.at.Yaw, 2*math.Pi)) <= stillWithin
}

func (c *Coordinator) watchStillness(r *robot) {
	if r.NewPose && !r.stillness.holds(r.At) {
		r.stillness = stillness{r.At, c.clock.elapsed, true}
	}
}

func (c *Coordinator) standsStill(r *robot) bool {
	return r.stillness.holds(r.At) && c.clock.elapsed-r.stillness.since >= stillFor
}

func (c *Coordinator) isBehind() bool { return c.record.Behind != "" }

func (c *Coordinator) behindAlarm() Notice {
	return Notice{Severity: Error, Kind: "store_restored", Message: fmt.Sprintf(
		"the store was %s, so it may be behind the floor, and nothing moves; "+
			"correct each shelf that is stuck or stands elsewhere, then confirm the store", c.record.Behind)}
}

// listen takes the place of watch while there is no clearance to hold a robot's reports against.
func (c *Coordinator) listen(r *robot) {
	if r.NewPose {
		r.PoseAt = c.clock.elapsed
	}
	if r.NewStatus {
		r.StatusAt = c.clock.elapsed
	}
	r.NewPose, r.NewStatus = false, false
}

// ConfirmStore is a person's word that the shelves stand where a restored State has them. Each robot is taken to be
// where it reports, and one whose lift is up to hold the shelf of that cell. With any other State it does nothing.
func (c *Coordinator) ConfirmStore() error {
	if !c.isBehind() {
		return nil
	}
	if obstacles := c.obstaclesToConfirming(); len(obstacles) > 0 {
		if more := len(obstacles) - namedObstacles; more > 0 {
			obstacles = append(obstacles[:namedObstacles], fmt.Sprintf("and %d more", more))
		}
		return c.refuse(Conflict, "the store cannot be confirmed yet: %s", strings.Join(obstacles, ". "))
	}
	onFloor := slices.DeleteFunc(slices.Clone(c.robots), func(r *robot) bool { return r.service == Removed })
	for _, r := range onFloor {
		// All leave first, as one may stand where another was.
		c.ledger.RemoveRobot(r.id, 0)
	}
	for _, r := range onFloor {
		cell, up := r.At.Cell(), r.Status.Lift == drive.LiftUp
		c.relocate(r, cell)
		if s := c.ledger.ShelfOn(cell); up && c.ledger.TakeUp(r.id, s) {
			c.shelfChanged(s)
		}
	}
	c.record.Behind, c.record.Recalling, c.unsaved.fleet = "", true, true
	c.notices = append(c.notices, Notice{Severity: Info, Kind: "store_confirmed", Message: "the store is confirmed, with each robot where it reports"})
	return nil
}

func (c *Coordinator) obstaclesToConfirming() (obstacles []string) {
	for s := range c.shelfIDs() {
		if c.ledger.Stuck(s) != "" || len(c.ledger.MayRest(s)) > 0 {
			obstacles = append(obstacles, fmt.Sprintf("Shelf %s must be found; say where it stands", c.shelves[s].name))
		}
	}
	standing := map[warehouse.Cell]*robot{}
	for _, r := range c.robots {
		why, cell := c.whyNotTaken(r), r.At.Cell()
		if why == "" && r.service != Removed {
			if other := standing[cell]; other != nil {
				why = c.sprintf("it reports from %v, as robot %s does; check their localisation", cell, other.name)
			}
			standing[cell] = r
		}
		if why != "" {
			obstacles = append(obstacles, fmt.Sprintf("Robot %s: %s", r.name, why))
		}
	}
	return obstacles
}

// whyNotTaken says what keeps a robot from being taken where it reports, or is empty.
func (c *Coordinator) whyNotTaken(r *robot) string {
	now, cell := c.clock.elapsed, r.At.Cell()
	switch {
	case r.service == Removed && r.HasPose && now-r.PoseAt <= c.config.SilenceTimeout && c.floor.IsOpen(cell):
		return c.sprintf("it is marked as removed, but reports from %v; put it in service, or take it off the floor and switch it off", cell)
	case r.service == Removed:
		return ""
	case !r.HasPose || !r.HasStatus:
		return c.whyMissing(r)
	case now-min(r.PoseAt, r.StatusAt) > c.config.SilenceTimeout:
		return c.sprintf("it has sent no usable %s for %v; %s; %s", silentTopic(r), c.config.SilenceTimeout, adviceLink(r), adviceRemove)
	case !c.standsStill(r):
		return "it is not yet known to stand still; try again in a moment"
	case !c.floor.IsOpen(cell) || r.At.DistanceTo(cell) > centredWithin:
		return fmt.Sprintf("it is at (%.2f, %.2f), which is on no cell; put it on the centre of one", r.At.X, r.At.Y)
	case r.Status.Lift == drive.LiftUp && c.ledger.ShelfOn(cell) == none:
		return c.sprintf("its lift is up on %v, where the store has no shelf; correct the shelf that it holds to that cell, or lower the lift", cell)
	case r.Status.Lift != drive.LiftUp && r.Status.Lift != drive.LiftDown:
		return adviceLower
	}
	return ""
}

// whyMissingWhileBehind is for a robot's view.
func (c *Coordinator) whyMissingWhileBehind(r *robot) string {
	return cmp.Or(c.whyNotTaken(r), c.sprintf("it is taken to be on %v once the store is confirmed", r.At.Cell()))
}

// isRecalled reports whether a robot has shown, at rest on its cell, that it has dropped whatever a later State had cleared it for.
func (c *Coordinator) isRecalled(r *robot) bool {
	return r.Status.Epoch == r.Epoch && r.At.DistanceTo(c.lastCell(r)) <= centredWithin && r.Status.Lift == c.restingLift(r) && c.standsStill(r)
}
