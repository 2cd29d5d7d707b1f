package live

import "crest/planner/internal/schedule"

// How much of each kind of work takes about as long as one search state.
const (
	stepsInUnit    = 8
	cellsInUnit    = 25
	shelvesInUnit  = 8
	robotsInUnit   = 8
	accountsInUnit = 2
	proposedInUnit = 4
)

// roundCost is what a round takes from the budget of Assign, even when its search is short.
const roundCost = 200

// Effort counts all the work so far, in search states or their equivalent: about a microsecond each.
// One seed gives one count.
func (p *Planner) Effort() int64 {
	s := p.schedule
	return s.Expansions + s.Chores/schedule.ChoresInState + s.Distances.Work()/cellsInUnit + p.overhead
}
