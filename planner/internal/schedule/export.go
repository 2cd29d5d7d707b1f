package schedule

import "crest/planner/warehouse"

// Park ends an offline schedule. Each robot drives only as much of its dummy path as others planned around.
func (s *Schedule) Park() {
	for shortened := true; shortened; {
		shortened = false
		for robot := range s.Robots {
			r := &s.Robots[robot]
			end := r.Work
			for !s.isLastVisitor(robot, r.Route[end]) {
				end++
			}
			if end < len(r.Route)-1 {
				s.splice(robot, end, nil, r.Work)
				shortened = true
			}
		}
	}
}

// isLastVisitor reports whether no other robot comes to a step's cell after it.
func (s *Schedule) isLastVisitor(robot int, step Step) bool {
	visits := s.visits[step.Cell]
	for _, later := range visits[intervalAfter(visits, step.Arrive):] {
		if later.robot != int32(robot) {
			return false
		}
	}
	return true
}

// Plan writes out a schedule that FromScenario made of this scenario.
func (s *Schedule) Plan(scenario *warehouse.Scenario, rules warehouse.Rules, liftSteps int) *warehouse.Plan {
	plan := &warehouse.Plan{
		Version: warehouse.PlanVersion, LiftSteps: liftSteps, Rules: rules, Robots: make([]warehouse.RobotPlan, len(s.Robots)),
	}
	for robot := range s.Robots {
		r := &s.Robots[robot]
		end := r.Finish(len(r.Route) - 1)
		path, carries := make([]warehouse.Cell, 0, end+1), []warehouse.Carry{}
		for _, step := range r.Route {
			for Time(len(path)) <= min(step.Depart, end) {
				path = append(path, s.Grid.At(step.Cell))
			}
			switch step.Kind {
			case Lift:
				carries = append(carries, warehouse.Carry{Shelf: scenario.Shelves[step.Shelf].Name, Lift: int(step.Arrive)})
			case Place:
				carries[len(carries)-1].Place = int(step.Arrive)
			}
		}
		plan.Robots[robot] = warehouse.RobotPlan{Name: scenario.Robots[robot].Name, Path: path, Carries: carries}
	}
	return plan
}
