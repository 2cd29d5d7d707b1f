package service

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
)

func TestNoClearanceGoesOutBeforeASlowDiskHasIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{delay: 300 * time.Millisecond}, newRobots(t))
		r.awaitDone(1)
		rounds, clearances := r.Metrics().Recent()
		if rounds.Samples == 0 || clearances.Median < 300 || clearances.Max > 600+2*float64(gathering.Milliseconds()) {
			t.Errorf("rounds %+v, clearances %+v; a clearance should wait for its own save and at most one other", rounds, clearances)
		}
	})
}

func TestACommandIsAcknowledgedOnlyOnceItIsSaved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{delay: time.Second}, newRobots(t))
		job, repeated, err := r.Submit(t.Context(), moveU())
		if err != nil || repeated || job.ID != 2 || len(r.saved().Jobs) != 2 {
			t.Fatalf("got job %+v, repeated %v, error %v, with %+v on the disk", job, repeated, err, r.saved().Jobs)
		}
		if job, repeated, err = r.Submit(t.Context(), moveU()); err != nil || !repeated || job.ID != 2 {
			t.Errorf("the repeat gave job %+v, repeated %v, error %v", job, repeated, err)
		}
		r.must(r.Pause(t.Context()))
		if !r.saved().Fleet.Paused {
			t.Error("the pause was acknowledged but is not on the disk")
		}
	})
}

func TestAFullDiskStopsTheFleetUntilItRecovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.awaitLoad()
		r.disk.setFull(true)
		if _, _, err := r.Submit(t.Context(), moveU()); !errors.Is(err, ErrUnsaved) || !strings.Contains(err.Error(), "no space left") {
			t.Errorf("a job that could not be saved gave %v", err)
		}
		<-time.After(2 * time.Minute)

		view := r.view()
		if view.Totals.Delivered != 0 || len(view.Alarms) == 0 || view.Alarms[0].Kind != "store_failed" {
			t.Errorf("on a full disk: totals %+v, alarms %+v", view.Totals, view.Alarms)
		}
		if err := r.Ready(t.Context()); !errors.Is(err, ErrUnsaved) {
			t.Errorf("Ready on a full disk: %v", err)
		}
		if _, err := r.Cancel(t.Context(), 1); !errors.Is(err, ErrUnsaved) || r.view().Jobs[0].State == fleet.JobCancelled {
			t.Errorf("a command on a disk that is known to be full gave %v, and left %+v", err, r.view().Jobs[0])
		}

		r.disk.setFull(false)
		r.awaitDone(1)
		r.awaitDone(2)
		r.must(r.Ready(t.Context()))
		r.must(r.stop())
		if saved := r.saved(); len(saved.Jobs) != 2 || saved.Jobs[1].Key != "u" || saved.Shelves[2].At != cell(4, 0) {
			t.Errorf("what failed to be saved was lost: %+v", saved)
		}
		if log := r.log.String(); strings.Count(log, "store_failed") != 1 || strings.Count(log, "store_recovered") != 1 {
			t.Errorf("the failure and the recovery should each be logged once:\n%s", log)
		}
	})
}

func TestAPauseOnAFullDiskHoldsAfterItRecovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.awaitLoad()
		r.disk.setFull(true)
		r.await("the alarm", func(v *fleet.View) bool { return len(v.Alarms) > 0 })
		if err := r.Pause(t.Context()); !errors.Is(err, ErrUnsaved) {
			t.Errorf("Pause gave %v", err)
		}
		r.disk.setFull(false)
		<-time.After(time.Minute)
		if view := r.view(); !view.Paused || view.Totals.Delivered > 0 || !r.saved().Fleet.Paused {
			t.Errorf("paused %v, totals %+v", view.Paused, view.Totals)
		}
	})
}

func TestStoppingOnAFullDiskIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{full: true}, newRobots(t))
		if err := r.stop(); !errors.Is(err, ErrUnsaved) {
			t.Errorf("Run gave %v", err)
		}
		if _, err := r.View(t.Context()); !errors.Is(err, ErrStopped) {
			t.Errorf("View after the end gave %v", err)
		}
	})
}

func TestAHungDiskRaisesAnAlarmAndCommandsAreAnswered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.awaitLoad()
		release := r.disk.hang()
		ctx, cancel := context.WithTimeout(t.Context(), 2*saveDeadline)
		defer cancel()
		if _, _, err := r.Submit(ctx, moveU()); !errors.Is(err, ErrUnsaved) {
			t.Errorf("a job that hung gave %v", err)
		}
		if err := r.Pause(ctx); !errors.Is(err, ErrUnsaved) {
			t.Errorf("a pause behind it gave %v", err)
		}
		if alarms := r.view().Alarms; len(alarms) != 1 || alarms[0].Kind != "store_failed" || !errors.Is(r.Ready(ctx), ErrUnsaved) {
			t.Errorf("alarms %+v, ready %v", alarms, r.Ready(ctx))
		}
		<-time.After(time.Minute)

		release()
		r.await("the alarm ends", func(v *fleet.View) bool { return len(v.Alarms) == 0 })
		if saved := r.saved(); !saved.Fleet.Paused || len(saved.Jobs) != 2 {
			t.Errorf("what hung was lost: %+v", saved)
		}
		r.must(r.Resume(t.Context()))
		r.awaitDone(1)
		r.awaitDone(2)
	})
}

