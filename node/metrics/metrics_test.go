package metrics

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
)

func scrape(t *testing.T, m *Metrics) string {
	t.Helper()
	recorder := httptest.NewRecorder()
	m.Handler().ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	if recorder.Code != http.StatusOK {
		t.Fatalf("scrape: status %d: %s", recorder.Code, recorder.Body)
	}
	return recorder.Body.String()
}

func wantLines(t *testing.T, text string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Errorf("the scrape lacks %s", line)
		}
	}
}

func TestScrapeShowsTheFleetAndTheTimings(t *testing.T) {
	m := New()
	m.Watch(func() *fleet.View {
		return &fleet.View{
			Ready:  true,
			Robots: []fleet.RobotView{{Name: "a", State: fleet.RobotIdle}, {Name: "b", State: fleet.RobotSilent}},
			Jobs:   []fleet.JobView{{State: fleet.JobRunning}},
			Alarms: []fleet.Notice{{Kind: "robot_silent"}},
			Totals: fleet.Totals{
				Pending: 4, Blocked: 1, Delivered: 7, Lifts: 8, BadReports: map[string]int{"wrong_frame": 3},
				Strategies: map[string]fleet.Attempts{"str": {Tried: 5, Kept: 2}},
			},
		}
	})
	m.Stopwatch(fleet.PhaseRound)()
	m.Cleared(22 * time.Millisecond)
	m.ReportTransit(time.Second)
	m.Saved(time.Millisecond, nil)
	m.Saved(time.Millisecond, errors.New("disk full"))
	m.ReportsLost("queue_full", 2)

	wantLines(t, scrape(t, m),
		`crest_planning_duration_seconds_count{phase="round"} 1`, `crest_planning_duration_seconds_count{phase="solve"} 0`,
		`crest_report_to_clearance_seconds_bucket{le="0.02"} 0`, `crest_report_to_clearance_seconds_bucket{le="0.025"} 1`,
		`crest_save_duration_seconds_count 1`, `crest_save_failures_total 1`, `crest_lost_reports_total{reason="queue_full"} 2`,
		`crest_report_transit_seconds_sum 1`, `crest_ready 1`, `crest_paused 0`, `crest_shelves_pending 4`, `crest_shelves_blocked 1`,
		`# TYPE crest_shelves_delivered_total counter`, `crest_shelves_delivered_total 7`, `crest_lifts_total 8`,
		`crest_robots{state="idle"} 1`, `crest_robots{state="carrying"} 0`, `crest_robot_trouble{robot="b",state="silent"} 1`,
		`crest_strategy_attempts_total{strategy="str"} 5`, `crest_strategy_successes_total{strategy="str"} 2`,
		`crest_bad_reports_total{reason="wrong_frame"} 3`, `crest_jobs{state="running"} 1`, `crest_alarms{kind="robot_silent"} 1`)
}

func TestRobotNamesStayTextInLabels(t *testing.T) {
	m := New()
	m.Watch(func() *fleet.View {
		return &fleet.View{Robots: []fleet.RobotView{
			{Name: "a\"} 1\ncrest_forged 1\\", State: fleet.RobotMissing},
			{Name: "b\xff", State: fleet.RobotFaulted}, {Name: "b\xfe", State: fleet.RobotFaulted},
		}}
	})
	wantLines(t, scrape(t, m),
		`crest_robot_trouble{robot="a\"} 1\ncrest_forged 1\\",state="missing"} 1`,
		"crest_robot_trouble{robot=\"b\uFFFD\",state=\"faulted\"} 1")
}

func TestScrapeWithoutAViewKeepsTheTimings(t *testing.T) {
	m := New()
	m.Watch(func() *fleet.View { return nil })
	text := scrape(t, m)
	wantLines(t, text, "crest_save_failures_total 0")
	if strings.Contains(text, "crest_ready") {
		t.Error("crest_ready was reported with no view to read it from")
	}
}

func TestRecentForgetsOldSamples(t *testing.T) {
	m := New()
	m.Cleared(time.Hour)
	for ms := range 500 {
		m.Cleared(time.Duration(ms+1) * time.Millisecond)
	}
	rounds, clearances := m.Recent()
	if want := (Latency{Samples: 500, Median: 250, P99: 495, Max: 500}); clearances != want || rounds != (Latency{}) {
		t.Errorf("got rounds %+v and clearances %+v, want none and %+v", rounds, clearances, want)
	}
}
