package live

import "crest/planner/internal/schedule"

// Proposal is what a Planner has changed since a caller last took one.
type Proposal struct {
	Tails []Tail
	// Blocked lists the shelves for which Planner.Blocked may have changed, and Asides those that are taken
	// or kept off their goals. Each is given once, whether or not the proposal is taken.
	Blocked []int
	Asides  []Aside
	// Choices are lists, each of which the caller should take whole or leave. Those that it leaves are made again.
	Choices [][]Choice
	// HasShelfPlan is true while a shelf plan is being made or followed. A refused proposal may then cost that plan.
	HasShelfPlan bool
}

// Tail replaces what comes after one step of a robot's route.
type Tail struct {
	Robot int
	// After is the last step that stays, counted from the start of the robot's Account.Clearance.
	After int
	Steps []Step
	// Followers has, for each Move among those, how many moves into its cell come later.
	Followers []int
}

// Propose returns the routes that differ from those of the caller of Hear.
func (p *Planner) Propose() Proposal {
	s := p.schedule
	p.dismissLodgers()
	choices := p.choose()
	proposal := Proposal{Choices: choices, Blocked: p.takeBlocked(), Asides: p.takeAsides(), HasShelfPlan: p.followsShelfPlan()}
	for robot := range s.Robots {
		r := &s.Robots[robot]
		if r.Kept == schedule.Unchanged || len(r.Route) == 0 {
			continue
		}
		tail := Tail{Robot: robot, After: r.Kept, Steps: make([]Step, len(r.Route)-1-r.Kept), Followers: s.Followers(robot, r.Kept)}
		for i := range tail.Steps {
			tail.Steps[i] = p.Step(robot, r.Kept+1+i)
		}
		p.overhead += int64(len(tail.Steps) / proposedInUnit)
		proposal.Tails = append(proposal.Tails, tail)
	}
	return proposal
}
