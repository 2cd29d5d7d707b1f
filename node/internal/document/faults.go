package document

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// Listed keeps one mistake in a large file from burying the first lines of a report.
const Listed = 20

// Faults gathers the faults of a file's rows, so that a person can mend them all at once.
type Faults []fault

type fault struct {
	line int
	err  error
}

// Add notes the fault of a row, unless it is nil.
func (f *Faults) Add(row Place, err error) {
	if err != nil {
		*f = append(*f, fault{row.Line, err})
	}
}

// Err joins the first faults in the order of their lines, and counts the rest.
func (f Faults) Err() error {
	sorted := slices.SortedStableFunc(slices.Values(f), func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	var listed []error
	for _, fault := range sorted[:min(len(f), Listed)] {
		listed = append(listed, fault.err)
	}
	if len(f) > Listed {
		listed = append(listed, &warehouse.InputError{Reason: fmt.Sprintf("and %d more", len(f)-Listed)})
	}
	return errors.Join(listed...)
}

// Warnf tells the user what was assumed at a place.
func (d Decoder) Warnf(place Place, format string, args ...any) {
	if d.Warn != nil {
		d.Warn(place.String() + ": " + fmt.Sprintf(format, args...))
	}
}

// Count writes a number with its noun, as in "1 row" and "2 rows".
func Count(number int, noun string) string {
	if number != 1 {
		noun += "s"
	}
	return fmt.Sprint(number, " ", noun)
}
