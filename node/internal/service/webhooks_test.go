package service

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/fleet"
)

func TestABusyFloorNeitherFloodsTheLogNorPushesRarerNoticesOut(t *testing.T) {
	var log strings.Builder
	j := newJournal(slog.New(slog.NewTextHandler(&log, nil)))
	j.record(fleet.Notice{Severity: fleet.Error, Kind: "robot_silent"}, fleet.Notice{Severity: fleet.Info, Kind: "job_done", Event: "done"})
	for range 2 * keptEvents {
		j.record(fleet.Notice{Severity: fleet.Info, Kind: "job_accepted"}, fleet.Notice{Severity: fleet.Info, Kind: "shelf_queued", Event: "queued"})
	}
	j.record(fleet.Notice{Severity: fleet.Info, Kind: "job_cancelled", Event: "failed"})
	if all, _ := j.since(0); len(all) != 2*keptEvents+3 || all[0].Kind != "robot_silent" || all[1].Kind != "job_done" {
		t.Errorf("%d notices are kept, from %+v", len(all), all[:2])
	}
	if text := log.String(); strings.Count(text, "\n") != loggedJobs+3 || strings.Contains(text, "shelf_queued") || !strings.Contains(text, "job_cancelled") {
		t.Errorf("the log is:\n%s", text)
	}
}

func TestIDsRiseAboveTheStoresEvenIfTheClockWentBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, robots := &disk{}, newRobots(t)
		r := startRig(t, d, robots)
		r.awaitLoad()
		r.must(r.stop())
		if saved := r.saved(); saved.Delivery != nil || saved.Events != nil {
			t.Errorf("with no webhook the store has %+v and %+v", saved.Delivery, saved.Events)
		}
		last := uint64(time.Now().AddDate(1, 0, 0).UnixMicro())
		d.state.Delivery = &fleet.DeliveryRecord{Last: last}
		r = startRig(t, d, robots)
		r.awaitDone(1)
		events, _ := r.Events(0)
		if done := events[len(events)-1]; events[0].ID <= last || done.Event != "done" || done.Previous != last {
			t.Errorf("after event %d came %+v", last, events)
		}
	})
}
