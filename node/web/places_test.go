package web

import (
	"encoding/json"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// oddPlace is markup too, but has no line break, which a new name cannot have.
const oddPlace = `<img id=planted src=x> 50%/"ü"`

// markedScenario has every kind of marking. Robot a has a home, and the other parks.
func markedScenario(t *testing.T) *warehouse.Scenario {
	t.Helper()
	s := testScenario(t)
	box := func(x0, y0, x1, y1 int) []warehouse.Rectangle {
		return []warehouse.Rectangle{{Min: cell(x0, y0), Max: cell(x1, y1)}}
	}
	err := s.Floor.Mark(warehouse.Markings{
		Locations: []warehouse.Location{{Name: oddPlace, At: cell(3, 4)}, {Name: "A-1", At: cell(7, 1)}, {Name: "dock", At: cell(0, 2)}},
		Areas: []warehouse.Area{
			{Name: "lot", Rectangles: box(8, 4, 9, 4), Parking: true}, {Name: "bay", Rectangles: box(6, 3, 7, 3)},
			{Name: "door", Rectangles: box(4, 1, 5, 2), NoStop: true, SpeedLimit: 0.8},
		},
		Lanes:    []warehouse.Lane{{From: cell(3, 0), To: cell(6, 0)}},
		Stations: []warehouse.Station{{Name: "P1", At: cell(9, 0), Queue: []warehouse.Cell{cell(9, 1)}}},
		Chargers: []warehouse.Location{{Name: "C1", At: cell(0, 4)}},
	})
	if err != nil {
		t.Fatal(err)
	}
	s.Robots[0].Home, s.Robots[1].Name, s.Shelves[2].Name = &s.Robots[0].At, oddPlace, oddPlace
	return s
}

func startMarkedNode(t *testing.T) *testNode {
	t.Helper()
	n := startFleetOn(t, markedScenario(t), nil)
	n.await("the fleet is ready", func(v *fleet.View) bool { return v.Ready })
	return n.serve(Config{})
}

func quoted(text string) string {
	data, _ := json.Marshal(text)
	return string(data)
}

// awaitAnswer asks until the answer has all the parts.
func (n *testNode) awaitAnswer(path string, parts ...string) {
	n.t.Helper()
	eventually(n.t, fmt.Sprintf("%s has %q", path, parts), func() bool {
		text := n.call("GET", apiRoot+path, "").text
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
	})
}

func TestTheFloorCarriesItsMarkings(t *testing.T) {
	n := startMarkedNode(t)
	floor, err := decoded[*place.Floor](t, n.call("GET", "/api/v1/floor", "").want(200, `"no_stop":true`).text).Build()
	if err != nil || !reflect.DeepEqual(floor.Markings(), n.fleet.Floor().Markings()) {
		t.Errorf("got %+v, %v", floor.Markings(), err)
	}
}

// The simulated robots fail the test if they are sent under a shelf that is not there, or carry one into another.
func TestShelvesComeAndGo(t *testing.T) {
	t.Parallel()
	n := startMarkedNode(t)
	for _, name := range []string{"new/50% <b>", "/"} {
		path := "/shelves/" + url.PathEscape(name)
		n.call("POST", apiRoot+"/shelves", fmt.Sprintf(`{"name": %s, "at": %s}`, quoted(name), quoted(oddPlace))).want(204)
		n.call("GET", apiRoot+path, "").want(200, `"at":[3,4]`, `"location":`+quoted(oddPlace))
		job := n.call("POST", apiRoot+"/jobs", fmt.Sprintf(`{"moves": [{"shelf": %s, "to": "A-1"}]}`, quoted(name))).want(201)
		n.call("DELETE", apiRoot+path, "").want(409, "job")
		n.awaitAnswer(strings.TrimPrefix(job.Header.Get("Location"), apiRoot), `"state":"done"`)
		n.call("GET", apiRoot+path, "").want(200, `"at":[7,1]`, `"goal_location":"A-1"`)
		n.call("DELETE", apiRoot+"/shelves/", "").want(404)
		n.call("DELETE", apiRoot+path, "").want(204)
		n.call("GET", apiRoot+path, "").want(404)
	}
}

func TestARobotIsSentRehomedDeletedAndAddedAnew(t *testing.T) {
	t.Parallel()
	n := startMarkedNode(t)
	odd := "/robots/" + url.PathEscape(oddPlace)
	for _, step := range []struct {
		method, path, body, read string
		shows                    []string
	}{
		{"PUT", "/robots/a/destination", `{"to": "dock"}`, "/robots/a", []string{`"location":"dock"`, `"sent_to":[0,2]`, `"sent_to_location":"dock"`}},
		{"PUT", "/robots/a/service", `{"service": "in"}`, "/robots/a", []string{`"idle"`, `"route":[[0,0]]`}},
		{"PUT", "/robots/a/home", `{"home": "dock"}`, "/robots/a", []string{`"idle"`, `"location":"dock"`, `"home":[0,2]`, `"home_location":"dock"`}},
		{"PUT", odd + "/service", `{"service": "removed"}`, odd, []string{`"removed"`}},
		{"DELETE", odd, "", odd, []string{"no robot"}},
		{"POST", "/robots", `{"name": ` + quoted(oddPlace) + `, "at": "A-1"}`, odd, []string{`"parks":true`, `"idle"`, `,4]]`}},
		{"PUT", "/robots/a/home", `{"home": null}`, "/robots/a", []string{`"parks":true`}},
		{"POST", "/robots", `{"name": "c", "at": [2, 0], "home": [0, 0]}`, "/robots/c", []string{`"idle"`, `"route":[[0,0]]`}},
	} {
		n.call(step.method, apiRoot+step.path, step.body).want(204)
		n.awaitAnswer(step.read, step.shows...)
	}
}

func TestAQueuedJobTellsWhatItWaitsFor(t *testing.T) {
	t.Parallel()
	n := startMarkedNode(t)
	n.call("POST", "/api/v1/pause", "").want(204)
	n.call("POST", "/api/v1/jobs?key=first", `{"moves": [{"shelf": "s", "to": "A-1"}]}`).want(201)
	const second = "name,to\ns,bay\n"
	n.call("POST", "/api/v1/jobs?filename=m.csv", second).want(409, "job 1")
	n.call("POST", "/api/v1/jobs?filename=m.csv&queue=true&robot=a", second).want(201, `"state":"queued"`, `"waits_for":[1]`, `"robot":"a"`)
	n.call("POST", "/api/v1/jobs?after_key=first", `{"after": 2, "moves": [{"shelf": "t", "to": [8, 2]}]}`).want(201, `"after":1`)
	n.call("POST", "/api/v1/jobs?after=2", `{"after": "first", "moves": [{"shelf": `+quoted(oddPlace)+`, "to": [1, 3]}]}`).want(201, `"after":2`)
	refused := n.call("POST", "/api/v1/jobs?filename=m.csv&queue=true", "name,to\ns,A-1\nz,bay\n").want(404, "m.csv:3")
	if strings.Contains(refused.text, "m.csv:2") {
		t.Errorf("a busy shelf is no fault of a job that queues: %s", refused.text)
	}
	n.call("GET", "/metrics", "").want(200, `crest_jobs{state="queued"} 3`)
	stream := n.open("GET", "/api/v1/events", nil)
	n.call("POST", "/api/v1/resume", "").want(204)
	events := readEvents(t, stream, `"job":2}`)
	if !slices.ContainsFunc(events, func(e serverEvent) bool { return strings.Contains(e.data, `"waits_for":[1]`) }) {
		t.Errorf("no event tells of the wait: %+v", events)
	}
	n.awaitAnswer("/jobs/2", `"state":"done"`)
	if at := n.view().Shelves[0].At; !n.fleet.Floor().AreaNamed("bay").Contains(at) {
		t.Errorf("the shelf is on %v", at)
	}
}

func TestAnAreaIsClosedAndReopenedWithoutItsWalls(t *testing.T) {
	n := startMarkedNode(t)
	n.call("POST", "/api/v1/cells/close", `{"cells": ["door", "A-1", [4, 1], "door"]}`).want(204)
	n.call("GET", "/api/v1/state", "").want(200, `"closed":[[4,1],[5,1],[7,1]]`)
	n.call("POST", "/api/v1/cells/reopen", `{"cells": ["door"]}`).want(204)
	n.call("GET", "/api/v1/state", "").want(200, `"closed":[[7,1]]`)
}

func TestABadPlaceIsRefusedAndChangesNothing(t *testing.T) {
	n := startMarkedNode(t)
	for _, request := range [][3]string{
		{"POST", "/shelves", `{"name": "n", "at": %s}`}, {"PUT", "/shelves/s/position", `{"at": %s}`},
		{"POST", "/robots", `{"name": "n", "at": %s}`}, {"POST", "/robots", `{"name": "n", "at": [2, 0], "home": %s}`},
		{"PUT", "/robots/a/home", `{"home": %s}`}, {"PUT", "/robots/a/destination", `{"to": %s}`}, {"PUT", "/robots/a/position", `{"at": %s}`},
	} {
		for given, cause := range map[string]string{`"A-2"`: `named \"A-2\"`, `"bay"`: "is an area", `""`: "name", "[1]": "[x, y]", "7": "[x, y]", "[4, 2]": "wall"} {
			n.call(request[0], apiRoot+request[1], fmt.Sprintf(request[2], given)).want(400, cause)
		}
	}
	n.call("POST", "/api/v1/cells/close", `{"cells": ["door", "A-2"]}`).want(400, `named \"A-2\"`)
	n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": "s", "to": "A-2"}]}`).want(400, "A-2")
	n.call("POST", "/api/v1/shelves", `{"at": "A-1"}`).want(400, "name")
	n.call("POST", "/api/v1/shelves", `{"name": "n"}`).want(400, "should be a cell")
	n.call("PUT", "/api/v1/robots/a/home", `{}`).want(400, "or null")
	n.call("PUT", "/api/v1/robots/a/destination", `{"to": null}`).want(400, "should be a cell")
	n.call("DELETE", "/api/v1/robots/a", "").want(409, "removed")
	n.call("DELETE", "/api/v1/shelves/z", "").want(404, "no shelf")
	for query, cause := range map[string]string{
		"queue=soon": "true or false", "after=first": "after_key", "after=0": "ID", "after_key=": "empty", "robot=": "empty", "after=1&after_key=k": "not both",
	} {
		n.call("POST", "/api/v1/jobs?"+query, moveS).want(400, cause)
	}
	view := n.view()
	if a := view.Robots[0]; len(view.Jobs)+len(view.Closed) > 0 || len(view.Robots) != 2 || len(view.Shelves) != 3 || a.Parks || a.SentTo != nil {
		t.Errorf("the state changed: %+v", view)
	}
}
