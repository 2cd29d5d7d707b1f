package web

import (
	"fmt"
	"net/http"
	"slices"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/node/metrics"
)

func (a *api) getFloor(*http.Request) (any, error) { return place.Describe(a.fleet.Floor()), nil }

type latencyBody struct {
	Planning  metrics.Latency `json:"planning"`
	Clearance metrics.Latency `json:"clearance"`
}

func (a *api) latency() latencyBody {
	planning, clearance := a.fleet.Metrics().Recent()
	return latencyBody{planning, clearance}
}

func (a *api) fromView(read func(*http.Request, fleet.View) (any, error)) http.HandlerFunc {
	return a.answer(func(r *http.Request) (any, error) {
		view, err := a.fleet.View(r.Context())
		if err != nil {
			return nil, err
		}
		return read(r, withoutNulls(*view))
	})
}

// withoutNulls makes empty lists and tables appear as such in JSON.
func withoutNulls(view fleet.View) fleet.View {
	view.Robots, view.Shelves, view.Jobs = orEmpty(view.Robots), orEmpty(view.Shelves), orEmpty(view.Jobs)
	view.Closed, view.Alarms = orEmpty(view.Closed), orEmpty(view.Alarms)
	if view.Totals.BadReports == nil {
		view.Totals.BadReports = map[string]int{}
	}
	if view.Totals.Strategies == nil {
		view.Totals.Strategies = map[string]fleet.Attempts{}
	}
	return view
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func (a *api) getState(_ *http.Request, view fleet.View) (any, error) {
	return struct {
		fleet.View
		Latency latencyBody `json:"latency"`
		Clock   float64     `json:"clock"`
	}{view, a.latency(), a.fleet.Now().Seconds()}, nil
}

func listJobs(_ *http.Request, view fleet.View) (any, error) {
	return map[string]any{"jobs": view.Jobs}, nil
}

func listRobots(_ *http.Request, view fleet.View) (any, error) {
	return map[string]any{"robots": view.Robots}, nil
}

func listShelves(_ *http.Request, view fleet.View) (any, error) {
	return map[string]any{"shelves": view.Shelves}, nil
}

func getRobot(r *http.Request, view fleet.View) (any, error) {
	return findNamed("robot", r.PathValue("name"), view.Robots, func(robot fleet.RobotView) string { return robot.Name })
}

func getShelf(r *http.Request, view fleet.View) (any, error) {
	return findNamed("shelf", r.PathValue("name"), view.Shelves, func(shelf fleet.ShelfView) string { return shelf.Name })
}

func findNamed[T any](kind, name string, list []T, nameOf func(T) string) (any, error) {
	at := slices.IndexFunc(list, func(item T) bool { return nameOf(item) == name })
	if at < 0 {
		return nil, &fleet.Refusal{Cause: fleet.NotFound, Reason: fmt.Sprintf("there is no %s named %.100q", kind, name)}
	}
	return list[at], nil
}
