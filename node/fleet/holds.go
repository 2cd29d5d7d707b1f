package fleet

import (
	"cmp"
	"fmt"

	"crest/node/internal/missions"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// SetHome gives a robot another home or, with nil on a floor that has parking, takes its home away.
// It may take seconds on a large floor, unless ExamineHome was used.
func (c *Coordinator) SetHome(name string, home *warehouse.Cell) error {
	if err := c.judgeHold(holdChange{name, nil, missions.Home, home}); err != nil {
		return err
	}
	r := c.robotByName[name]
	if c.lease(r, missions.Home, home); home == nil {
		c.tell(Notice{Kind: "robot_home", Robot: name}, "robot %s has no home now, and parks", name)
	} else {
		c.tell(Notice{Kind: "robot_home", Robot: name, Cell: c.homeOf(r)}, "robot %s has its home on %v now", name, *home)
	}
	return nil
}

// SendRobot takes a robot out of service and sends it to a cell, where it stays until its service is set again.
// It may take seconds on a large floor, unless ExamineSend was used.
func (c *Coordinator) SendRobot(name string, to warehouse.Cell) error {
	if err := c.judgeHold(holdChange{name, nil, missions.Stop, &to}); err != nil {
		return err
	}
	r := c.robotByName[name]
	c.lease(r, missions.Stop, &to)
	r.service, r.arrived = OutOfService, false
	c.tell(Notice{Kind: "robot_sent", Robot: name, Cell: &to}, "robot %s is out of service, and is sent to %v", name, to)
	return nil
}

// holdChange gives a robot a hold, or with no cell takes it away. at is where a new robot starts, and otherwise nil.
type holdChange struct {
	robot string
	at    *warehouse.Cell
	kind  missions.HoldKind
	cell  *warehouse.Cell
}

func (c *Coordinator) judgeHold(change holdChange) error {
	if err := c.checkHoldChange(change); err != nil {
		return err
	}
	return c.verdict(c.holdExam(change))
}

// checkHoldChange makes the checks that need no pass over the floor.
func (c *Coordinator) checkHoldChange(change holdChange) error {
	switch r := c.robotByName[change.robot]; {
	case change.at != nil:
		if err := c.checkNewRobot(change.robot, *change.at); err != nil {
			return err
		}
	case r == nil:
		return c.refuse(NotFound, "there is no robot %q", change.robot)
	case change.kind == missions.Stop && r.service == Removed:
		return c.refuse(Conflict, "robot %q is removed; put it back in service first", r.name)
	case change.kind == missions.Stop && c.floor.IsOpen(*change.cell) && !c.reaches(r, *change.cell):
		return c.refuse(Invalid, "robot %q has no way to %v", r.name, *change.cell)
	}
	if change.cell != nil {
		return c.checkHoldCell(change.robot, *change.cell)
	} else if !c.floor.HasParking() {
		return c.refuse(Invalid, "robot %q needs a home, as the site has no parking", change.robot)
	}
	return nil
}

func (c *Coordinator) checkHoldCell(name string, cell warehouse.Cell) error {
	if err := c.checkCells([]warehouse.Cell{cell}); err != nil {
		return err
	}
	if !c.floor.MayStop(cell) {
		return c.refuse(Invalid, "no robot may stop on cell %v", cell)
	}
	if st := c.floor.StationOn(cell); st != nil {
		return c.refuse(Invalid, "cell %v belongs to station %q", cell, st.Name)
	} else if c.floor.IsSwept(cell) {
		return c.refuse(Invalid, "cell %v must stay free for the shelves that are turned beside it", cell)
	}
	if owner := c.missions.Lessee(cell); owner != none && c.robots[owner].name != name {
		cause, hold := c.describeHold(cell)
		return c.refuse(cause, "cell %v is %s", cell, hold)
	}
	return c.checkNoShelf(cell)
}

func (c *Coordinator) checkNoHold(at warehouse.Cell) error {
	if c.floor.IsSwept(at) {
		return c.refuse(Invalid, "no shelf may be on cell %v, as shelves are turned beside it", at)
	}
	if c.missions.Lessee(at) == none {
		return nil
	}
	cause, hold := c.describeHold(at)
	return c.refuse(cause, "cell %v is %s, where no shelf may be", at, hold)
}

// describeHold words the hold on a cell, and says whether it refuses a command for good.
func (c *Coordinator) describeHold(cell warehouse.Cell) (Cause, string) {
	r := c.robots[c.missions.Lessee(cell)]
	if home := c.homeOf(r); home != nil && *home == cell {
		return Invalid, fmt.Sprintf("the home of robot %q", r.name)
	}
	if ch := r.power.charger; ch != nil && ch.At == cell {
		return Conflict, fmt.Sprintf("the charger of robot %q for now", r.name)
	}
	return Conflict, fmt.Sprintf("the cell to which robot %q was sent", r.name)
}

// homeOf and stopOf return nil for a robot that has none.
func (c *Coordinator) homeOf(r *robot) *warehouse.Cell { return c.missions.HoldOf(r.id, missions.Home) }
func (c *Coordinator) stopOf(r *robot) *warehouse.Cell { return c.missions.HoldOf(r.id, missions.Stop) }

// reaches reports whether the walls and the lanes let a robot get to an open cell.
func (c *Coordinator) reaches(r *robot, cell warehouse.Cell) bool {
	if c.roads == nil {
		c.roads = live.NewReach(c.floor, nil)
	}
	return c.roads.Leads(c.whereabouts(r), cell, "")
}

// whereabouts is where a robot is, or comes back.
func (c *Coordinator) whereabouts(r *robot) warehouse.Cell {
	if r.service == Removed {
		return c.entryOf(r)
	}
	return c.lastCell(r)
}

// entryOf is the cell on which a robot comes back after it was removed.
func (c *Coordinator) entryOf(r *robot) warehouse.Cell { return *cmp.Or(c.homeOf(r), &r.entry) }

func (c *Coordinator) lease(r *robot, kind missions.HoldKind, cell *warehouse.Cell) {
	old := c.missions.HoldOf(r.id, kind)
	if old == nil && cell == nil {
		return
	}
	r.entry = c.entryOf(r)
	c.missions.Lease(r.id, kind, cell)
	for _, changed := range []*warehouse.Cell{old, cell} {
		if changed != nil {
			c.ledger.SetBare(*changed, c.missions.Lessee(*changed) != none)
		}
	}
	c.liaison.news.closures = true
	c.layoutEdition++
	c.unsaved.robots.add(r.id)
}

// watchArrival tells once of a robot that stands where it was sent.
func (c *Coordinator) watchArrival(r *robot) {
	if r.service != OutOfService || r.arrived || !r.seen {
		return
	}
	if stop := c.stopOf(r); stop != nil && len(c.ledger.Route(r.id)) == 1 && c.lastCell(r) == *stop {
		r.arrived = true
		c.tell(Notice{Kind: "robot_arrived", Robot: r.name, Cell: stop}, "robot %s has arrived on %v", r.name, *stop)
	}
}
