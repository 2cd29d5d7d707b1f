package service

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"crest/node/fleet"
	"crest/node/internal/actor"
	"crest/node/internal/history"
	"crest/planner/warehouse"
)

// tailed gives a disk a tail.
type tailed struct {
	*disk
	pages []history.Page
}

func (d *tailed) SaveWithTail(changes *fleet.State, tail history.Tail) error {
	if changes == nil {
		changes = &fleet.State{}
	}
	err := d.Save(changes)
	if d.mutex.Lock(); err == nil {
		d.pages = append(d.pages, tail.Pages...)
	}
	d.mutex.Unlock()
	return err
}

func (d *tailed) Pages() ([]history.Page, error) { return d.pages, nil }

func (d *tailed) use(config *Config) { config.Tail = d }

func (r *rig) past(f history.Filter) []Event {
	r.t.Helper()
	f.Limit = history.MostRecords
	found, err := r.History().Events(r.t.Context(), f)
	r.must(err)
	return found.Records
}

func TestEveryCommandIsInTheHistoryWithItsActorOnceItIsAnswered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &tailed{disk: &disk{delay: 10 * time.Millisecond}}
		r := startRig(t, d.disk, newRobots(t), d.use)
		r.awaitDone(1)
		<-time.After(time.Minute)
		cells, home := []warehouse.Cell{cell(4, 3)}, cell(7, 0)
		for _, command := range []struct {
			kind string
			give func(context.Context) error
		}{
			{"paused", r.Pause},
			{"job_accepted", func(ctx context.Context) error { _, _, err := r.Submit(ctx, moveU()); return err }},
			{"job_cancelled", func(ctx context.Context) error { _, err := r.Cancel(ctx, 2); return err }},
			{"cells_closed", func(ctx context.Context) error { return r.CloseCells(ctx, cells) }},
			{"cells_reopened", func(ctx context.Context) error { return r.ReopenCells(ctx, cells) }},
			{"shelf_added", func(ctx context.Context) error { return r.AddShelf(ctx, "v", cell(5, 3)) }},
			{"shelf_corrected", func(ctx context.Context) error { return r.CorrectShelf(ctx, "v", cell(4, 3)) }},
			{"shelf_corrected", func(ctx context.Context) error { return r.SetFacing(ctx, "v", warehouse.North) }},
			{"shelf_deleted", func(ctx context.Context) error { return r.DeleteShelf(ctx, "v") }},
			{"robot_added", func(ctx context.Context) error { return r.AddRobot(ctx, "c", cell(0, 3), nil) }},
			{"robot_home", func(ctx context.Context) error { return r.SetHome(ctx, "a", &home) }},
			{"robot_sent", func(ctx context.Context) error { return r.SendRobot(ctx, "b", cell(5, 0)) }},
			{"robot_corrected", func(ctx context.Context) error { return r.CorrectRobot(ctx, "c", cell(0, 2)) }},
			{"robot_service", func(ctx context.Context) error { return r.SetService(ctx, "c", fleet.Removed) }},
			{"robot_deleted", func(ctx context.Context) error { return r.DeleteRobot(ctx, "c") }},
			{"resumed", r.Resume},
		} {
			before := r.LastEvent()
			r.must(command.give(actor.With(t.Context(), "day")))
			if got := r.past(history.Filter{Actor: "day", Window: history.Window{After: before}}); len(got) != 1 || got[0].Kind != command.kind {
				t.Errorf("for %s the history has %+v", command.kind, got)
			}
		}
		for range 3 * toldRefusals {
			_ = r.DeleteShelf(actor.With(t.Context(), "night"), "none")
		}
		<-time.After(time.Second)
		if got := r.past(history.Filter{Actor: "night"}); len(got) != toldRefusals || got[0].Kind != history.RefusedKind {
			t.Errorf("the refusals are %+v", got)
		}
	})
}

func TestANoticeWaitsForItsSaveUnlessTheStoreFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, robots := &tailed{disk: &disk{}}, newRobots(t)
		r := startRig(t, d.disk, robots, d.use)
		r.awaitDone(1)
		<-time.After(time.Minute)
		before, release := r.LastEvent(), d.hang()
		r.Announce(fleet.Notice{Kind: "news"})
		<-time.After(saveDeadline - time.Second)
		if events, _ := r.Events(before); len(events) > 0 {
			t.Errorf("%+v is out before it is saved", events)
		}
		<-time.After(2 * time.Second)
		if events := r.past(history.Filter{Window: history.Window{After: before}}); len(events) != 2 || events[1].Kind != "store_failed" {
			t.Errorf("while the disk hangs, people hear %+v", events)
		}
		release()
		<-time.After(5 * time.Second)
		heard, _ := r.Events(0)
		r.must(r.stop())

		r = startRig(t, d.disk, robots, d.use)
		again, _, err := r.Follow(t.Context(), 0)
		same := func(a, b Event) bool { return a.ID == b.ID && a.Kind == b.Kind && a.Time.Equal(b.Time) }
		if err != nil || !slices.EqualFunc(again, heard, same) || r.LastEvent() < heard[len(heard)-1].ID {
			t.Errorf("after a restart there is %+v, %v; want %+v", again, err, heard)
		}
	})
}

func TestAReaderThatIsFarBehindGetsEveryNoticeFromTheHistory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startRig(t, &disk{}, newRobots(t))
		r.awaitDone(1)
		after := r.LastEvent()
		r.journal.record(slices.Repeat([]fleet.Notice{{Kind: "job_queued"}}, followedEvents+keptEvents+1)...)
		for last := r.LastEvent(); after < last; {
			events, _, err := r.Follow(t.Context(), after)
			if err != nil || len(events) == 0 || events[len(events)-1].ID != after+uint64(len(events)) {
				t.Fatalf("after %d come %d notices, and %v", after, len(events), err)
			}
			after += uint64(len(events))
		}
	})
}
