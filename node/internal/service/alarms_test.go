package service

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/fleet"
	"crest/node/internal/actor"
	"crest/planner/warehouse"
)

func (r *rig) awaitAlarm(kinds ...string) (alarm fleet.Notice) {
	r.t.Helper()
	r.await(kinds[0], func(v *fleet.View) bool {
		at := slices.IndexFunc(v.Alarms, func(n fleet.Notice) bool { return slices.Contains(kinds, n.Kind) })
		if at >= 0 {
			alarm = v.Alarms[at]
		}
		return at >= 0
	})
	return alarm
}

func (r *rig) acknowledgeAs(name string, alarm fleet.Notice) {
	r.t.Helper()
	r.must(r.Acknowledge(actor.With(r.t.Context(), name), []string{alarm.Alarm}))
}

func TestAnAcknowledgementLastsAsLongAsItsAlarmAlsoAcrossARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, robots, goal := &disk{}, newRobots(t), []warehouse.Cell{cell(4, 0)}
		r := startRig(t, d, robots)
		r.awaitDone(1)
		r.must(r.CloseCells(t.Context(), goal))
		_, _, err := r.Submit(t.Context(), moveU())
		r.must(err)
		<-time.After(time.Minute)
		first := r.awaitAlarm("job_blocked")
		if age := time.Since(first.Since); age < 30*time.Second || age > time.Minute || first.Advice == "" || first.AcknowledgedBy != "" {
			t.Fatalf("an alarm that nobody looked at for a while is %+v", first)
		}
		var refusal *fleet.Refusal
		if err := r.Acknowledge(t.Context(), []string{first.Alarm, "other"}); !errors.As(err, &refusal) || refusal.Cause != fleet.NotFound {
			t.Errorf("an unknown alarm gave %v", err)
		}
		r.acknowledgeAs("day", first)
		if saved := r.saved().Fleet.Alarms; len(saved) != 1 || saved[0].AcknowledgedBy != "day" {
			t.Errorf("the answer came when the disk had %+v", saved)
		}
		r.acknowledgeAs("night", first)
		r.must(r.stop())

		r = startRig(t, d, robots)
		if same := r.awaitAlarm("job_blocked"); same.Alarm != first.Alarm || !same.Since.Equal(first.Since) || same.AcknowledgedBy != "day" {
			t.Errorf("%+v has become %+v", first, same)
		}
		r.must(r.Pause(t.Context()))
		r.must(r.ReopenCells(t.Context(), goal))
		<-time.After(10 * time.Second)
		r.must(r.CloseCells(t.Context(), goal))
		if next := r.awaitAlarm("job_blocked"); next.Alarm == first.Alarm || !next.AcknowledgedAt.IsZero() {
			t.Errorf("a new occurrence is %+v", next)
		}
	})
}

func TestADeadRobotStaysAcknowledgedAcrossARestartUnlessItWasBack(t *testing.T) {
	for _, wasBack := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			d, robots := &disk{}, newRobots(t)
			r := startRig(t, d, robots)
			r.awaitDone(1)
			<-time.After(time.Minute)
			robots.RemoveRobot("a")
			r.acknowledgeAs("day", r.awaitAlarm("robot_silent"))
			r.must(r.stop())
			if r = startRig(t, d, robots); wasBack {
				robots.AddRobot("a", cell(0, 0))
				<-time.After(5 * time.Second)
				robots.RemoveRobot("a")
			}
			if alarm := r.awaitAlarm("robot_silent", "robot_missing"); alarm.AcknowledgedAt.IsZero() != wasBack {
				t.Errorf("the robot was back: %v; its alarm is %+v", wasBack, alarm)
			}
		})
	}
}

func TestTheAlarmsOfTheStoreAndTheBrokerCanBeAcknowledgedWhileTheStoreFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.awaitLoad()
		r.disk.setFull(true)
		r.Raise(fleet.Notice{Severity: fleet.Error, Kind: "broker_away", Message: "refused"})
		for _, kind := range []string{"store_failed", "broker_away"} {
			r.acknowledgeAs("day", r.awaitAlarm(kind))
			r.Raise(fleet.Notice{Severity: fleet.Error, Kind: "broker_away", Message: "timed out"})
			if alarm := r.awaitAlarm(kind); alarm.AcknowledgedBy != "day" {
				t.Errorf("the alarm is %+v", alarm)
			}
		}
		r.disk.setFull(false)
		<-time.After(5 * time.Second)
		if saved := r.saved().Fleet.Alarms; len(saved) != 1 || saved[0].Kind != "broker_away" || saved[0].AcknowledgedBy != "day" {
			t.Errorf("the disk has %+v", saved)
		}
	})
}

func TestAFastClockIsKeptUpWithWhileNoRobotReports(t *testing.T) {
	for _, speed := range []time.Duration{1, 60, 200} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			s, err := New(Config{Scenario: testScenario(t), Fleet: fleet.DefaultConfig(), Now: func() time.Duration { return speed * time.Since(start) }})
			r := &rig{Service: s, t: t}
			r.must(err)
			stopped := make(chan error)
			go func() { stopped <- s.Run(t.Context(), func([]fleet.Dispatch) {}) }()
			t.Cleanup(func() { r.must(<-stopped) })
			r.must(r.SetService(t.Context(), "a", fleet.Removed))
			r.must(r.SetService(t.Context(), "b", fleet.Removed))
			<-time.After(45 * time.Second / speed)
			if alarms := r.view().Alarms; len(alarms) != 1 || alarms[0].Kind != "job_blocked" {
				t.Errorf("at %d times the speed, the alarms after %v are %+v", speed, s.Now(), alarms)
			}
		})
	}
}
