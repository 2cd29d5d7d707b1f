package web

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	oddShelf = `<img id=planted src=x>/?#%"ü`
	// oddStation has a cell on which to turn a shelf.
	oddStation = "P " + oddShelf
	visitS     = `{"moves": [{"shelf": "s", "via": ["P1"]}]}`
	releaseP1  = "/api/v1/stations/P1/release"
)

func startPickingNode(t *testing.T) *testNode {
	t.Helper()
	floor := warehouse.NewFloor(10, 8)
	err := floor.Mark(warehouse.Markings{
		Areas: []warehouse.Area{{Name: "storage", Rectangles: []warehouse.Rectangle{{Min: cell(4, 5), Max: cell(5, 5)}}}},
		Stations: []warehouse.Station{
			{Name: "P1", At: cell(0, 1), Queue: []warehouse.Cell{cell(0, 2), cell(0, 3)}},
			{Name: oddStation, At: cell(9, 1), Queue: []warehouse.Cell{cell(9, 2), cell(8, 2), cell(7, 2)}, Turn: &warehouse.Cell{X: 8, Y: 2}},
			{Name: "..", At: cell(9, 6), Queue: []warehouse.Cell{cell(9, 5)}},
		},
		Chargers: []warehouse.Location{{Name: "C1", At: cell(0, 7)}},
	})
	if err != nil {
		t.Fatal(err)
	}
	n := startFleetOn(t, &warehouse.Scenario{
		Floor:   floor,
		Robots:  []warehouse.Robot{{Name: "a", At: cell(3, 7)}, {Name: "b", At: cell(6, 7)}},
		Shelves: []warehouse.Shelf{{Name: "s", At: cell(3, 3)}, {Name: oddShelf, At: cell(5, 3)}},
	}, nil)
	n.await("the fleet is ready", func(v *fleet.View) bool { return v.Ready })
	return n.serve(Config{})
}

func (n *testNode) awaitPresented(station int, shelf string) {
	n.t.Helper()
	n.await("the shelf is presented", func(v *fleet.View) bool { return v.Stations[station].Shelf == shelf })
}

func TestARepeatedReleaseLeavesTheNextShelfAtItsStation(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	if idle := n.call("GET", "/api/v1/stations", "").want(http.StatusOK, `"name":"P1"`, `"clock":`).text; strings.Contains(idle, `"job"`) {
		t.Errorf("an idle station has a job: %s", idle)
	}
	n.call("POST", "/api/v1/jobs", visitS).want(http.StatusCreated)
	n.awaitPresented(0, "s")
	n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": `+quoted(oddShelf)+`, "via": ["P1"]}]}`).want(http.StatusCreated)
	n.await("the next shelf queues", func(v *fleet.View) bool { return len(v.Stations[0].Queue) == 1 })
	n.call("GET", "/api/v1/stations", "").want(http.StatusOK, `"shelf":"s","job":1,"visit":1`, `"due":2`)
	n.call("GET", "/metrics", "").want(http.StatusOK, `crest_station_queue_length{station="P1"} 1`, `crest_station_visits_due{station="P1"} 2`)
	n.call("POST", releaseP1, `{"job": 2, "shelf": `+quoted(oddShelf)+`}`).want(http.StatusConflict)
	n.call("POST", releaseP1, `{"job": 1, "shelf": "s", "to": "storage"}`).want(http.StatusOK, `"repeated":false`)
	n.awaitPresented(0, oddShelf)
	n.call("POST", releaseP1, `{"job": 1, "shelf": "s"}`).want(http.StatusOK, `"repeated":true`)
	n.await("the first job is done", func(v *fleet.View) bool { return v.Jobs[0].State == fleet.JobDone })
	n.call("GET", "/api/v1/stations/P1", "").want(http.StatusOK, `"job":2`, `"visits":1`)
	n.call("GET", "/api/v1/state", "").want(http.StatusOK, `"visited":1`)
	if at := n.view().Shelves[0].At; at.Y != 5 {
		t.Errorf("the shelf is stored on %v, outside the area", at)
	}
}

