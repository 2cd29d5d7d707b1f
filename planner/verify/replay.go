package verify

import (
	"cmp"
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// world is the warehouse at one step.
type world struct {
	plan *warehouse.Plan
	// robotOn and shelfOn give the occupant of each cell, on the lower and the upper deck.
	robotOn map[warehouse.Cell]int
	shelfOn map[warehouse.Cell]string
	// latest is each shelf's latest carry, and loads each robot's.
	latest map[string]lift
	loads  []warehouse.Carry
}

type lift struct {
	warehouse.Carry
	robot int
}

// replay plays the plan step by step.
func replay(scenario *warehouse.Scenario, plan *warehouse.Plan) *Fault {
	w, driving, lifts := newWorld(scenario, plan)
	for step := 0; ; step++ {
		driving = slices.DeleteFunc(driving, func(robot int) bool { return step+1 >= len(plan.Robots[robot].Path) })
		// Once nothing moves, the remaining lifts need no steps between them, however late they are.
		for ; len(lifts) > 0 && (lifts[0].Lift == step || len(driving) == 0); lifts = lifts[1:] {
			if fault := w.lift(lifts[0]); fault != nil {
				return fault
			}
		}
		if len(driving) == 0 {
			return w.checkGoals(scenario, step)
		}
		if fault := cmp.Or(w.moveRobots(driving, step+1), w.moveShelves(driving, step+1)); fault != nil {
			return fault
		}
	}
}

func newWorld(scenario *warehouse.Scenario, plan *warehouse.Plan) (w *world, robots []int, lifts []lift) {
	w = &world{
		plan: plan, robotOn: map[warehouse.Cell]int{}, shelfOn: map[warehouse.Cell]string{},
		latest: map[string]lift{}, loads: make([]warehouse.Carry, len(plan.Robots)),
	}
	for _, shelf := range scenario.Shelves {
		w.shelfOn[shelf.At] = shelf.Name
	}
	for i, robot := range plan.Robots {
		w.robotOn[robot.Path[0]] = i
		robots = append(robots, i)
		for _, carry := range robot.Carries {
			lifts = append(lifts, lift{carry, i})
		}
	}
	slices.SortStableFunc(lifts, func(a, b lift) int { return cmp.Compare(a.Lift, b.Lift) })
	return w, robots, lifts
}

func (w *world) lift(l lift) *Fault {
	robot := w.plan.Robots[l.robot]
	var fault *Fault
	if last, lifted := w.latest[l.Shelf]; lifted && l.Lift < last.Place+w.plan.LiftSteps {
		holder := w.plan.Robots[last.robot].Name
		fault = robotFault(ShelfHeld, robot, l.Lift, "lifts shelf %q, which robot %q holds until step %d", l.Shelf, holder, last.Place+w.plan.LiftSteps)
		fault.Robots = append(fault.Robots, holder)
	} else if w.shelfOn[cellAt(robot, l.Lift)] != l.Shelf {
		fault = robotFault(ShelfAbsent, robot, l.Lift, "lifts shelf %q, which is on %v", l.Shelf, w.find(l.Shelf))
	}
	if fault != nil {
		fault.Shelves = []string{l.Shelf}
	}
	w.latest[l.Shelf], w.loads[l.robot] = l, l.Carry
	return fault
}

func (w *world) find(shelf string) warehouse.Cell {
	for cell, name := range w.shelfOn {
		if name == shelf {
			return cell
		}
	}
	return warehouse.Cell{}
}

// moveRobots takes the robots from the step before to this one.
func (w *world) moveRobots(driving []int, step int) *Fault {
	for _, i := range driving {
		robot := w.plan.Robots[i]
		j, held := w.robotOn[robot.Path[step]]
		if !held || j == i {
			continue
		}
		switch other := w.plan.Robots[j]; {
		case cellAt(other, step) == robot.Path[step-1]:
			return pairFault(Swap, robot, other, step, "exchanges cells with robot %q")
		case cellAt(other, step) != robot.Path[step] && w.plan.Rules == warehouse.RobustRules:
			return pairFault(Following, robot, other, step, "enters the cell that robot %q held one step earlier")
		}
	}
	for _, i := range driving {
		delete(w.robotOn, w.plan.Robots[i].Path[step-1])
	}
	for _, i := range driving {
		robot := w.plan.Robots[i]
		if j, held := w.robotOn[robot.Path[step]]; held {
			return pairFault(RobotCollision, robot, w.plan.Robots[j], step, "is on the same cell as robot %q")
		}
		w.robotOn[robot.Path[step]] = i
	}
	return nil
}

func pairFault(rule Rule, robot, other warehouse.RobotPlan, step int, format string) *Fault {
	fault := robotFault(rule, robot, step, format, other.Name)
	fault.Robots = append(fault.Robots, other.Name)
	return fault
}

// moveShelves does the same for the shelves on board. Shelves that swap or follow need no check: their robots do too.
func (w *world) moveShelves(driving []int, step int) *Fault {
	for _, i := range driving {
		if step <= w.loads[i].Place {
			delete(w.shelfOn, w.plan.Robots[i].Path[step-1])
		}
	}
	for _, i := range driving {
		robot, load := w.plan.Robots[i], w.loads[i]
		if step > load.Place {
			continue
		}
		if other, held := w.shelfOn[robot.Path[step]]; held {
			fault := robotFault(ShelfCollision, robot, step, "carries shelf %q into shelf %q", load.Shelf, other)
			fault.Shelves = []string{load.Shelf, other}
			return fault
		}
		w.shelfOn[robot.Path[step]] = load.Shelf
	}
	return nil
}

func (w *world) checkGoals(scenario *warehouse.Scenario, step int) *Fault {
	ends := make(map[string]warehouse.Cell, len(w.shelfOn))
	for cell, name := range w.shelfOn {
		ends[name] = cell
	}
	for _, shelf := range scenario.Shelves {
		if isGoal(scenario.Floor, shelf, ends[shelf.Name]) {
			continue
		}
		goal := scenario.Floor.Describe(shelf.Goal())
		if shelf.Area != "" {
			goal = fmt.Sprintf("area %q", shelf.Area)
		}
		fault := &Fault{
			Rule: Undelivered, Shelves: []string{shelf.Name}, Cell: ends[shelf.Name], Step: step,
			Detail: fmt.Sprintf("shelf %q ends here, but its goal is %s", shelf.Name, goal),
		}
		if last, lifted := w.latest[shelf.Name]; lifted {
			fault.Robots = []string{w.plan.Robots[last.robot].Name}
			fault.Detail += fmt.Sprintf("; robot %q placed it at step %d", fault.Robots[0], last.Place)
		}
		return fault
	}
	return nil
}
