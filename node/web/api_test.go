package web

import (
	"bufio"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"crest/node/fleet"
)

const moveS = `{"key": "order-1", "priority": 3, "moves": [{"shelf": "s", "to": [7, 1]}]}`

func TestAJobIsSubmittedRepeatedAndFinished(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("GET", "/api/v1/jobs", "").want(200, `{"jobs":[]}`)
	first := n.call("POST", "/api/v1/jobs", moveS, "Content-Type", "application/json").want(201, `"id":1`, `"key":"order-1"`, `"priority":3`)
	n.call("POST", "/api/v1/jobs", moveS).want(200, `"id":1`)
	n.call("POST", "/api/v1/jobs", strings.Replace(moveS, "7", "6", 1)).want(409, `"conflict"`, "has other moves")
	eventually(t, "the job is done", func() bool {
		n.call("GET", "/api/v1/state", "").want(200)
		return decoded[fleet.JobView](t, n.call("GET", first.Header.Get("Location"), "").want(200).text).State == fleet.JobDone
	})
	n.call("GET", "/api/v1/shelves/s", "").want(200, `"at":[7,1]`)
	n.call("GET", "/api/v1/jobs", "").want(200, `"delivered":1`)
	n.call("POST", "/api/v1/jobs/1/cancel", "").want(409, "already done")
}

func TestAJobComesInEveryFormat(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("POST", "/api/v1/pause", "").want(204)
	const query = "?key=k&priority=-2"
	n.call("POST", "/api/v1/jobs"+query, "name,to_x,to_y\ns,7,1\n", "Content-Type", "text/csv").want(201, `"priority":-2`)
	// Each is a repeat only if it was read as the same move.
	n.call("POST", "/api/v1/jobs"+query, "moves:\n- {shelf: s, to: [7, 1]}", "Content-Type", "application/yaml").want(200)
	n.call("POST", "/api/v1/jobs"+query+"&filename=a.csv", "\uFEFFTO_Y;Name;To_X\r\n1.0;s;7\r\n").want(200)
	n.call("POST", "/api/v1/jobs"+query, "Auftrag f\xfcr heute\nname,to_x,to_y\ns,7,1\n", "Content-Type", "text/csv").want(200, `"warnings"`, "1252")
	n.call("POST", "/api/v1/jobs", "name,to_x,to_y\n\xe6\xf3\xea,7,1\n", "Content-Type", "text/csv; charset=windows-1251").want(404, "жук")
	n.call("POST", "/api/v1/jobs/1/cancel", "").want(200, `"state":"cancelled"`)
}

func TestOperationsChangeTheState(t *testing.T) {
	n := startFleet(t).serve(Config{})
	odd := url.PathEscape(oddName)
	for _, step := range []struct{ method, path, body, read, shows string }{
		{"POST", "/pause", "", "/state", `"paused":true`},
		{"POST", "/resume", "", "/state", `"paused":false`},
		{"POST", "/cells/close", `{"cells": [[3, 1], [4, 1]]}`, "/state", `"closed":[[3,1],[4,1]]`},
		{"POST", "/cells/reopen", `{"cells": [[3, 1]]}`, "/state", `"closed":[[4,1]]`},
		{"PUT", "/robots/" + odd + "/service", `{"service": "out"}`, "/robots/" + odd, `"state":"out_of_service"`},
		{"POST", "/robots", `{"name": "c", "home": [9, 0]}`, "/robots", `"name":"c"`},
		{"PUT", "/shelves/" + odd + "/position", `{"at": [3, 4]}`, "/shelves", `"at":[3,4]`},
		{"POST", "/pause", "", "/floor", `"....@@...."`},
		{"PUT", "/robots/a/position", `{"at": [0, 2]}`, "/robots/a", `"route":[[0,2]`},
	} {
		n.call(step.method, apiRoot+step.path, step.body).want(204)
		n.call("GET", apiRoot+step.read, "").want(200, step.shows)
	}
	n.call("GET", "/api/v1/openapi.yaml", "").want(200, "openapi: 3")
}

