package web

import (
	"bytes"
	"context"
	"mime"
	"net/http"
	"strconv"
	"time"

	"crest/node/internal/history"
	"crest/node/internal/place"
	"crest/node/internal/sites"
	"crest/node/internal/table"
)

// These are the ranges for a request that gives none.
const (
	usualMotion = 5 * time.Minute
	usualShift  = 8 * time.Hour
)

func (a *api) listHistory(w http.ResponseWriter, r *http.Request) {
	listPast(a, w, r, "events", a.fleet.History().Events, history.EventRows)
}

func (a *api) listPastJobs(w http.ResponseWriter, r *http.Request) {
	listPast(a, w, r, "jobs", a.fleet.History().Jobs, history.JobRows)
}

func (a *api) listPastMoves(w http.ResponseWriter, r *http.Request) {
	listPast(a, w, r, "moves", a.fleet.History().Moves, history.MoveRows)
}

// listPast answers with a page of records, as JSON or as a table.
func listPast[R any](
	a *api, w http.ResponseWriter, r *http.Request, name string,
	find func(context.Context, history.Filter) (history.Found[R], error), rows func([]R) [][]any,
) {
	ctx, cancel := context.WithTimeout(r.Context(), a.limits.answerTime)
	defer cancel()
	query := history.ParseQuery(r.URL.RawQuery, time.Now(), append(history.FilterParameters(), "format")...)
	format, limit := query.Choice("format", "json", "csv", "xlsx"), history.MostRecords
	if format == "json" {
		limit = history.DefaultLimit
	}
	filter := query.Filter(limit)
	if err := query.Err(); err != nil {
		writeError(w, err)
		return
	}
	found, err := find(ctx, filter)
	var file bytes.Buffer
	if err == nil && format != "json" {
		err = table.Write(&file, table.Format(format), name, rows(found.Records))
	}
	switch {
	case err != nil:
		writeError(w, err)
	case format == "json":
		writeJSON(w, http.StatusOK, map[string]any{name: found.Records, "more": found.More})
	default:
		w.Header().Set("Content-Type", sites.MediaType(format))
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + "." + format}))
		w.Header().Set(history.MoreHeader, strconv.FormatBool(found.More))
		_, _ = w.Write(file.Bytes())
	}
}

// pastMotion is a recording, as timeline.js plays it.
type pastMotion struct {
	Floor *place.Floor `json:"floor"`
	Unit  string       `json:"unit"`
	history.Motion
}

func (a *api) getMotion(r *http.Request) (any, error) {
	query := history.ParseQuery(r.URL.RawQuery, time.Now(), "from", "until")
	from, until := query.Range(usualMotion)
	if err := query.Err(); err != nil {
		return nil, err
	}
	motion, err := a.fleet.History().Motion(r.Context(), from, until)
	return pastMotion{place.Describe(a.fleet.Floor()), "second", motion}, err
}

func (a *api) getShift(r *http.Request) (any, error) {
	query := history.ParseQuery(r.URL.RawQuery, time.Now(), "from", "until", "step")
	from, until := query.Range(usualShift)
	step := query.Step(from, until)
	if err := query.Err(); err != nil {
		return nil, err
	}
	buckets, err := a.fleet.History().Shift(r.Context(), from, until, step)
	return map[string]any{"buckets": buckets}, err
}

func (a *api) getHeat(r *http.Request) (any, error) {
	query := history.ParseQuery(r.URL.RawQuery, time.Now(), "from", "until")
	from, until := query.Range(usualShift)
	if err := query.Err(); err != nil {
		return nil, err
	}
	return a.fleet.History().Heat(r.Context(), from, until)
}
