// Package fuzztest has what the fuzz tests of all readers of files demand.
package fuzztest

import (
	"errors"
	"testing"

	"crest/planner/warehouse"
)

// Parser demands that parse never panics, and that every error is an input error.
func Parser(f *testing.F, parse func(data []byte) error, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var input *warehouse.InputError
		if err := parse(data); err != nil && !errors.As(err, &input) {
			t.Errorf("%v is no input error", err)
		}
	})
}
