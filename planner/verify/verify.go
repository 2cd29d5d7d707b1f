// Package verify checks plans and measures them. The check is naive on purpose and shares no logic with the planners.
package verify

import (
	"fmt"
	"math"
	"strings"

	"crest/planner/warehouse"
)

// Rule names one thing that a plan must keep to.
type Rule string

// The rules. Following applies only under warehouse.RobustRules.
const (
	Roster         Rule = "roster"          // Each of the scenario's robots has one path, and no other robot has any.
	Start          Rule = "start"           // A path begins where the robot starts.
	Wall           Rule = "wall"            // A path stays on open floor.
	Jump           Rule = "jump"            // A step is a wait, or a move to a cell that shares a side.
	Lane           Rule = "lane"            // No robot moves against a lane.
	NoStop         Rule = "no stop"         // A robot that has left its start does not wait or end where none may stop. It may after a lift there.
	RobotCollision Rule = "robot collision" // No two robots are on one cell.
	Swap           Rule = "swap"            // No two robots exchange cells in one step.
	Following      Rule = "following"       // No robot enters a cell that another held one step earlier.
	UnknownShelf   Rule = "unknown shelf"   // A carry names a shelf of the scenario.
	CarryOrder     Rule = "carry order"     // A robot's lifts and places come one after another.
	StandStill     Rule = "stand still"     // A robot does not move while it lifts or places.
	ShelfHeld      Rule = "shelf held"      // A shelf is lifted only after its last place has ended.
	ShelfAbsent    Rule = "shelf absent"    // A robot lifts a shelf only from under it.
	ShelfCollision Rule = "shelf collision" // No two shelves are on one cell.
	NoPlace        Rule = "no place"        // A shelf is not put down where none may be.
	Undelivered    Rule = "undelivered"     // Every shelf ends on its goal, or in its area.
)

// Fault is a broken rule.
type Fault struct {
	Rule Rule
	// Robots and Shelves name those involved.
	Robots, Shelves []string
	Cell            warehouse.Cell
	// Location is the name of Cell, if it has one.
	Location string
	Step     int
	// Detail says in words what happens.
	Detail string
}

func (f *Fault) Error() string {
	if f.Rule == Roster {
		return fmt.Sprintf("%s: %s", f.Rule, f.Detail)
	}
	return fmt.Sprintf("%s at step %d on cell %s: %s", f.Rule, f.Step, strings.TrimSpace(f.Location+" "+f.Cell.String()), f.Detail)
}

// Plan checks a plan under its own Rules, for a scenario that has passed planner.Check.
// The error is a *Fault, or a *warehouse.InputError if the plan's version, rules or lift steps make no sense.
func Plan(scenario *warehouse.Scenario, plan *warehouse.Plan) (Measures, error) {
	if err := checkHeader(plan); err != nil {
		return Measures{}, err
	}
	for _, check := range []func(*warehouse.Scenario, *warehouse.Plan) *Fault{checkRoster, checkPaths, checkCarries, checkStops, checkPlaces, replay} {
		if fault := check(scenario, plan); fault != nil {
			if fault.Rule != Roster {
				fault.Location = scenario.Floor.NameOf(fault.Cell)
			}
			return Measures{}, fault
		}
	}
	return measure(scenario, plan), nil
}

func checkHeader(plan *warehouse.Plan) error {
	var reason string
	switch {
	case plan.Version != warehouse.PlanVersion:
		reason = fmt.Sprintf("the plan's version is %d; this release reads version %d", plan.Version, warehouse.PlanVersion)
	case plan.LiftSteps < 0 || plan.LiftSteps > math.MaxInt32:
		reason = fmt.Sprintf("the plan's lift_steps is %d, which is out of range", plan.LiftSteps)
	case plan.Rules != "" && plan.Rules != warehouse.PaperRules && plan.Rules != warehouse.RobustRules:
		reason = fmt.Sprintf("the plan's rules are %.40q; use paper or robust", plan.Rules)
	default:
		return nil
	}
	return &warehouse.InputError{Reason: reason}
}

