package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/jobfile"
	"crest/node/internal/service"
	"crest/planner/warehouse"
)

// submittedJob is a job, with what was assumed in order to read its file.
type submittedJob struct {
	fleet.JobView
	Warnings []string `json:"warnings,omitempty"`
}

func (a *api) submitJob(r *http.Request) (any, error) {
	var answer submittedJob
	file, err := a.readJob(r, func(warning string) { answer.Warnings = append(answer.Warnings, warning) })
	if err != nil {
		return nil, err
	}
	site := servedSite{r.Context(), a.fleet}
	request, err := file.Request(site)
	if err != nil {
		return nil, err
	}
	if err := applyJobParameters(&request, r.URL.RawQuery); err != nil {
		return nil, err
	}
	file.SentAs(request)
	var repeated bool
	answer.JobView, repeated, err = a.fleet.Submit(r.Context(), request)
	if refusal := (*fleet.Refusal)(nil); errors.As(err, &refusal) {
		return nil, &fleet.Refusal{Cause: refusal.Cause, Reason: file.Explain(site, refusal).Error()}
	} else if err != nil || repeated {
		return answer, err
	}
	return created{fmt.Sprintf("%s/jobs/%d", apiRoot, answer.ID), answer}, nil
}

func (a *api) readJob(r *http.Request, warn func(string)) (*jobfile.Job, error) {
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	names := map[string]string{
		"application/json": "job.json", "application/yaml": "job.yaml", "text/yaml": "job.yaml",
		"text/csv": "job.csv", "text/tab-separated-values": "job.tsv",
	}
	// With no name, the format is told from the content.
	name := cmp.Or(r.URL.Query().Get("filename"), names[mediaType])
	data, err := readBody(r, a.limits.jobBytes)
	if err != nil {
		return nil, err
	}
	return jobfile.Parse(document.Decoder{Encoding: cmp.Or(parameters["charset"], a.config.Encoding), Warn: warn}, name, data)
}

// servedSite answers what a job file needs to know of this node, for one request.
type servedSite struct {
	ctx   context.Context
	fleet *service.Service
}

func (s servedSite) Floor() (*warehouse.Floor, error) { return s.fleet.Floor(), nil }
func (s servedSite) View() (*fleet.View, error)       { return s.fleet.View(s.ctx) }

// applyJobParameters lets the query replace what the file says of the whole job.
func applyJobParameters(request *fleet.JobRequest, rawQuery string) error {
	// A key that was silently dropped would make a repeat harmful.
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return invalid("the query is not usable: %v", err)
	}
	if query.Has("after") && query.Has("after_key") {
		return invalid("give after or after_key, not both")
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if err := applyJobParameter(request, name, query.Get(name)); err != nil {
			return err
		}
	}
	return nil
}

func applyJobParameter(request *fleet.JobRequest, name, value string) (err error) {
	switch name {
	case "filename":
	case "key":
		request.Key = cmp.Or(value, request.Key)
	case "priority":
		priority, err := strconv.ParseInt(value, 10, 32)
		if err != nil {
			return invalid("priority should be a whole number of 32 bits, not %.40q", value)
		}
		request.Priority = int32(priority)
	case "queue":
		if request.Queue, err = strconv.ParseBool(value); err != nil {
			return invalid("queue should be true or false, not %.40q", value)
		}
	case "background":
		if request.Background, err = strconv.ParseBool(value); err != nil {
			return invalid("background should be true or false, not %.40q", value)
		}
	case "after":
		if request.After, err = strconv.ParseUint(value, 10, 64); err != nil || request.After == 0 {
			return invalid("after should be a job's ID, not %.40q; give a key as after_key", value)
		}
		request.AfterKey = ""
	case "after_key":
		if request.After, request.AfterKey = 0, value; value == "" {
			return invalid("after_key should be a job's key, and not empty")
		}
	case "robot":
		if request.Robot = value; value == "" {
			return invalid("robot should be a robot's name, and not empty")
		}
	default:
		return invalid("unknown parameter %.40q; use key, priority, queue, background, after, after_key, robot or filename", name)
	}
	return nil
}

func (a *api) onJob(act func(context.Context, uint64) (fleet.JobView, error)) http.HandlerFunc {
	return a.answer(func(r *http.Request) (any, error) {
		id, err := strconv.ParseUint(r.PathValue("id"), 10, 64)
		if err != nil {
			return nil, invalid("a job's ID is a whole number, not %.40q", r.PathValue("id"))
		}
		return act(r.Context(), id)
	})
}
