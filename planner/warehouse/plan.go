package warehouse

// PlanVersion is the version of the plan format that this release writes.
const PlanVersion = 1

// Rules say how closely one robot may come after another.
type Rules string

const (
	// PaperRules let a robot enter a cell in the step in which another leaves it.
	PaperRules Rules = "paper"
	// RobustRules forbid that, so the order of visits has no cycle and late robots cannot deadlock.
	RobustRules Rules = "robust"
)

// Plan says where every robot is at every step, and what it carries.
type Plan struct {
	Version int `json:"version"`
	// LiftSteps is the paper's Δ: the steps that one lift or one place takes.
	LiftSteps int `json:"lift_steps"`
	// Rules are those that the plan keeps. Empty means PaperRules.
	Rules  Rules       `json:"rules,omitempty"`
	Robots []RobotPlan `json:"robots"`
}

// RobotPlan is one robot's part of a plan.
type RobotPlan struct {
	Name string `json:"name"`
	// Path[t] is the robot's cell at step t. It stays on the last one.
	Path    []Cell  `json:"path"`
	Carries []Carry `json:"carries"`
}

// Carry is one lift and the place that ends it. Each starts at its step and lasts LiftSteps.
type Carry struct {
	Shelf string `json:"shelf"`
	Lift  int    `json:"lift"`
	Place int    `json:"place"`
}
