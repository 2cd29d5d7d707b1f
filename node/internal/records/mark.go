package records

import (
	"errors"
	"fmt"
)

// ErrMarked is wrapped by the error for a store that has a Mark.
var ErrMarked = errors.New("no node may run on it")

// Mark keeps nodes off a store that a site has left, or in which it has not quite arrived.
type Mark struct {
	// Move is a random name, which both stores of one move have.
	Move string `json:"move"`
	// One of these names the other store.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
}

// Err is nil if there is no mark.
func (m *Mark) Err() error {
	switch {
	case m == nil:
		return nil
	case m.To != "":
		return fmt.Errorf("%w, as its site has moved to %q", ErrMarked, m.To)
	}
	return fmt.Errorf("%w, as the move from %q was interrupted; give the same crest move-store again", ErrMarked, m.From)
}
