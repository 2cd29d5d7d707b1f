package schedule

import (
	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

// Park ends an offline schedule. Each robot stops after its work, on the first cell that nobody needs later.
func (s *Schedule) Park() {
	for shortened := true; shortened; {
		shortened = false
		for robot := range s.Robots {
			if r := &s.Robots[robot]; r.Work < len(r.Route)-1 {
				before := r.Stops()
				shortened = s.ParkRobot(robot) && r.Stops() < before || shortened
			}
		}
	}
}

// ParkRobot replaces a robot's dummy path with the quickest to a cell that nobody needs later, if there is one.
func (s *Schedule) ParkRobot(robot int) bool {
	return s.replan(robot, s.Robots[robot].Work, trip{Errand: Errand{Shelf: grid.None}, goHome: true, park: true})
}

// Stops is when the robot's whole route is over.
func (r *Robot) Stops() Time { return r.Finish(len(r.Route) - 1) }

// Quality is a parked schedule's makespan, and the mean time at which its robots stop.
type Quality struct {
	Makespan Time
	Mean     float64
}

// Quality measures a parked schedule.
func (s *Schedule) Quality() (q Quality) {
	sum := 0
	for robot := range s.Robots {
		stops := s.Robots[robot].Stops()
		q.Makespan, sum = max(q.Makespan, stops), sum+int(stops)
	}
	q.Mean = float64(sum) / float64(max(len(s.Robots), 1))
	return q
}

// Beats reports whether a plan ends sooner than another or, ending with it, costs less.
func (q Quality) Beats(other Quality) bool {
	return q.Makespan < other.Makespan || q.Makespan == other.Makespan && q.Mean < other.Mean
}

// Lifts counts the lifts in all routes.
func (s *Schedule) Lifts() (count int) {
	for robot := range s.Robots {
		for _, step := range s.Robots[robot].Route {
			if step.Kind == Lift {
				count++
			}
		}
	}
	return count
}

// Plan writes out a schedule that FromScenario made of this scenario.
func (s *Schedule) Plan(scenario *warehouse.Scenario, rules warehouse.Rules, liftSteps int) *warehouse.Plan {
	plan := &warehouse.Plan{
		Version: warehouse.PlanVersion, LiftSteps: liftSteps, Rules: rules, Robots: make([]warehouse.RobotPlan, len(s.Robots)),
	}
	for robot := range s.Robots {
		r := &s.Robots[robot]
		end := r.Stops()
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
