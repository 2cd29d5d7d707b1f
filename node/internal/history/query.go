package history

import (
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"crest/node/fleet"
)

const (
	// DefaultLimit is for JSON. MostRecords is the highest limit, and that of a table.
	DefaultLimit = 10_000
	MostRecords  = 100_000
	// mostBuckets bounds the shift's figures, and usualBuckets is what they have at most if no step is given.
	mostBuckets  = 100_000
	usualBuckets = 100
)

// Query reads the parameters of a request, and keeps the first fault.
type Query struct {
	values url.Values
	now    time.Time
	err    error
}

// ParseQuery refuses a parameter that is not among the known ones, since a misspelt filter would give too much.
func ParseQuery(raw string, now time.Time, known ...string) *Query {
	values, err := url.ParseQuery(raw)
	q := &Query{values: values, now: now}
	if err != nil {
		q.refuse("the query cannot be read: %.200v", err)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(known, name) {
			q.refuse("there is no parameter %.40q; use %s", name, strings.Join(known, ", "))
		} else if len(values[name]) > 1 {
			q.refuse("%s is given more than once", name)
		}
	}
	return q
}

// Err is a *fleet.Refusal or nil.
func (q *Query) Err() error { return q.err }

func (q *Query) refuse(format string, args ...any) {
	if q.err == nil {
		q.err = &fleet.Refusal{Cause: fleet.Invalid, Reason: fmt.Sprintf(format, args...)}
	}
}

// number is 0 if the parameter is empty.
func (q *Query) number(name string, least, most uint64) uint64 {
	text := q.values.Get(name)
	number, err := strconv.ParseUint(text, 10, 64)
	switch {
	case text == "":
	case most == math.MaxUint64 && (err != nil || number < least):
		q.refuse("%s is an ID, a whole number from %d up, not %.40q", name, least, text)
	case err != nil || number < least || number > most:
		q.refuse("%s is a whole number from %d to %d, not %.40q", name, least, most, text)
	}
	return number
}

// Choice returns one of some words, and the first if the parameter is empty.
func (q *Query) Choice(name string, words ...string) string {
	word := q.values.Get(name)
	if word == "" {
		return words[0]
	}
	if !slices.Contains(words, word) {
		q.refuse("%s is one of %s, not %.40q", name, strings.Join(words, ", "), word)
	}
	return word
}

func (q *Query) time(name string) time.Time {
	text := q.values.Get(name)
	if ago, err := time.ParseDuration(text); err == nil && ago >= 0 {
		return q.now.Add(-ago)
	}
	// A plus that was not escaped arrives as a space.
	at, err := time.Parse(time.RFC3339, strings.Replace(text, " ", "+", 1))
	if err != nil && text != "" {
		q.refuse("%s is a time such as 2030-01-31T06:00:00Z, or how long ago, such as 8h, not %.40q", name, text)
	}
	return at
}

// Range fills in the present for until, and the usual length before that for from. With a length of 0 both may stay zero.
func (q *Query) Range(usual time.Duration) (from, until time.Time) {
	from, until = q.time("from"), q.time("until")
	if !until.IsZero() && from.After(until) {
		q.refuse("from is after until")
	}
	if usual > 0 && until.IsZero() {
		until = q.now
	}
	if usual > 0 && from.IsZero() {
		from = until.Add(-usual)
	}
	return from, until
}

// Step returns the length of the buckets for a range.
func (q *Query) Step(from, until time.Time) time.Duration {
	text, length := q.values.Get("step"), until.Sub(from)
	if text == "" {
		for _, step := range []time.Duration{grainTime, time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour} {
			if length/step < usualBuckets {
				return step
			}
		}
		return 24 * time.Hour
	}
	step, err := time.ParseDuration(text)
	if err != nil {
		step, err = time.ParseDuration(text + "s")
	}
	if err != nil || step < time.Second {
		q.refuse("step is seconds or a duration such as 15m, and at least 1s, not %.40q", text)
	} else if length/step > mostBuckets {
		q.refuse("a step of %v makes more than %d buckets; give a longer one, or a shorter range", step, mostBuckets)
	}
	return step
}

// FilterParameters are those that Filter reads.
func FilterParameters() []string {
	return []string{"after", "before", "latest", "limit", "from", "until", "robot", "shelf", "job", "actor", "commands", "kind"}
}

// Filter has the usual limit unless another is given.
func (q *Query) Filter(usual int) Filter {
	f := Filter{Robot: q.values.Get("robot"), Shelf: q.values.Get("shelf"), Actor: q.values.Get("actor"), Job: q.number("job", 1, math.MaxUint64)}
	f.Kinds = strings.Fields(strings.ReplaceAll(q.values.Get("kind"), ",", " "))
	f.Commands = q.Choice("commands", "false", "true") == "true"
	f.After, f.Before = q.number("after", 0, math.MaxUint64), q.number("before", 1, math.MaxUint64)
	if f.Limit = int(q.number("limit", 1, MostRecords)); f.Limit == 0 {
		f.Limit = usual
	}
	f.From, f.Until = q.Range(0)
	f.Latest = q.Choice("latest", "false", "true") == "true" || q.values.Get("latest")+q.values.Get("after") == "" && f.Before != 0
	return f
}
