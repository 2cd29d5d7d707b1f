package service

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/history"
)

const (
	// samplePeriod is in the robots' time.
	samplePeriod = 250 * time.Millisecond
	// toldRefusals is how many refused commands get a notice in a minute.
	toldRefusals = 10
	// followedEvents is how many a stream takes from the history at a time.
	followedEvents = 5000
)

// tail is for one save at a time.
type tail struct {
	store   history.TailStore
	pager   history.Pager
	history *history.History
}

func newTail(store history.TailStore, pages []history.Page, h *history.History) *tail {
	if store == nil {
		return nil
	}
	t := &tail{store: store, history: h}
	t.pager.Saved(history.Tail{Pages: pages})
	return t
}

func (t *tail) save(changes *fleet.State, entries []history.Entry) error {
	staged := t.pager.Stage(entries, t.history.Written())
	err := t.store.SaveWithTail(changes, staged)
	if err == nil {
		t.pager.Saved(staged)
	}
	return err
}

// openHistory has the journal count on from the history, and feed it. saved may be nil.
func (s *Service) openHistory(config Config, saved *fleet.State, pages []history.Page) {
	// What it has to say on opening must wait for an ID that follows its own.
	var early []fleet.Notice
	tell := func(notice fleet.Notice) { early = append(early, notice) }
	s.history = history.Open(config.History, pages, func(notice fleet.Notice) { tell(notice) })
	tell = func(notice fleet.Notice) {
		// That a former leader cannot write is no news.
		if config.Leading == nil || config.Leading() {
			s.journal.record(notice)
		}
	}
	if saved == nil {
		saved = &fleet.State{}
	}
	s.history.Reconcile(saved.Jobs)
	last, clock := s.history.Resume()
	s.journal.follow(last, false)
	s.journal.withhold(true)
	s.journal.remember, s.journal.forgotten = s.history.Add, last
	s.journal.clock = func() float64 { return math.Round((clock+time.Duration(s.worked.Load()).Seconds())*1000) / 1000 }
	s.journal.record(early...)
}

// History returns what the node remembers.
func (s *Service) History() *history.History { return s.history }

// LastEvent returns an ID after which all notices from now on will come.
func (s *Service) LastEvent() uint64 {
	_, revealed := s.journal.reach()
	return revealed
}

// Follow is Events that also reads the history, as far back as that goes. The channel may be closed already.
func (s *Service) Follow(ctx context.Context, after uint64) ([]Event, <-chan struct{}, error) {
	events, more := s.journal.since(after)
	if forgotten, _ := s.journal.reach(); after >= forgotten {
		return events, more, nil
	}
	past, err := s.history.Events(ctx, history.Filter{Window: history.Window{After: after, Limit: followedEvents}})
	if past.More {
		atOnce := make(chan struct{})
		close(atOnce)
		more = atOnce
	}
	return past.Records, more, err
}

// tellOfRefusal is rationed, so that a client that repeats a bad command cannot fill the history or keep the store busy.
func (s *Service) tellOfRefusal(who string, refusal error) {
	if count := s.journal.take(&s.journal.refusals); who != "" && count <= toldRefusals {
		notice := fleet.Notice{Severity: fleet.Info, Kind: history.RefusedKind, Message: fmt.Sprintf("a command was refused: %.500s", refusal)}
		if count == toldRefusals {
			notice.Message += "; further refusals in this minute get no notice"
		}
		s.journal.enter([]history.Entry{{Event: Event{Notice: notice, Actor: who}}})
	}
}

// attribute gives a command the coordinator's notices from the first on.
func (d *driver) attribute(who string, first int) {
	for i := first; i < d.loop.PendingNotices(); i++ {
		d.actors[i] = who
	}
}

// entries adds to a turn's notices who gave their commands, and what new jobs are to do.
func (d *driver) entries(output fleet.Output) []history.Entry {
	entries := entriesOf(output.Notices)
	for i, notice := range output.Notices {
		// That a job starts, or a shelf joins a queue, only follows from a command.
		if !IsRoutine(notice) || notice.Kind == "job_accepted" || notice.Kind == "shelf_released" {
			entries[i].Actor = d.actors[i]
		}
		if notice.Kind != "job_accepted" || output.Save == nil {
			continue
		}
		if at := slices.IndexFunc(output.Save.Jobs, func(job fleet.JobRecord) bool { return job.ID == notice.Job }); at >= 0 {
			entries[i].Order = history.OrderOf(output.Save.Jobs[at].JobRequest)
		}
	}
	clear(d.actors)
	return entries
}

// noteChanges keeps what the history's next sample needs of a save, which may be nil.
func (d *driver) noteChanges(save *fleet.State) {
	if save == nil || save.Fleet == nil && len(save.Shelves)+len(save.ForgottenShelves) == 0 {
		return
	}
	if d.unsampled == nil {
		d.unsampled = &fleet.State{}
	}
	d.unsampled.Merge(&fleet.State{Fleet: save.Fleet, Shelves: save.Shelves, ForgottenShelves: save.ForgottenShelves})
}

// sample shows the history the floor, if that is due. While the robots' time stands still, only a change makes it so.
func (d *driver) sample() {
	if passed := d.now - d.sampled; passed.Abs() < samplePeriod && (passed != 0 || d.unsampled == nil) {
		return
	}
	if d.sampled = d.now; d.service.history.Offer(history.Sample{Time: time.Now(), Now: d.now, Glance: d.loop.Glance(), Changes: d.unsampled}) {
		d.unsampled = nil
	}
}
