package verify

import (
	"slices"

	"crest/planner/warehouse"
)

// isGoal reports whether a shelf may end on a cell.
func isGoal(floor *warehouse.Floor, shelf warehouse.Shelf, cell warehouse.Cell) bool {
	if shelf.Area == "" {
		return cell == shelf.Goal()
	}
	area := floor.AreaNamed(shelf.Area)
	return area != nil && area.Contains(cell) && floor.MayPlace(cell)
}

func checkStops(scenario *warehouse.Scenario, plan *warehouse.Plan) *Fault {
	for _, robot := range plan.Robots {
		left, last := false, len(robot.Path)-1
		for step, cell := range robot.Path {
			if left = left || cell != robot.Path[0]; !left || scenario.Floor.MayStop(cell) {
				continue
			}
			works := func(c warehouse.Carry) bool {
				// A robot that has had to stop for a shelf may wait with it for its way out.
				elsewhere := func(other warehouse.Cell) bool { return other != cell }
				return c.Lift < step && !slices.ContainsFunc(robot.Path[max(c.Lift, 0):step], elsewhere) || c.Place < step && step <= c.Place+plan.LiftSteps
			}
			switch {
			case step == last:
				return robotFault(NoStop, robot, step, "ends where no robot may stop")
			case cell == robot.Path[step-1] && !slices.ContainsFunc(robot.Carries, works):
				return robotFault(NoStop, robot, step, "waits where no robot may stop")
			}
		}
	}
	return nil
}

func checkPlaces(scenario *warehouse.Scenario, plan *warehouse.Plan) *Fault {
	for _, robot := range plan.Robots {
		for _, carry := range robot.Carries {
			if !scenario.Floor.MayPlace(cellAt(robot, carry.Place)) {
				fault := robotFault(NoPlace, robot, carry.Place, "places shelf %q where none may be put down", carry.Shelf)
				fault.Shelves = []string{carry.Shelf}
				return fault
			}
		}
	}
	return nil
}
