package schedule

import (
	"cmp"
	"math"
)

// Rank is a move's place in the order of service: the highest priority first, and then the lowest age.
type Rank struct {
	Priority int32
	// Age is the same for moves that were asked for together, and lower for those asked for earlier.
	Age uint64
}

// FirstRank and LastRank bound all others.
var (
	FirstRank = Rank{Priority: math.MaxInt32}
	LastRank  = Rank{Priority: math.MinInt32, Age: math.MaxUint64}
)

// Compare is negative if r comes before other.
func (r Rank) Compare(other Rank) int {
	return cmp.Or(cmp.Compare(other.Priority, r.Priority), cmp.Compare(r.Age, other.Age))
}

// Before reports whether r is served before other.
func (r Rank) Before(other Rank) bool { return r.Compare(other) < 0 }
