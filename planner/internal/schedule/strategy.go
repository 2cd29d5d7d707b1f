package schedule

// Outcome is what one round of a Strategy did.
type Outcome uint8

const (
	// Committed means that at least one errand was committed.
	Committed Outcome = iota
	// Waiting means that the next errand is for a robot that is not available within the horizon.
	Waiting
	// Stuck means that shelves are pending, and that the strategy can commit nothing however long it waits.
	Stuck
	// Done means that committed work takes every shelf to its goal.
	Done
)

// Strategy chooses errands. Between rounds a live schedule's times, Work, Cleared, Timing and Available
// change, and paths are rerouted. When anything else changes, the strategy must be told, or made anew.
type Strategy interface {
	// Round commits a few errands, for robots whose Avail is at most horizon. Offline the horizon is Never.
	// A shelf that outranks others may go to any robot that is there sooner.
	// If every available robot is within the horizon, it does not return Waiting.
	Round(horizon Time) Outcome
}

// Attempts counts how often a strategy was tried, and how often its result was kept.
type Attempts struct{ Tried, Kept int }

// Aside says that a shelf was taken off its goal for the sake of a pending one.
type Aside struct{ Shelf, For int32 }
