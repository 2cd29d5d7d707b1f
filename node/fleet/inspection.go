package fleet

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/faulttext"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

const (
	// incidentGap is how long a robot must give no cause for an inspection before a cause counts as new.
	incidentGap = time.Second
	// passingReach is how far from a cell, in cells, a carried shelf may be and have been beside it a moment ago.
	passingReach = 2
)

// incident is an unbroken run of causes for an inspection. Each thing is named once in it, so an alarm
// that a person has cleared does not come back only because the robot still stands where it stood.
type incident struct {
	// named are the shelves, and none for the robot itself.
	named []ledger.ShelfID
	// until is when it is over, unless there is another cause.
	until time.Duration
	// request is a fault that asks for an inspection, until Advance has looked at it.
	request string
	// unheard are the cells that it has left since it last showed that it had no such request.
	unheard []warehouse.Cell
	// lastRequest is the one before. Other words tell of another event.
	lastRequest string
	// excusedUntil is when such a fault no longer tells of the robot's being moved by a person.
	excusedUntil time.Duration
}

func asksForInspection(status drive.Status) bool {
	return strings.HasPrefix(status.Fault, faulttext.Inspect)
}

// noteLeft takes a cell that a robot has given up. Its fault may be a request that is late, or may hide one.
func (r *robot) noteLeft(cell warehouse.Cell) {
	if i := &r.incident; (i.request != "" || r.Status.Fault != "") && !slices.Contains(i.unheard, cell) {
		i.unheard = append(i.unheard, cell)
	}
}

// stretch returns the cells on which the cause of a robot's request may have arisen: all that it has been on unheard.
func (c *Coordinator) stretch(r *robot) []warehouse.Cell {
	here, behind := r.At.Cell(), r.cameFrom
	if last := c.lastCell(r); last != here {
		behind = last
	}
	cells := append([]warehouse.Cell{here, behind}, r.incident.unheard...)
	// Its status or its pose may be ahead of what has been confirmed.
	along, _ := c.locate(r)
	for i, step := range c.ledger.Clearance(r.id) {
		if float64(i) <= along || r.First+uint64(i) <= r.Reached {
			cells = append(cells, step.Cell)
		}
	}
	return cells
}

// watchRequest raises the alarm for a robot that has asked for an inspection.
func (c *Coordinator) watchRequest(r *robot) {
	request := r.incident.request
	if request == "" {
		if r.HasStatus && r.Status.Fault == "" {
			r.incident.unheard = nil
		}
		return
	}
	stretch := c.stretch(r)
	r.incident.unheard = nil
	if r.incident.request = ""; r.inHand || c.clock.beat < r.incident.excusedUntil {
		// It repeats its words for a while. Until it has finished a step, they are about the same jump.
		if r.First == 0 {
			r.incident.excusedUntil = c.clock.beat + incidentGap
		}
		return
	}
	if request != r.incident.lastRequest {
		r.incident.lastRequest, r.incident.named = request, nil
	}
	shelves := []ledger.ShelfID{c.ledger.Handles(r.id)}
	for _, cell := range stretch {
		shelves = append(shelves, c.shelvesNear(cell)...)
	}
	c.raiseInspection(r, shelves, func() string { return fmt.Sprintf("it reports %q", faultWords(request)) })
}

// shelvesNear returns the shelves that rest or are carried around a cell.
func (c *Coordinator) shelvesNear(centre warehouse.Cell) (shelves []ledger.ShelfID) {
	for cell := range around(centre) {
		shelves = append(shelves, c.ledger.ShelfOn(cell))
	}
	for _, r := range c.robots {
		if c.isLoaded(r) && max(math.Abs(r.At.X-float64(centre.X)), math.Abs(r.At.Y-float64(centre.Y))) <= passingReach {
			shelves = append(shelves, c.ledger.Load(r.id))
		}
	}
	return shelves
}

