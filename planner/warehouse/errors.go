package warehouse

import "errors"

// A failed solve wraps one of these, an *InputError, or context.Canceled.
var (
	// ErrUnsolvable means that no plan exists.
	ErrUnsolvable = errors.New("unsolvable")
	// ErrOutOfTime means that the search reached its time or work limit. A plan may still exist.
	ErrOutOfTime = errors.New("out of time")
)

// InputError is a fault in what the user supplied.
type InputError struct {
	// Source is the place of the fault, such as "site.yaml:12". It may be empty.
	Source string
	Reason string
}

func (e *InputError) Error() string {
	if e.Source == "" {
		return e.Reason
	}
	return e.Source + ": " + e.Reason
}
