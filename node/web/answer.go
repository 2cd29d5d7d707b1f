package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"crest/node/fleet"
	"crest/node/internal/service"
	"crest/planner/warehouse"
)

// problem is an error as the API reports it.
type problem struct {
	status  int
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (p *problem) Error() string { return p.Message }

func invalid(format string, args ...any) error {
	return &problem{http.StatusBadRequest, string(fleet.Invalid), fmt.Sprintf(format, args...)}
}

func classify(err error) *problem {
	var known *problem
	var refused *fleet.Refusal
	var input *warehouse.InputError
	switch {
	case errors.As(err, &known):
		return known
	case errors.As(err, &refused):
		statuses := map[fleet.Cause]int{fleet.Invalid: http.StatusBadRequest, fleet.NotFound: http.StatusNotFound, fleet.Conflict: http.StatusConflict}
		return &problem{statuses[refused.Cause], string(refused.Cause), refused.Reason}
	case errors.As(err, &input):
		return &problem{http.StatusBadRequest, string(fleet.Invalid), err.Error()}
	case errors.Is(err, service.ErrUnsaved):
		return &problem{http.StatusServiceUnavailable, "unsaved", err.Error()}
	case errors.Is(err, context.DeadlineExceeded):
		return &problem{http.StatusServiceUnavailable, "unavailable", "the coordinator did not answer in time"}
	}
	return &problem{http.StatusServiceUnavailable, "unavailable", err.Error()}
}

func writeError(w http.ResponseWriter, err error) {
	p := classify(err)
	writeJSON(w, p.status, refusal{problem: p, Repeatable: errors.Is(err, service.ErrNotApplied)})
}

// refusal is a problem with what a client needs to try again elsewhere.
type refusal struct {
	*problem
	// Repeatable says that a request which failed with status 503 had no effect.
	Repeatable bool   `json:"repeatable,omitempty"`
	Leader     string `json:"leader,omitempty"`
	// SignIn says, with status 401, that people can sign in through a provider.
	SignIn bool `json:"sign_in,omitempty"`
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	text, err := json.Marshal(body)
	if err != nil {
		writeError(w, &problem{http.StatusInternalServerError, "internal", err.Error()})
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(text, '\n'))
}

// created is an answer with status 201.
type created struct {
	location string
	body     any
}

// answer turns a function's result into a response: JSON, or no content for nil.
func (a *api) answer(respond func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), a.limits.answerTime)
		defer cancel()
		body, err := respond(r.WithContext(ctx))
		made, isNew := body.(created)
		switch {
		case err != nil:
			writeError(w, err)
		case isNew:
			w.Header().Set("Location", made.location)
			writeJSON(w, http.StatusCreated, made.body)
		case body == nil:
			w.WriteHeader(http.StatusNoContent)
		default:
			writeJSON(w, http.StatusOK, body)
		}
	}
}

func (a *api) command(apply func(*http.Request) error) http.HandlerFunc {
	return a.answer(func(r *http.Request) (any, error) { return nil, apply(r) })
}

// readBody reads at most limit bytes, and nothing if the client has announced more.
func readBody(r *http.Request, limit int64) ([]byte, error) {
	tooLarge := &problem{http.StatusRequestEntityTooLarge, "too_large", fmt.Sprintf("the body is over the limit of %d bytes", limit)}
	if r.ContentLength > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(r.Body, limit+1))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, &problem{http.StatusRequestTimeout, "too_slow", "the body did not arrive in time"}
	case errors.As(err, new(*problem)):
		return nil, err
	case err != nil:
		return nil, invalid("cannot read the body: %v", err)
	case int64(len(data)) > limit:
		return nil, tooLarge
	}
	return data, nil
}

// decode reads a body that is one JSON object with no unknown field.
func (a *api) decode(r *http.Request, into any) error {
	data, err := readBody(r, a.limits.bodyBytes)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(bytes.TrimPrefix(data, []byte("\uFEFF"))))
	decoder.DisallowUnknownFields()
	var mismatch *json.UnmarshalTypeError
	switch err := decoder.Decode(into); {
	case errors.Is(err, io.EOF):
		return invalid("the body is empty; it should be a JSON object")
	case errors.As(err, &mismatch) && mismatch.Field == "":
		return invalid("the body should be a JSON object")
	case mismatch != nil:
		return invalid("%q cannot be a JSON %s", mismatch.Field, mismatch.Value)
	case err != nil:
		return invalid("the body is not usable: %.200s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return invalid("the body goes on after its JSON object")
	}
	return nil
}