// raiseInspection has a person look at shelves, or at the robot if all of them are none.
// Each shelf and each robot has at most one such alarm, so a fleet that nobody tends does not pile them up.
func (c *Coordinator) raiseInspection(r *robot, shelves []ledger.ShelfID, why func() string) {
	if c.clock.beat > r.incident.until {
		r.incident.named = nil
	}
	r.incident.until = c.clock.beat + incidentGap
	slices.Sort(shelves)
	if shelves = slices.Compact(shelves); len(shelves) > 1 && shelves[0] == none {
		shelves = shelves[1:]
	}
	var fresh []ledger.ShelfID
	for _, shelf := range shelves {
		if slices.Contains(r.incident.named, shelf) {
			continue
		}
		r.incident.named = append(r.incident.named, shelf)
		if open := *c.inspectionOf(r, shelf); open == nil || open.Robot != r.name {
			fresh = append(fresh, shelf)
		}
	}
	if len(fresh) == 0 {
		return
	}
	cell := r.At.Cell()
	if !c.floor.IsOpen(cell) {
		cell = c.lastCell(r)
	}
	message := c.sprintf("robot %s may have made contact near %v: %s; %s, then clear this alarm in the dashboard or with crest inspected",
		r.name, cell, why(), c.inspectionAdvice(shelves))
	for i, shelf := range fresh {
		alarm := &Notice{Severity: Error, Kind: "contact_possible", Robot: r.name, Cell: &cell, Message: message}
		if shelf == none {
			c.unsaved.robots.add(r.id)
		} else {
			alarm.Shelf = c.shelves[shelf].name
			c.unsaved.shelves.add(shelf)
		}
		if *c.inspectionOf(r, shelf) = alarm; i == 0 {
			c.notices = append(c.notices, *alarm)
		}
	}
}

// inspectionOf returns the place of a shelf's alarm, or for none that of the robot's own.
func (c *Coordinator) inspectionOf(r *robot, shelf ledger.ShelfID) **Notice {
	if shelf == none {
		return &r.inspection
	}
	return &c.shelves[shelf].inspection
}

func (c *Coordinator) inspectionAdvice(shelves []ledger.ShelfID) string {
	if shelves[0] == none {
		return "inspect the robot and what is around it"
	}
	names := make([]string, len(shelves))
	for i, shelf := range shelves {
		names[i] = c.shelves[shelf].name
	}
	if len(names) == 1 {
		return "inspect shelf " + names[0] + " and centre it"
	}
	return "inspect shelves " + strings.Join(names, ", ") + " and centre them"
}

// ClearInspections ends "contact_possible" alarms on a person's word: that of a shelf, those that a robot raised,
// or all if both names are empty. With both names, an alarm must match both. To find none is no error.
func (c *Coordinator) ClearInspections(robot, shelf string) error {
	if robot != "" && c.robotByName[robot] == nil {
		return c.refuse(NotFound, "there is no robot %q", robot)
	}
	if _, known := c.shelfByName[shelf]; shelf != "" && !known {
		return c.refuse(NotFound, "there is no shelf %q", shelf)
	}
	var cleared []string
	end := func(alarm **Notice, kind, name string) (ended bool) {
		if open := *alarm; open != nil && (robot == "" || open.Robot == robot) && (shelf == "" || open.Shelf == shelf) {
			*alarm, cleared, ended = nil, append(cleared, kind+" "+name), true
		}
		return ended
	}
	for _, r := range c.robots {
		if end(&r.inspection, "robot", r.name) {
			c.unsaved.robots.add(r.id)
		}
	}
	for s := range c.shelfIDs() {
		if end(&c.shelves[s].inspection, "shelf", c.shelves[s].name) {
			c.unsaved.shelves.add(s)
		}
	}
	if len(cleared) > 0 {
		named := firstFew(cleared, func(name string) string { return name })
		c.tell(Notice{Kind: "inspected", Robot: robot, Shelf: shelf}, "inspected %s; contact alarms cleared: %d", named, len(cleared))
	}
	return nil
}
