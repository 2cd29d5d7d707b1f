package cli

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/history"
	"crest/node/internal/memo"
	"crest/node/internal/service"
	"crest/node/internal/sites"
	"crest/node/internal/wait"
	"crest/node/store"
	"crest/planner/warehouse"
)

const (
	freshHint = "if the robots and shelves stand where the scenario puts them, start again with --fresh"
	// reminderPeriod is how often a resumed node repeats that hint while it waits for robots.
	reminderPeriod = 20 * time.Second
	// closePatience is how long closing the store may wait for a save that hangs.
	closePatience = 2 * time.Second
)

// nodeStore is an open store, with the state that the node starts from.
type nodeStore struct {
	writer
	path  string
	saved *fleet.State
	// fresh is a person's word that the floor is as the scenario has it.
	fresh bool
	// file is nil for a store in etcd.
	file *store.Store
	// These are the disks of the history.
	shared, local history.Disk
}

// writer is an embedded store, or a term of one in etcd.
type writer interface {
	history.TailStore
	Save(*fleet.State) error
	Replace(sites.Contents) error
}

// Load returns the state that was read on opening.
func (s *nodeStore) Load() (*fleet.State, error) { return s.saved, nil }

// Close leaves a store whose disk hangs to the end of the process, which is as safe as any crash.
func (s *nodeStore) Close() error {
	closed := make(chan error, 1)
	go func() { closed <- s.file.Close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(closePatience):
		return fmt.Errorf("cannot close the store %s: its disk does not answer", s.path)
	}
}

func openNodeStore(scenario *warehouse.Scenario, scenarioPath string, node nodeSettings, log *slog.Logger) (_ *nodeStore, err error) {
	s := &nodeStore{path: node.Store.Path, fresh: node.Store.Fresh}
	if s.path == "" {
		if s.path, err = defaultStorePath(scenarioPath); err != nil {
			return nil, usageError("there is no default place for the store (%v); name one with --store", err)
		}
	}
	if node.Store.Fresh {
		if err := setStoreAside(s.path, scenario.Floor, log); err != nil {
			return nil, err
		}
	}
	var stored sites.Contents
	if s.file, stored, err = store.Resume(s.path, scenario.Floor); err != nil {
		return nil, explainStore(err)
	}
	s.writer, s.shared, s.local = s.file, history.FolderOf(s.path), history.FolderOf(s.path)
	edit, err := planEdit(s.path, stored, scenario, scenarioPath, node)
	if err == nil {
		err = s.apply(edit, log)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// apply saves an edit that has no conflicts, and starts from its state.
func (s *nodeStore) apply(edit sites.Edit, log *slog.Logger) error {
	if edit.Differs {
		if err := s.Replace(edit.Contents); err != nil {
			return err
		}
	}
	s.saved = edit.State
	s.announce(log)
	for _, change := range edit.Changes {
		log.Info(service.Printable("from the scenario: " + change))
	}
	return nil
}

// defaultStorePath depends on where the scenario is and not on what it says, so that an edit cannot silently lose the state.
func defaultStorePath(scenarioPath string) (string, error) {
	absolute, err := filepath.Abs(scenarioPath)
	if err != nil {
		return "", err
	}
	folder, err := memo.Folder()
	if err != nil {
		return "", err
	}
	digest := sha256.Sum256([]byte(absolute))
	return filepath.Join(folder, fmt.Sprintf("%s-%x.db", siteName(scenarioPath), digest[:4])), nil
}

// setStoreAside renames a store, even a damaged one, but never one that a running node holds.
func setStoreAside(path string, floor *warehouse.Floor, log *slog.Logger) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		// There is nothing to set aside. Opening the store reports any fault.
		return nil
	}
	old, err := store.Open(path, floor)
	if errors.Is(err, store.ErrLocked) {
		return err
	}
	if err == nil {
		if err := old.Close(); err != nil {
			return err
		}
	}
	aside := path + time.Now().UTC().Format(".20060102-150405.000.old")
	if err := os.Rename(path, aside); err != nil {
		return fmt.Errorf("cannot set the store aside: %w", err)
	}
	// The new store counts its jobs from 1 again, so the history stays with the old one.
	if err := os.Rename(string(history.FolderOf(path)), string(history.FolderOf(aside))); err != nil && !errors.Is(err, os.ErrNotExist) {
		log.Warn("the history goes on, as it cannot be set aside: " + err.Error())
	}
	log.Info("the old store is kept as " + aside)
	return nil
}

func (s *nodeStore) announce(log *slog.Logger) {
	if s.saved == nil {
		log.Info("starting from the scenario, with the new store " + s.path)
		return
	}
	jobs := map[fleet.JobState]int{}
	for _, job := range s.saved.Jobs {
		jobs[job.State]++
	}
	log.Info("resuming from the store "+s.path+"; --fresh would start from the scenario", "running_jobs", jobs[fleet.JobRunning], "queued_jobs", jobs[fleet.JobQueued])
}

// awaitsWord reports whether a node waits for a person's word on a new or restored store. Its own alarm explains that.
func awaitsWord(view *fleet.View) bool {
	return slices.ContainsFunc(view.Alarms, func(alarm fleet.Notice) bool {
		return alarm.Kind == "store_lost" || alarm.Kind == "store_restored"
	})
}

// remindWhileUnready explains the likeliest reason why a resumed node's robots are not where it expects them.
func (s *nodeStore) remindWhileUnready(ctx context.Context, node *service.Service, log *slog.Logger) {
	for wait.For(ctx, reminderPeriod) {
		view, err := node.View(ctx)
		if err != nil || view.Ready || awaitsWord(view) {
			return
		}
		if !slices.ContainsFunc(view.Alarms, func(alarm fleet.Notice) bool { return alarm.Kind == "broker_away" }) {
			log.Warn("still waiting for robots to report from where the store " + s.path + " has them; " + freshHint)
		}
	}
}
