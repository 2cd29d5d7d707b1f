package web

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/history"
)

// commandLog gives commands by their routes in openapi.yaml, and notes which.
type commandLog struct {
	*testNode
	given map[string]bool
}

// give wants one notice with the caller as its actor, and with the words. name fills the route's wildcard.
func (l commandLog) give(route, name, body, words string) history.Event {
	l.t.Helper()
	l.given[route] = true
	method, path, _ := strings.Cut(strings.NewReplacer("{name}", name, "{id}", name).Replace(route), " ")
	before := l.fleet.LastEvent()
	if answer := l.call(method, apiRoot+path, body); answer.StatusCode >= http.StatusMultipleChoices {
		l.t.Fatalf("%s: %s", route, answer.text)
	}
	text := l.call("GET", fmt.Sprint(apiRoot, "/history?actor=local&after=", before), "").text
	events := decoded[struct{ Events []history.Event }](l.t, text).Events
	if len(events) != 1 || !strings.Contains(events[0].Message, words) {
		l.t.Fatalf("for %s the history should say %q, but has %s", route, words, text)
	}
	return events[0]
}

func TestEveryCommandIsInTheHistoryWithItsActorAndWhatItDid(t *testing.T) {
	t.Parallel()
	given := map[string]bool{}
	commandLog{startPickingNode(t), given}.workAStation()
	commandLog{startFleet(t).serve(Config{}), given}.changeTheFloor()
	commandLog{startRestored(t), given}.give("POST /store/confirm", "", "", "the store is confirmed")
	for path, item := range description(t).Paths.Map() {
		for method := range item.Operations() {
			if method != http.MethodGet && !given[method+" "+path] {
				t.Errorf("this test does not give %s %s", method, path)
			}
		}
	}
}

func (l commandLog) workAStation() {
	l.give("POST /cells/close", "", `{"cells": [[0, 3]]}`, "closed [0, 3]; closed cells: 1")
	l.give("POST /jobs", "", visitS, "job 1 accepted")
	l.await("the job has an alarm", func(v *fleet.View) bool { return len(v.Alarms) == 1 })
	alarm := l.view().Alarms[0]
	if *alarm.Cell != cell(0, 3) {
		l.t.Errorf("the alarm points at %v, and not at the closed cell of the queue", alarm.Cell)
	}
	l.give("POST /alarms/acknowledge", "", `{"alarms": ["`+alarm.Alarm+`"]}`, "job 1 is blocked")
	l.give("POST /cells/reopen", "", `{"cells": [[1, 1], [0, 3]]}`, "reopened [0, 3]; closed cells: 0")
	l.awaitPresented(0, "s")
	l.give("POST /stations/{name}/release", "P1", `{"job": 1, "shelf": "s", "via": [".."], "to": "storage"}`,
		"and is sent on to station .., and is to be stored in area storage")
	l.give("PUT /stations/{name}/service", "P1", `{"open": false}`, "station P1 is closed")
	l.give("POST /jobs/{id}/cancel", "1", "", "job 1 cancelled")
}

func (l commandLog) changeTheFloor() {
	l.give("POST /pause", "", "", "paused")
	l.give("POST /cells/close", "", `{"cells": [[1, 4]]}`, "closed [1, 4]")
	closed := l.give("POST /cells/close", "", `{"cells": [[1, 4], [2, 4], [3, 4], [4, 4], [5, 4], [6, 4], [7, 4], [8, 4]]}`, "[6, 4] and 2 more; closed cells: 8")
	if closed.Cell == nil || *closed.Cell != cell(2, 4) {
		l.t.Errorf("the first cell that changed is not %v", closed.Cell)
	}
	l.give("POST /shelves", "", `{"name": "v", "at": [5, 3]}`, "shelf v added on [5, 3]")
	l.give("PUT /shelves/{name}/position", "v", `{"at": [4, 3]}`, "shelf v is now on [4, 3]")
	l.give("PUT /shelves/{name}/facing", "v", `{"facing": "north"}`, "shelf v now faces north")
	l.give("DELETE /shelves/{name}", "v", "", "shelf v deleted from [4, 3]")
	l.give("POST /robots", "", `{"name": "c", "at": [6, 0]}`, "robot c added on [6, 0]")
	l.give("PUT /robots/{name}/home", "c", `{"home": [7, 0]}`, "robot c has its home on [7, 0]")
	l.give("PUT /robots/{name}/destination", "c", `{"to": [8, 0]}`, "is sent to [8, 0]")
	l.give("PUT /robots/{name}/position", "c", `{"at": [5, 0]}`, "robot c is now on [5, 0]")
	l.give("PUT /robots/{name}/service", "c", `{"service": "removed"}`, `robot c: service is now "removed"`)
	l.give("DELETE /robots/{name}", "c", "", "robot c deleted")
	l.give("POST /resume", "", "", "resumed")
	l.reportContact()
	l.give("POST /inspections/clear", "", `{"all": true}`, "shelf s, shelf t")
}
