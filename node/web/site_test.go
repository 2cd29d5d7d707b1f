package web

import (
	"net/http"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/sites"
)

func TestTheSiteIsExportedAsItStands(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{})
	n.call("POST", "/api/v1/pause", "").want(http.StatusNoContent)
	n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": "s", "to": [7, 1]}]}`).want(http.StatusCreated)
	n.call("GET", "/api/v1/site", "").want(http.StatusOK, `{"name": "s", "at": [1, 1], "to": [7, 1]}`)
	n.call("GET", "/api/v1/site?format=yaml", "").want(http.StatusOK, `{name: "t", at: [8, 3]}`)
	n.call("GET", "/api/v1/site?format=csv", "").want(http.StatusBadRequest, "a table cannot hold the name")
	n.call("GET", "/api/v1/site?format=pdf", "").want(http.StatusBadRequest, "csv, json, xlsx, yaml")
}

// startRestored returns a node on another's backup, once each of its robots can be taken where it reports.
func startRestored(t *testing.T) *testNode {
	backup := startFleet(t).serve(Config{}).call("GET", "/api/v1/backup", "").want(http.StatusOK)
	contents, err := sites.Restore("backup", []byte(backup.text))
	if err != nil {
		t.Fatal(err)
	}
	n := startFleetFrom(t, contents.State).serve(Config{})
	n.await("the robots stand", func(v *fleet.View) bool {
		return strings.Contains(v.Robots[0].Detail, "is taken") && strings.Contains(v.Robots[1].Detail, "is taken")
	})
	return n
}

func TestARestoredStoreIsConfirmedOverHTTP(t *testing.T) {
	t.Parallel()
	n := startRestored(t)
	n.call("GET", "/api/v1/state", "").want(http.StatusOK, `"store_restored"`)
	n.call("GET", "/readyz", "").want(http.StatusServiceUnavailable, "confirm the store")
	n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": "s", "to": [7, 1]}]}`).want(http.StatusConflict, "confirm the store")
	for range 2 {
		n.call("POST", "/api/v1/store/confirm", "").want(http.StatusNoContent)
	}
	n.await("the fleet is ready", func(v *fleet.View) bool { return v.Ready && len(v.Alarms) == 0 })
}

func TestARestoredStoreIsConfirmedAtTheDashboard(t *testing.T) {
	t.Parallel()
	n := startRestored(t)
	b := openBrowser(t, n.url, "/")
	b.await("#status", "Waiting for a person")
	b.await("#alarms", "restored from a backup")
	b.press("#alarms", "Confirm the store")
	b.press("#question", "Confirm")
	b.await("#alarms", "None")
	b.await("#status", "Idle")
}