func TestABadRequestIsRefusedWithItsCauseAndChangesNothing(t *testing.T) {
	n := startFleet(t).serve(Config{})
	for _, test := range []struct {
		method, path, body string
		status             int
		cause              string
	}{
		{"POST", "/jobs", "", 400, "job"},
		{"POST", "/jobs", `{"moves": [{"shelf": "s"}]}`, 400, "to"},
		{"POST", "/jobs?filename=m.csv", "name,to_x,to_y\ns,7,1\nt,x,1", 400, "m.csv:3"},
		{"POST", "/jobs", `{"moves": [{"shelf": "s", "to": [4, 2]}]}`, 400, "is a wall"},
		{"POST", "/jobs", `{"moves": [{"shelf": "z", "to": [3, 1]}]}`, 404, `no shelf \"z\"`},
		{"POST", "/jobs", `{"moves": [{"shelf": "s", "to": [8, 3]}]}`, 409, `shelf \"t\"`},
		{"POST", "/jobs?priority=3000000000", moveS, 400, "32 bits"},
		{"POST", "/jobs?kye=1", moveS, 400, "unknown parameter"},
		{"POST", "/jobs?key=a;b", moveS, 400, "semicolon"},
		{"GET", "/jobs/9", "", 404, "no job 9"},
		{"POST", "/jobs/first/cancel", "", 400, "whole number"},
		{"POST", "/cells/close", "", 400, "empty"},
		{"POST", "/cells/close", "[]", 400, "JSON object"},
		{"POST", "/cells/close", "{}", 400, "at least one cell"},
		{"POST", "/cells/close", `{"cells": 4}`, 400, "cannot be a JSON number"},
		{"POST", "/cells/close", `{"cells": [null]}`, 400, "two whole numbers"},
		{"POST", "/cells/close", `{"cells": [[1, 0], [99, 0]]}`, 400, "off the floor"},
		{"POST", "/cells/close", `{"cell": [[1, 0]]}`, 400, "unknown field"},
		{"POST", "/cells/close", `{"cells": [[1, 0]]} {}`, 400, "goes on"},
		{"POST", "/robots", `{"name": "c"}`, 400, "home"},
		{"POST", "/robots", `{"name": "a", "home": [9, 0]}`, 409, "already"},
		{"PUT", "/robots/a/service", `{"service": "off"}`, 400, "removed"},
		{"PUT", "/shelves/s/position", `{}`, 400, "should be a cell"},
		{"POST", "/inspections/clear", `{}`, 400, "or else set"},
		{"POST", "/inspections/clear", `{"shelf": "s", "all": true}`, 400, "or else set"},
		{"POST", "/inspections/clear", `{"shelf": "z"}`, 404, "no shelf"},
		{"GET", "/robots/z", "", 404, "no robot"},
		{"GET", "/events?after=yesterday", "", 400, "whole number"},
		{"GET", "/pause", "", 405, "only POST"},
		{"GET", "/job", "", 404, "no such operation"},
	} {
		n.call(test.method, apiRoot+test.path, test.body).want(test.status, test.cause)
	}
	if view := n.view(); len(view.Jobs)+len(view.Closed) > 0 || view.Paused || len(view.Robots) != 2 || view.Shelves[0].At != cell(1, 1) {
		t.Errorf("the state changed: %+v", view)
	}
}

func TestContactAlarmsAreCountedAndCleared(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("GET", "/metrics", "").want(200, "crest_inspections_pending 0")
	n.reportContact()
	n.call("GET", "/api/v1/state", "").want(200, `"kind":"contact_possible"`)
	n.call("GET", "/readyz", "").want(200)
	for _, step := range []struct{ body, left string }{{`{"robot": "a", "shelf": "s"}`, "2"}, {`{"shelf": "t"}`, "1"}, {`{"all": true}`, "0"}} {
		n.call("POST", "/api/v1/inspections/clear", step.body).want(204)
		n.call("GET", "/metrics", "").want(200, "crest_inspections_pending "+step.left)
	}
}

func TestProbesSayWhatIsWrong(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("GET", "/readyz", "").want(200, "ok")

	n.disk.full.Store(true)
	n.call("POST", "/api/v1/jobs", moveS).want(503, `"unsaved"`, "no space left")
	n.call("GET", "/readyz", "").want(503, "no space left")
	n.call("GET", "/api/v1/state", "").want(200, `"kind":"store_failed"`)
	n.call("GET", "/metrics", "").want(200, `crest_alarms{kind="store_failed"} 1`)
	n.call("GET", "/healthz", "").want(200, "ok")

	n.disk.full.Store(false)
	eventually(t, "the node is ready again", func() bool { return n.call("GET", "/readyz", "").StatusCode == http.StatusOK })
}

type serverEvent struct{ id, name, data string }

// readEvents reads a stream up to the first event that contains last, and checks each against openapi.yaml.
func readEvents(t *testing.T, response *http.Response, last string) (events []serverEvent) {
	t.Helper()
	var event serverEvent
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		switch field, value, _ := strings.Cut(lines.Text(), ": "); field {
		case "id":
			event.id = value
		case "event":
			event.name = value
		case "data":
			event.data = value
			checkSchema(t, map[string]string{"job": "Job", "notice": "Notice"}[event.name], value)
			if events = append(events, event); strings.Contains(value, last) {
				return events
			}
			event = serverEvent{}
		}
	}
	t.Fatalf("the stream ended after %+v", events)
	return nil
}

func TestTheEventStreamFollowsAJobAndResumes(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("POST", "/api/v1/pause", "").want(204)
	stream := n.open("GET", "/api/v1/events", nil)
	n.call("POST", "/api/v1/jobs", moveS).want(201)
	n.call("PUT", "/api/v1/robots/"+url.PathEscape(oddName)+"/service", `{"service": "out"}`).want(204)
	n.call("POST", "/api/v1/resume", "").want(204)

	var accepted string
	for _, event := range readEvents(t, stream, `"state":"done"`) {
		if strings.Contains(event.data, `"paused"`) {
			t.Errorf("a new client got a notice from before it came: %s", event.data)
		}
		if strings.Contains(event.data, "job_accepted") {
			accepted = event.id
		}
	}
	missed := readEvents(t, n.open("GET", "/api/v1/events", nil, "Last-Event-ID", accepted), "job_done")
	if first := decoded[fleet.Notice](t, missed[0].data); first.Robot != oddName {
		t.Errorf("the stream resumed with %+v, not with the notice after %q", first, accepted)
	}
}
