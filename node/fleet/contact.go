package fleet

import (
	"fmt"
	"math"
	"slices"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/node/internal/outline"
	"crest/planner/warehouse"
)

const (
	// offCentre is how much of the room in its cell a neighbour is taken to have used up, as nothing shows where exactly it stands.
	offCentre = 0.8
	// grazing keeps rounding from turning outlines that only meet into outlines that overlap, in cells.
	grazing = 1e-6
)

// outlines are half a shelf's side and a robot's radius, in cells.
type outlines struct{ shelf, robot float64 }

func newOutlines(sizes outline.Sizes) outlines {
	return outlines{sizes.ShelfSide() / sizes.Pitch / 2, sizes.RobotDiameter() / sizes.Pitch / 2}
}

// margin is how far from its lane a robot may be and still be wholly within its cleared cells.
func (o outlines) margin(loaded bool) float64 {
	if loaded {
		return 0.5 - max(o.shelf, o.robot)
	}
	return 0.5 - o.robot
}

// widened returns the outlines of neighbours that may stand off centre.
func (o outlines) widened() outlines {
	return outlines{o.shelf + offCentre*(0.5-o.shelf), o.robot + offCentre*(0.5-o.robot)}
}

// obstacle is something that a robot or its load may touch: a shelf, another robot, or else a wall.
type obstacle struct {
	cell  warehouse.Cell
	shelf ledger.ShelfID
	robot *robot
}

// contact is what a robot's latest poses overlap.
type contact struct {
	// streak counts the poses in a row that overlap something.
	streak int
	// obstacles are those of the latest pose, and earlier those of the one before.
	obstacles, earlier []obstacle
}

// watchContact raises the alarm for a robot whose poses overlap something. aside is its distance from its lane.
func (c *Coordinator) watchContact(r *robot, aside float64) {
	watch := &r.contact
	// Until it has been seen where a person put it, its poses are that person's doing.
	if aside <= c.outlines.margin(true) || r.Epoch == 0 || r.inHand {
		watch.streak = 0
		return
	}
	load := c.aloft(r)
	watch.earlier, watch.obstacles = watch.obstacles, watch.earlier[:0]
	if aside > c.outlines.margin(load != none) {
		watch.obstacles = c.appendObstacles(watch.obstacles, r, load)
	}
	if watch.streak++; len(watch.obstacles) == 0 {
		watch.streak = 0
	}
	if watch.streak < strayAfter {
		return
	}
	for _, found := range watch.obstacles {
		// A wild pose among true ones must not name shelves far away.
		if slices.Contains(watch.earlier, found) {
			c.raiseInspection(r, []ledger.ShelfID{load, found.shelf}, func() string {
				return fmt.Sprintf("it was %.2f m off its lane, which is enough to touch %s", aside*c.floor.Frame.Pitch, c.describeObstacle(found))
			})
		}
	}
}

// aloft returns the shelf that a robot holds or has begun to lift, or none.
func (c *Coordinator) aloft(r *robot) ledger.ShelfID {
	if !c.isLoaded(r) && r.Status.Lift == drive.LiftDown {
		return none
	}
	return c.ledger.Handles(r.id)
}

func (c *Coordinator) appendObstacles(found []obstacle, r *robot, load ledger.ShelfID) []obstacle {
	own, loaded := c.outlines, load != none
	for cell := range around(r.At.Cell()) {
		dx, dy := math.Abs(r.At.X-float64(cell.X)), math.Abs(r.At.Y-float64(cell.Y))
		// These two say whether the load, and the robot, overlap a square on the cell's centre.
		loadMeets := func(half float64) bool { return loaded && max(dx, dy) < own.shelf+half-grazing }
		robotMeets := func(half float64) bool { return math.Hypot(max(dx-half, 0), max(dy-half, 0)) < own.robot-grazing }
		if !c.floor.IsOpen(cell) {
			if loadMeets(0.5) || robotMeets(0.5) {
				found = append(found, obstacle{cell: cell, shelf: none})
			}
			continue
		}
		theirs := own.widened()
		if cell == r.cameFrom {
			// It was given up by design with the robot still the arrival tolerance short of the next.
			theirs = own
		}
		// A robot passes under a shelf, and meets only the legs at its corners.
		meetsLeg := math.Hypot(dx-own.shelf, dy-own.shelf) < own.robot-grazing
		if shelf := c.ledger.ShelfOn(cell); shelf != none && shelf != load && (loadMeets(theirs.shelf) || meetsLeg) {
			found = append(found, obstacle{cell: cell, shelf: shelf})
		}
		if other := c.ledger.Holder(cell); other != none && other != r.id && (robotMeets(theirs.robot) || c.ledger.Load(other) != none && loadMeets(theirs.shelf)) {
			found = append(found, obstacle{cell, c.ledger.Load(other), c.robots[other]})
		}
	}
	return found
}

// around yields a cell and its eight neighbours, on the floor or not.
func around(centre warehouse.Cell) func(yield func(warehouse.Cell) bool) {
	return func(yield func(warehouse.Cell) bool) {
		for i := range 9 {
			if !yield(warehouse.Cell{X: centre.X + i%3 - 1, Y: centre.Y + i/3 - 1}) {
				return
			}
		}
	}
}

func (c *Coordinator) describeObstacle(o obstacle) string {
	switch {
	case o.robot != nil:
		return c.sprintf("robot %s, which was cleared into %v", o.robot.name, o.cell)
	case o.shelf != none:
		return c.sprintf("shelf %s on %v", c.shelves[o.shelf].name, o.cell)
	}
	return c.sprintf("the wall on %v", o.cell)
}
