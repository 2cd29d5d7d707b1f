package service

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func startLeader(t *testing.T, d *disk) (_ *rig, depose func()) {
	var deposed atomic.Bool
	r := startRig(t, d, newRobots(t), func(c *Config) { c.Leading = func() bool { return !deposed.Load() } })
	return r, func() { deposed.Store(true) }
}

func (r *rig) hasTold(kind string, job uint64) bool {
	events, _ := r.Events(0)
	return slices.ContainsFunc(events, func(e Event) bool { return e.Kind == kind && e.Job == job })
}

func TestALeaderTellsOfAChangeOnlyOnceItIsSaved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, _ := startLeader(t, &disk{})
		r.awaitLoad()
		release, answered := r.disk.hang(), make(chan error)
		go func() {
			_, _, err := r.Submit(t.Context(), moveU())
			answered <- err
		}()
		if <-time.After(time.Second); len(r.view().Jobs) != 2 || r.hasTold("job_accepted", 2) {
			t.Errorf("with a save under way, there are the jobs %+v, or a notice has gone out", r.view().Jobs)
		}
		release()
		if r.must(<-answered); !r.hasTold("job_accepted", 2) {
			t.Error("the job is acknowledged, and its notice is still kept back")
		}
		r.awaitDone(2)
	})
}

// The store takes every save here, as etcd does one that was sent just before the leader froze.
func TestADeposedLeaderPublishesAndAcknowledgesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, depose := startLeader(t, &disk{})
		r.awaitLoad()
		release, answered := r.disk.hang(), make(chan error)
		go func() {
			_, _, err := r.Submit(t.Context(), moveU())
			answered <- err
		}()
		<-time.After(time.Second)
		before := r.published.Load()
		depose()
		release()
		if err := <-answered; !errors.Is(err, ErrUnsaved) || errors.Is(err, ErrNotApplied) {
			t.Errorf("a command whose save was under way gave %v", err)
		}
		if err := r.Resume(t.Context()); !errors.Is(err, ErrNotApplied) {
			t.Errorf("a later command gave %v", err)
		}
		if <-time.After(time.Minute); r.published.Load() != before || r.hasTold("job_accepted", 2) || r.Ready(t.Context()) == nil {
			t.Errorf("it has published %d more batches, or told of the job, or is ready", r.published.Load()-before)
		}
	})
}
