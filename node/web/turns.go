package web

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"

	"crest/node/internal/access"
	"crest/node/internal/fair"
	"crest/node/internal/service"
)

// smallBody is how much of a body is read with no slot among the uploads.
const smallBody = 64 << 10

// pools bound the requests that are at work, and so the coordinator's queue. Each kind has its own, so none waits behind another.
type pools struct {
	probes, queries, commands, pauses *fair.Pool
	// jobs are few, because each can hold many times its size in memory while it is parsed.
	jobs *fair.Pool
	// uploads and streams are held for as long as a client likes, so they can be taken away.
	uploads, streams *fair.Pool
}

func newPools(l limits) pools {
	return pools{
		probes: fair.NewPool(l.uploads, 0), pauses: fair.NewPool(l.uploads, 0), jobs: fair.NewPool(l.uploads, 0),
		queries: fair.NewPool(l.requests, 0), commands: fair.NewPool(l.requests, 0),
		uploads: fair.NewPool(l.uploads, l.uploadGrace), streams: fair.NewPool(l.streams, l.grace),
	}
}

func clientOf(r *http.Request) fair.Client { return fair.ClientOf(access.Of(r.Context()).Name, r) }

func busy(format string, args ...any) error {
	return fmt.Errorf("%w; %w", &problem{http.StatusServiceUnavailable, "busy", fmt.Sprintf(format, args...)}, service.ErrNotApplied)
}

// queued gives a route the pool of its kind.
func (a *api) queued(o route) route {
	pool, bodyBytes := a.pools.commands, a.limits.bodyBytes
	switch {
	case o.method == http.MethodGet:
		pool = a.pools.queries
	case o.path == "/pause":
		pool = a.pools.pauses
	case o.path == "/jobs":
		pool, bodyBytes = a.pools.jobs, a.limits.jobBytes
	}
	o.handler = a.inTurn(pool, bodyBytes, o.handler)
	return o
}

// inTurn holds a slot from when the whole request is in until the answer begins. So no slow client is waited for in one.
func (a *api) inTurn(pool *fair.Pool, bodyBytes int64, next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body := &upload{api: a, request: r, ReadCloser: r.Body}
		defer body.free()
		whole := r.WithContext(r.Context())
		whole.Body = body
		data, err := readBody(whole, bodyBytes)
		if err != nil {
			writeError(w, err)
			return
		}
		if whole.Body = io.NopCloser(bytes.NewReader(data)); body.slot != nil {
			body.slot.Keep()
		}
		ctx, cancel := context.WithTimeout(r.Context(), a.limits.waitTime)
		defer cancel()
		slot, err := pool.Take(ctx, clientOf(r))
		if err != nil {
			writeError(w, busy("too many requests are waiting; this one was not applied"))
			return
		}
		defer slot.Free()
		next.ServeHTTP(&answering{ResponseWriter: w, begin: func() { slot.Free(); body.free() }}, whole)
	}
}

// upload is a body that takes a slot once it turns out to be large.
type upload struct {
	io.ReadCloser
	api     *api
	request *http.Request
	read    int
	slot    *fair.Slot
}

func (u *upload) Read(into []byte) (count int, err error) {
	if u.read > smallBody && u.slot == nil {
		ctx, cancel := context.WithTimeout(u.request.Context(), u.api.limits.waitTime)
		defer cancel()
		if u.slot, err = u.api.pools.uploads.Borrow(ctx, clientOf(u.request), true); err != nil {
			return 0, busy("too many large bodies are being uploaded; this one was not applied")
		}
	}
	count, err = u.ReadCloser.Read(into)
	u.read += count
	return count, err
}

func (u *upload) free() {
	if u.slot != nil {
		u.slot.Free()
	}
}

// answering calls begin before the first write, which may wait for the client.
type answering struct {
	http.ResponseWriter
	begin func()
	begun bool
}

func (w *answering) start() {
	if !w.begun {
		w.begun = true
		w.begin()
	}
}

func (w *answering) WriteHeader(status int) {
	w.start()
	w.ResponseWriter.WriteHeader(status)
}

func (w *answering) Write(data []byte) (int, error) {
	w.start()
	return w.ResponseWriter.Write(data)
}

// Unwrap is for http.ResponseController.
func (w *answering) Unwrap() http.ResponseWriter { return w.ResponseWriter }