func TestAReleaseSendsAShelfOnWithAnotherFace(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	n.call("POST", "/api/v1/jobs", visitS).want(http.StatusCreated)
	n.awaitPresented(0, "s")
	for body, words := range map[string]string{
		`{"shelf": "s"}`:                                                       "must name the job",
		`{"job": 1, "shelf": "s", "visit": -1}`:                                "numbered from 1",
		`{"job": 1, "shelf": "s", "to": "nowhere"}`:                            "nowhere",
		`{"job": 1, "shelf": "s", "via": [7]}`:                                 "a visit is",
		`{"job": 1, "shelf": "s", "via": [null]}`:                              "a visit is",
		`{"job": 1, "shelf": "s", "via": [{"station": "P1", "side": "back"}]}`: "a visit is",
		`{"job": 1, "shelf": "s", "via": [{"station": "P1", "face": "top"}]}`:  "no face",
	} {
		n.call("POST", releaseP1, body).want(http.StatusBadRequest, words)
	}
	n.call("POST", "/api/v1/stations/P9/release", `{"job": 1, "shelf": "s"}`).want(http.StatusNotFound, "P9")
	n.call("POST", releaseP1, `{"job": 1, "shelf": "s", "via": [{"station": `+quoted(oddStation)+`, "face": "back"}], "to": [4, 1]}`).want(http.StatusOK)
	n.awaitPresented(1, "s")
	odd := "/api/v1/stations/" + url.PathEscape(oddStation)
	n.call("GET", odd, "").want(http.StatusOK, `"visit":2,"face":"back"`)
	n.call("POST", odd+"/release", `{"job": 1, "shelf": "s", "visit": 2}`).want(http.StatusOK, `"repeated":false`)
	n.await("the job is done", func(v *fleet.View) bool { return v.Jobs[0].State == fleet.JobDone })
	n.call("GET", "/api/v1/shelves/s", "").want(http.StatusOK, `"at":[4,1]`, `"facing":"west"`)
	n.call("GET", "/api/v1/floor", "").want(http.StatusOK, `"turn":[8,2]`)
}

func TestAClosedStationHandsItsVisitsToAnother(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	const service = "/api/v1/stations/P1/service"
	n.call("PUT", service, `{}`).want(http.StatusBadRequest, "true or false")
	n.call("PUT", service, `{"open": true, "instead": "P1"}`).want(http.StatusBadRequest, "only to close")
	n.call("PUT", service, `{"open": false, "instead": `+quoted(oddStation)+`}`).want(http.StatusNoContent)
	n.call("POST", "/api/v1/jobs", visitS).want(http.StatusCreated)
	n.awaitPresented(1, "s")
	n.call("GET", "/api/v1/stations/P1", "").want(http.StatusOK, `"closed":true`)
	n.call("PUT", service, `{"open": true}`).want(http.StatusNoContent)
	if n.view().Stations[0].Closed {
		t.Error("the station is still closed")
	}
}

func TestFacingsChargersAndBackgroundJobsAreServed(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	n.call("GET", "/api/v1/chargers", "").want(http.StatusOK, `{"name":"C1","at":[0,7],"state":"free"}`)
	n.call("POST", "/api/v1/shelves", `{"name": "n", "at": [4, 0], "facing": "up"}`).want(http.StatusBadRequest, "unknown side")
	n.call("POST", "/api/v1/shelves", `{"name": "n", "at": [4, 0], "facing": "north"}`).want(http.StatusNoContent)
	n.call("GET", "/api/v1/shelves/n", "").want(http.StatusOK, `"facing":"north"`)
	n.call("PUT", "/api/v1/shelves/n/facing", `{}`).want(http.StatusBadRequest, "unknown side")
	n.call("PUT", "/api/v1/shelves/n/facing", `{"facing": "south"}`).want(http.StatusNoContent)
	n.call("GET", "/api/v1/shelves/n", "").want(http.StatusOK, `"facing":"south"`)
	const move = `{"moves": [{"shelf": "n", "to": [5, 0]}]}`
	n.call("POST", "/api/v1/jobs?background=perhaps", move).want(http.StatusBadRequest, "true or false")
	n.call("POST", "/api/v1/jobs?background=true", move).want(http.StatusCreated, `"background":true`)
}

func TestAShelfIsReleasedAtTheDashboard(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": `+quoted(oddShelf)+`, "via": [`+quoted(oddStation)+`]}]}`).want(http.StatusCreated)
	b := openBrowser(t, n.url, "/")
	b.await("#charging", "C1")
	b.press(`#stations [data-station="P1"]`, "Close")
	b.await("#activity", "station P1 is closed")
	b.press("#stations", "Release")
	b.await("#question", "planted")
	b.press("#question", "Release it")
	b.await("#stations", "1 visit")
	const step = "is released from station"
	if strings.Contains(evaluate[string](b, `document.getElementById("activity").textContent`), step) {
		t.Error("a routine step is among the notices")
	}
	evaluate[bool](b, `!document.getElementById("activity").scrollIntoView()`)
	b.press("#activity", "Routine steps")
	b.await("#activity", step)
	b.wantNoMarkupFromNames()
}
