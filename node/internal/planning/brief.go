// Package planning runs the live planner on its own copy of the floor. It hears of changes in a Brief and answers
// with a proposal, and shares no changing memory with its caller, so it may be slow, wrong or abandoned.
package planning

import (
	"context"
	"time"

	"crest/node/internal/ledger"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// Planner answers briefs, one at a time, on any goroutine.
type Planner interface {
	Round(ctx context.Context, brief *Brief) *Answer
}

// Brief is what has changed since the last one, and what to work on. A planner's first brief has everything.
type Brief struct {
	// Edition is the ledger's, and Taken is true if it accepted the last proposal.
	Edition uint64
	Taken   bool
	Robots  []Robot
	// Resting has the shelf, or None, on each cell where that may have changed.
	Resting map[warehouse.Cell]ledger.ShelfID
	// Demands has the shelves whose demands may have changed, and Closed all closed cells.
	Demands map[int]live.Demand
	Closed  []warehouse.Cell
	// Awaited has, for each cell of which that may have changed, the first queued job that wants it, or 0.
	Awaited         map[warehouse.Cell]uint64
	BackgroundShare float64
	// ShelfPlan is the answer to the latest Answer.Request, if that has come.
	ShelfPlan *live.Answer

	Retime bool
	// RepairEffort and AssignEffort are in search states. Assign is for the robots whose work ends within Horizon.
	RepairEffort, AssignEffort int
	Horizon                    time.Duration
	// Rehearse asks for an Answer.Rehearsal.
	Rehearse bool
}

// Robot is one robot as the ledger has it.
type Robot struct {
	// Home is nil for a robot that parks. Stop, if set, is where its routes end instead.
	Home, Stop *warehouse.Cell
	Duty       live.Duty
	CanTurn    bool
	// Clearance starts with step number First, after which it holds Load. It is empty off the floor.
	Clearance []ledger.Step
	First     uint64
	Load      ledger.ShelfID
	// Passed are the steps that it has confirmed since the last brief. Replaced is true if its route was replaced meanwhile.
	Passed   []ledger.Step
	Replaced bool
	// Fixed is how many more steps may be cleared while the planner works.
	Fixed    int
	Progress live.Progress
}

// Answer is the outcome of one round.
type Answer struct {
	// Defect, if set, says that the planner has found its copy unsound. Nothing else in the answer counts.
	Defect   error
	Proposal ledger.Proposal
	// Asides are the shelves that the proposal takes off their goals for the sake of others.
	Asides []live.Aside
	// Choices are cells for the shelves that are sent to areas. Each list is to be taken whole, or left.
	Choices [][]live.Choice
	// Retimed is true if times now count from this round's brief. Times has those of the routes that have new ones.
	Retimed bool
	Times   []Times
	// Blocked has the shelves whose reasons for not reaching their goals have changed. An empty one means that it can.
	Blocked map[ledger.ShelfID]string
	// HasWork is true while any errand is still to be proposed, and Behind if the effort ran out before the horizon did.
	HasWork, Behind bool
	// HasShelfPlan is true while the planner follows a shelf plan, which a stale proposal may cost it.
	HasShelfPlan bool
	// Request is a shelf plan to be made elsewhere. It supersedes any earlier one.
	Request    *live.Request
	Rehearsal  *live.Rehearsal
	Statistics live.Statistics
	// Effort is the counted work of the round, in about microseconds.
	Effort int64
}

// Times says when each step of a route should be over, from step number First on.
type Times struct {
	Robot  ledger.RobotID
	First  uint64
	Finish []time.Duration
}
