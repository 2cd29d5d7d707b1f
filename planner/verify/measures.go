package verify

import "crest/planner/warehouse"

// Measures say how good a valid plan is. A robot's end time is the step at which its last move or place ends.
type Measures struct {
	// Cost is the sum of the robots' end times, and Makespan the latest.
	Cost     int `json:"cost"`
	Makespan int `json:"makespan"`
	Lifts    int `json:"lifts"`
	// Moved counts the shelves that start neither on their goal nor in their area.
	Moved int `json:"moved"`
	// Travel is the steps spent with no shelf, Transport those with one on board, and Overhead those
	// spent lifting and placing. They add up to Cost.
	Travel    int `json:"travel"`
	Transport int `json:"transport"`
	Overhead  int `json:"overhead"`
	// Waits is the steps of Travel and Transport in which a robot stands still.
	Waits int `json:"waits"`
}

func measure(scenario *warehouse.Scenario, plan *warehouse.Plan) Measures {
	var m Measures
	moves := 0
	for _, robot := range plan.Robots {
		end := 0
		for step := 1; step < len(robot.Path); step++ {
			if robot.Path[step] != robot.Path[step-1] {
				moves++
				end = step
			}
		}
		for _, carry := range robot.Carries {
			m.Lifts++
			m.Transport += carry.Place - carry.Lift - plan.LiftSteps
			end = max(end, carry.Place+plan.LiftSteps)
		}
		m.Cost += end
		m.Makespan = max(m.Makespan, end)
	}
	for _, shelf := range scenario.Shelves {
		if !isGoal(scenario.Floor, shelf, shelf.At) {
			m.Moved++
		}
	}
	m.Overhead = 2 * plan.LiftSteps * m.Lifts
	m.Travel = m.Cost - m.Transport - m.Overhead
	m.Waits = m.Cost - m.Overhead - moves
	return m
}
