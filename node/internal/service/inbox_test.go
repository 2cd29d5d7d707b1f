package service

import (
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/metrics"
)

func TestOnlyABetterPoseReplacesAQueuedOne(t *testing.T) {
	good := fleet.Odometry{Frame: "map", Stamp: 5}
	notFinite := fleet.Odometry{Frame: "map", Stamp: 6, Pose: drive.Pose{Yaw: math.NaN()}}
	for name, test := range map[string]struct {
		first, second fleet.Odometry
		kept          int
	}{
		"later":            {good, fleet.Odometry{Frame: "map", Stamp: 6}, 1},
		"out of order":     {good, fleet.Odometry{Frame: "map", Stamp: 4}, 2},
		"in another frame": {good, fleet.Odometry{Frame: "odom", Stamp: 6}, 2},
		"not finite":       {good, notFinite, 2},
		"after a bad one":  {notFinite, fleet.Odometry{Frame: "map", Stamp: 7}, 2},
	} {
		in := newInbox(metrics.New())
		in.addOdometry("a", test.first)
		in.addOdometry("a", test.second)
		if reports, _ := in.swap(nil); len(reports) != test.kept || reports[len(reports)-1].odometry.Stamp != test.second.Stamp {
			t.Errorf("%s: got %+v, want %d reports that end with the second", name, reports, test.kept)
		}
	}
}

func TestTheInboxIsBoundedAndCountsWhatItDrops(t *testing.T) {
	m := metrics.New()
	in := newInbox(m)
	in.addOdometry("a", fleet.Odometry{Stamp: 1})
	for range inboxCapacity + 2 {
		in.addStatus("a", drive.Status{})
	}
	in.addOdometry("a", fleet.Odometry{Stamp: 2})
	reports, oldest := in.swap(nil)
	if len(reports) != inboxCapacity || reports[0].odometry.Stamp != 2 || oldest.IsZero() {
		t.Errorf("got %d reports since %v, the first being %+v", len(reports), oldest, reports[0])
	}
	if reports, oldest = in.swap(reports); len(reports) != 0 || !oldest.IsZero() {
		t.Errorf("an emptied inbox gave %d reports since %v", len(reports), oldest)
	}
	scrape := httptest.NewRecorder()
	m.Handler().ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	for _, line := range []string{`crest_lost_reports_total{reason="queue_full"} 3`, `crest_lost_reports_total{reason="superseded"} 1`} {
		if !strings.Contains(scrape.Body.String(), line) {
			t.Errorf("the scrape lacks %s", line)
		}
	}
}
