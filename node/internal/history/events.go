package history

import (
	"cmp"
	"context"
	"slices"
	"time"

	"crest/node/fleet"
)

// RefusedKind is the kind of the notice of a command that was refused.
const RefusedKind = "command_refused"

// Event is a notice with its place in the order of notices.
type Event struct {
	// ID rises by one with each notice, and starts higher after each restart.
	ID   uint64    `json:"id"`
	Time time.Time `json:"time"`
	fleet.Notice
	// Actor is who gave the command that it tells of.
	Actor string `json:"actor,omitempty"`
	// Previous is for a notice whose Event is set. It is the ID of the last such one, or 0 if that is not known.
	Previous uint64 `json:"previous,omitempty"`
}

// Entry is an event with what else the history needs to know of it.
type Entry struct {
	Event
	// Clock is in seconds of the robots' time, and runs on across restarts.
	Clock float64 `json:"clock,omitempty"`
	// Order comes with the notice that a job is accepted.
	Order *Order `json:"order,omitempty"`
}

func (e Entry) span() span {
	return span{e.ID, e.ID, e.ID, e.ID, e.Time.UnixMilli(), e.Time.UnixMilli()}
}

// IsTripStep reports whether a notice tells of a shelf's ordinary progress, which is for programs rather than people.
func IsTripStep(notice fleet.Notice) bool {
	return notice.Event != "" && notice.Event != "done" && notice.Event != "failed"
}

// IsJobStep reports whether a notice tells of a job that goes well.
func IsJobStep(notice fleet.Notice) bool {
	return slices.Contains([]string{"job_accepted", "job_queued", "job_started", "job_done"}, notice.Kind)
}

// IsRoutine reports whether a notice is one of those that a shift of picking gives all the time.
func IsRoutine(notice fleet.Notice) bool {
	return IsTripStep(notice) || IsJobStep(notice) || slices.Contains([]string{"charge_sent", "charge_started", "charge_ended"}, notice.Kind)
}

func streamOf(e Event) stream {
	switch routine := IsRoutine(e.Notice); {
	case e.Kind == RefusedKind, e.Kind == "bad_report", routine && e.Actor == "":
		return routineStream
	case routine:
		return orderStream
	case e.Actor != "":
		return commandStream
	}
	return alarmStream
}

// Filter picks notices or jobs. A zero field picks all.
type Filter struct {
	Window
	Robot, Shelf, Actor string
	Job                 uint64
	// Commands picks only what has an actor.
	Commands bool
	// Kinds are those of notices, or the states of jobs.
	Kinds []string
}

func admits[T comparable](wanted, value T) bool {
	var unset T
	return wanted == unset || wanted == value
}

func (f Filter) admitsKind(kind string) bool {
	return len(f.Kinds) == 0 || slices.Contains(f.Kinds, kind)
}

// Events returns notices.
func (h *History) Events(ctx context.Context, f Filter) (Found[Event], error) {
	return reading(ctx, h, func() (Found[Event], error) {
		var parts []part[Entry]
		h.lock()
		for _, name := range noticeStreams {
			parts = append(parts, h.notices[name].parts(f.Window)...)
		}
		involved := h.involvement(f)
		h.mutex.Unlock()
		found, err := find(ctx, h.archive, parts, f.Window, func(e Entry) bool {
			return admits(f.Job, e.Job) && admits(f.Actor, e.Actor) && f.admitsKind(e.Kind) && (!f.Commands || e.Actor != "") && involved.inNotice(ctx, e)
		})
		events := make([]Event, len(found.Records))
		for i, entry := range found.Records {
			events[i] = entry.Event
		}
		return Found[Event]{events, found.More}, cmp.Or(err, involved.err)
	})
}

// Record is what a warehouse system is told of a notice whose Event is set.
func (e Event) Record() fleet.EventRecord {
	record := fleet.EventRecord{
		ID: e.ID, Previous: e.Previous, Type: e.Event, Time: e.Time, Job: e.Job, Key: e.Key, Shelf: e.Shelf, Robot: e.Robot,
		Station: e.Station, Visit: e.Visit, Cell: e.Cell, Location: e.Location, Final: e.Final,
	}
	if e.Event == "failed" {
		record.Reason = e.Message
	}
	return record
}
