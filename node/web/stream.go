package web

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"crest/node/fleet"
)

const (
	// jobPeriod is how often an event stream looks for progress.
	jobPeriod = 500 * time.Millisecond
	// keepAlivePeriod is short enough for proxies not to drop a quiet stream.
	keepAlivePeriod = 15 * time.Second
)

// sender writes to a stream and flushes it. It fails if the client does not take the data in time.
type sender func(data []byte) error

// stream serves a response that lasts until the client leaves or the server stops.
// An error is reported to the client only if nothing has been sent yet.
func (a *api) stream(contentType string, produce func(*http.Request, sender) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		slot, err := a.pools.streams.Borrow(r.Context(), clientOf(r), false)
		if err != nil {
			writeError(w, busy("all %d streams are in use, and this client has its share of them", a.limits.streams))
			return
		}
		defer slot.Free()
		ctx, cancel := context.WithCancel(r.Context())
		defer cancel()
		defer context.AfterFunc(a.serving, cancel)()
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("X-Accel-Buffering", "no")
		if r.Method == http.MethodHead {
			return
		}
		controller, started := http.NewResponseController(w), false
		err = produce(r.WithContext(ctx), func(data []byte) error {
			started = true
			if err := controller.SetWriteDeadline(time.Now().Add(a.limits.writeTime)); err != nil {
				return err
			}
			if _, err := w.Write(data); err != nil {
				return err
			}
			// A deadline that passed between two sends could not be extended.
			return errors.Join(controller.Flush(), controller.SetWriteDeadline(time.Time{}))
		})
		if !started {
			writeError(w, err)
		}
	}
}

// sendEvents sends notices as they happen, and each job whenever its state or progress changes.
func (a *api) sendEvents(r *http.Request, send sender) error {
	after, err := a.resumePoint(r)
	if err != nil {
		return err
	}
	ticker := time.NewTicker(jobPeriod)
	defer ticker.Stop()
	var sent map[uint64]jobProgress
	var lastSend time.Time
	// An ID with no event sets the place from which a client resumes.
	out := fmt.Appendf(nil, "id: %d\n\n", after)
	for ; ; out = nil {
		events, more, err := a.fleet.Follow(r.Context(), after)
		if err != nil {
			return err
		}
		view, err := a.fleet.View(r.Context())
		if err != nil {
			return err
		}
		for _, event := range events {
			out, after = appendEvent(fmt.Appendf(out, "id: %d\n", event.ID), "notice", event), event.ID
		}
		out, sent = appendChangedJobs(out, view.Jobs, sent)
		if len(out) == 0 && time.Since(lastSend) >= keepAlivePeriod {
			out = []byte(":\n\n")
		}
		if len(out) > 0 {
			if lastSend = time.Now(); send(out) != nil {
				return nil
			}
		}
		select {
		case <-r.Context().Done():
			return nil
		case <-more:
		case <-ticker.C:
		}
	}
}

// resumePoint is the ID of the last notice that the client has. A new client is taken to have them all.
func (a *api) resumePoint(r *http.Request) (uint64, error) {
	text := cmp.Or(r.Header.Get("Last-Event-ID"), r.URL.Query().Get("after"))
	if text == "" {
		return a.fleet.LastEvent(), nil
	}
	after, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, invalid("an event's ID is a whole number, not %.40q", text)
	}
	return after, nil
}

// jobProgress is the part of a job whose change is an event.
type jobProgress struct {
	state              fleet.JobState
	delivered, blocked int
	waitsFor           string
}

func appendChangedJobs(out []byte, jobs []fleet.JobView, before map[uint64]jobProgress) ([]byte, map[uint64]jobProgress) {
	now := make(map[uint64]jobProgress, len(jobs))
	for _, job := range jobs {
		now[job.ID] = jobProgress{job.State, job.Delivered, len(job.Blocked), fmt.Sprint(job.WaitsFor)}
		if now[job.ID] != before[job.ID] {
			out = appendEvent(out, "job", job)
		}
	}
	return out, now
}

// appendEvent writes a server-sent event. JSON has no raw line break, so no name can end the event early.
func appendEvent(out []byte, name string, data any) []byte {
	text, err := json.Marshal(data)
	if err != nil {
		return out
	}
	return fmt.Appendf(out, "event: %s\ndata: %s\n\n", name, text)
}