func checkRoster(scenario *warehouse.Scenario, plan *warehouse.Plan) *Fault {
	fault := func(robot, problem string) *Fault {
		return &Fault{Rule: Roster, Robots: []string{robot}, Detail: fmt.Sprintf("robot %q %s", robot, problem)}
	}
	planned := map[string]bool{}
	for _, robot := range scenario.Robots {
		planned[robot.Name] = false
	}
	for _, robot := range plan.Robots {
		switch twice, known := planned[robot.Name]; {
		case !known:
			return fault(robot.Name, "is not in the scenario")
		case twice:
			return fault(robot.Name, "is in the plan twice")
		case len(robot.Path) == 0:
			return fault(robot.Name, "has an empty path")
		}
		planned[robot.Name] = true
	}
	for _, robot := range scenario.Robots {
		if !planned[robot.Name] {
			return fault(robot.Name, "is missing from the plan")
		}
	}
	return nil
}

func checkPaths(scenario *warehouse.Scenario, plan *warehouse.Plan) *Fault {
	starts := map[string]warehouse.Cell{}
	for _, robot := range scenario.Robots {
		starts[robot.Name] = robot.At
	}
	for _, robot := range plan.Robots {
		if robot.Path[0] != starts[robot.Name] {
			return robotFault(Start, robot, 0, "must start on %v", starts[robot.Name])
		}
		for step, cell := range robot.Path {
			before := robot.Path[max(step-1, 0)]
			dx, dy := cell.X-before.X, cell.Y-before.Y
			switch {
			case !scenario.Floor.Contains(cell):
				return robotFault(Wall, robot, step, "is outside the floor")
			case !scenario.Floor.IsOpen(cell):
				return robotFault(Wall, robot, step, "is in a wall")
			case dx*dx+dy*dy > 1:
				return robotFault(Jump, robot, step, "comes from %v, which is not beside it", before)
			case !scenario.Floor.Allows(before, cell):
				return robotFault(Lane, robot, step, "comes from %s, against a lane", scenario.Floor.Describe(before))
			}
		}
	}
	return nil
}

func checkCarries(scenario *warehouse.Scenario, plan *warehouse.Plan) *Fault {
	known := map[string]bool{}
	for _, shelf := range scenario.Shelves {
		known[shelf.Name] = true
	}
	for _, robot := range plan.Robots {
		free := 0
		for _, carry := range robot.Carries {
			fault := checkCarry(robot, carry, free, plan.LiftSteps)
			if !known[carry.Shelf] {
				fault = robotFault(UnknownShelf, robot, carry.Lift, "lifts shelf %q, which is not in the scenario", carry.Shelf)
			}
			if fault != nil {
				fault.Shelves = []string{carry.Shelf}
				return fault
			}
			free = carry.Place + plan.LiftSteps
		}
	}
	return nil
}

// checkCarry checks one carry of a robot whose last one ends at step free.
func checkCarry(robot warehouse.RobotPlan, carry warehouse.Carry, free, liftSteps int) *Fault {
	switch {
	case carry.Lift < free:
		return robotFault(CarryOrder, robot, carry.Lift, "lifts shelf %q but is not free before step %d", carry.Shelf, free)
	case carry.Place < carry.Lift || carry.Place-carry.Lift < liftSteps:
		return robotFault(CarryOrder, robot, carry.Place, "places shelf %q before the lift of step %d has ended", carry.Shelf, carry.Lift)
	case carry.Place > math.MaxInt32:
		return robotFault(CarryOrder, robot, carry.Place, "places shelf %q after the last step that a plan may have", carry.Shelf)
	}
	for i, start := range [...]int{carry.Lift, carry.Place} {
		for step := start + 1; step <= start+liftSteps && step < len(robot.Path); step++ {
			if robot.Path[step] != robot.Path[start] {
				return robotFault(StandStill, robot, step, "moves while it %s shelf %q", [...]string{"lifts", "places"}[i], carry.Shelf)
			}
		}
	}
	return nil
}

func cellAt(robot warehouse.RobotPlan, step int) warehouse.Cell {
	return robot.Path[max(0, min(step, len(robot.Path)-1))]
}

func robotFault(rule Rule, robot warehouse.RobotPlan, step int, format string, args ...any) *Fault {
	return &Fault{
		Rule: rule, Robots: []string{robot.Name}, Cell: cellAt(robot, step), Step: step,
		Detail: fmt.Sprintf("robot %q ", robot.Name) + fmt.Sprintf(format, args...),
	}
}
