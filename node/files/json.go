package files

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// These stop the decoder at the first bad value. By itself it would go on, and allocate for each of millions.
type (
	whole         int
	storedCell    warehouse.Cell
	object[T any] struct{ value T }
)

func unmarshal(path string, text []byte, into any) error {
	if bytes.Count(text, []byte("{")) > maxPlanObjects {
		return document.Place{File: path}.Errorf("the file holds more objects than the limit of %d", maxPlanObjects)
	}
	err := json.Unmarshal(text, into)
	if bad := (*badValue)(nil); errors.As(err, &bad) {
		// The value is a slice of the text, so their capacities give its offset.
		return document.PlaceAt(path, text, max(0, cap(text)-cap(bad.data))).Errorf("%v", bad)
	} else if err != nil {
		return document.JSONError(path, text, err)
	}
	return nil
}

type badValue struct {
	data []byte
	want string
}

func (b *badValue) Error() string {
	start := string(b.data[:min(len(b.data), 200)])
	return fmt.Sprintf("expected %s, not %.40s", b.want, strings.Join(strings.Fields(start), " "))
}

func parseWhole(data []byte) (int, bool) {
	data = bytes.TrimSpace(data)
	if value, err := strconv.ParseInt(string(data), 10, 32); err == nil {
		return int(value), true
	}
	value, err := document.Node{Text: string(bytes.Trim(data, `"`))}.Int()
	return value, err == nil
}

// UnmarshalJSON also reads 3.0, as numerical libraries write it.
func (w *whole) UnmarshalJSON(data []byte) error {
	value, ok := parseWhole(data)
	if !ok {
		return &badValue{data, "a whole number"}
	}
	*w = whole(value)
	return nil
}

// UnmarshalJSON reads [x, y].
func (c *storedCell) UnmarshalJSON(data []byte) error {
	if data[0] == '[' && bytes.Count(data, []byte(",")) == 1 {
		first, second, _ := bytes.Cut(data[1:len(data)-1], []byte(","))
		var hasX, hasY bool
		c.X, hasX = parseWhole(first)
		if c.Y, hasY = parseWhole(second); hasX && hasY {
			return nil
		}
	}
	return &badValue{data, "a cell [x, y] of whole numbers"}
}

// UnmarshalJSON reads an object and nothing else.
func (o *object[T]) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return &badValue{data, "an object"}
	}
	err := json.Unmarshal(data, &o.value)
	if mismatch := (*json.UnmarshalTypeError)(nil); errors.As(err, &mismatch) {
		return &badValue{data, fmt.Sprintf("an object whose %s is no %s", mismatch.Field, mismatch.Value)}
	}
	return err
}