func TestANodeStopsThoughItsDiskHangs(t *testing.T) {
	for _, after := range []time.Duration{0, time.Second, time.Minute} {
		synctest.Test(t, func(t *testing.T) {
			r := startRig(t, &disk{}, newRobots(t))
			r.awaitLoad()
			defer r.disk.hang()()
			paused := make(chan error)
			go func() { paused <- r.Pause(t.Context()) }()
			synctest.Wait()
			<-time.After(after + heartbeat)
			if err := r.stop(); !errors.Is(err, ErrUnsaved) || !errors.Is(<-paused, ErrUnsaved) {
				t.Errorf("after %v, Run gave %v", after, err)
			}
		})
	}
}

func TestARestartFinishesTheAcceptedJobs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, robots := &disk{}, newRobots(t)
		first := startRig(t, d, robots)
		_, _, err := first.Submit(t.Context(), moveU())
		first.must(err)
		first.awaitLoad()
		first.must(first.stop())

		second := startRig(t, d, robots)
		second.awaitDone(1)
		second.awaitDone(2)
	})
}

func TestOperationsReachTheSimulatedFloor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, ctx := startRig(t, &disk{}, newRobots(t)), t.Context()
		r.awaitDone(1)
		r.await("the robots are home", func(v *fleet.View) bool {
			return !slices.ContainsFunc(v.Robots, func(robot fleet.RobotView) bool { return robot.State != fleet.RobotIdle })
		})
		r.must(r.SetService(ctx, "a", fleet.Removed))
		r.must(r.AddRobot(ctx, "c", cell(7, 0), nil))
		r.must(r.CorrectRobot(ctx, "b", cell(5, 3)))
		r.must(r.CorrectShelf(ctx, "u", cell(2, 3)))
		r.must(r.SetService(ctx, "a", fleet.InService))
		_, _, err := r.Submit(ctx, moveU())
		r.must(err)
		r.awaitDone(2)
		if view := r.view(); !view.Ready || len(view.Alarms) > 0 || view.Totals.FailedLifts > 0 {
			t.Errorf("ready %v, alarms %+v, totals %+v", view.Ready, view.Alarms, view.Totals)
		}
	})
}

func TestARobotThatWouldShareANamespaceIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		err := r.AddRobot(t.Context(), "a-", cell(7, 0), nil)
		if refusal := (*fleet.Refusal)(nil); !errors.As(err, &refusal) || refusal.Cause != fleet.Conflict || !strings.Contains(refusal.Reason, "ROS namespace") {
			t.Errorf("got %v, want a conflict over the namespace", err)
		}
		if robots := r.view().Robots; len(robots) != 2 {
			t.Errorf("the fleet has %d robots after the refusal", len(robots))
		}
	})
}

func TestAViewIsSharedUntilItAgesOrACommandIsApplied(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.awaitLoad()
		first := r.view()
		if r.view() != first {
			t.Error("a second view was built at once")
		}
		<-time.After(viewLifetime + time.Millisecond)
		if r.view() == first {
			t.Error("an old view was served")
		}
		r.must(r.SetService(t.Context(), "a", fleet.InService))
		r.must(r.Pause(t.Context()))
		if !r.view().Paused {
			t.Error("the view is older than an acknowledged command")
		}
	})
}

func TestReadyNamesTheMissingRobots(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		robots := newRobots(t)
		robots.RemoveRobot("b")
		r := startRig(t, &disk{}, robots)
		<-time.After(time.Second)
		if err := r.Ready(t.Context()); err == nil || !strings.HasPrefix(err.Error(), "waiting for 1 of 2 robots\nb: ") {
			t.Errorf("Ready gave %v", err)
		}
		robots.AddRobot("b", cell(7, 3))
		<-time.After(time.Second)
		r.must(r.Ready(t.Context()))
	})
}

func TestACommandThatTimedOutInTheQueueIsNotAppliedLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.requests <- func(*driver) { <-time.After(time.Minute) }
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := r.Pause(ctx); !errors.Is(err, context.DeadlineExceeded) || r.view().Paused {
			t.Errorf("Pause gave %v, and the fleet is paused: %v", err, r.view().Paused)
		}
	})
}

func TestABatchKeepsEachRobotsLatestTrajectoryAndOldestReport(t *testing.T) {
	var b batch
	early := time.Unix(1, 0)
	b.addDispatch(fleet.Dispatch{Robot: "a", Trajectory: drive.Trajectory{Revision: 1}, Extended: true}, early)
	b.addDispatch(fleet.Dispatch{Robot: "b", Trajectory: drive.Trajectory{Revision: 2}}, early)
	b.addDispatch(fleet.Dispatch{Robot: "a", Trajectory: drive.Trajectory{Revision: 3}}, early.Add(time.Second))
	if a := b.dispatches[0]; len(b.dispatches) != 2 || a.Trajectory.Revision != 3 || !a.Extended {
		t.Errorf("dispatches: %+v", b.dispatches)
	}
	if !slices.Equal(b.reported, []time.Time{early, {}}) {
		t.Errorf("only a clearance has a latency, from its first report: %v", b.reported)
	}
}
