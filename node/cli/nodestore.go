package cli

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/memo"
	"crest/node/internal/service"
	"crest/node/internal/settings"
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

// nodeStore is an open store, with what it held when it was opened.
type nodeStore struct {
	*store.Store
	path  string
	saved *fleet.State
}

// Load returns the state that was read on opening.
func (s *nodeStore) Load() (*fleet.State, error) { return s.saved, nil }

// Close leaves a store whose disk hangs to the end of the process, which is as safe as any crash.
func (s *nodeStore) Close() error {
	closed := make(chan error, 1)
	go func() { closed <- s.Store.Close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(closePatience):
		return fmt.Errorf("cannot close the store %s: its disk does not answer", s.path)
	}
}

func openNodeStore(scenario *warehouse.Scenario, scenarioPath string, config settings.StoreConfig, log *slog.Logger) (_ *nodeStore, err error) {
	s := &nodeStore{path: config.Path}
	if s.path == "" {
		if s.path, err = defaultStorePath(scenarioPath); err != nil {
			return nil, usageError("there is no default place for the store (%v); name one with --store", err)
		}
	}
	if config.Fresh {
		if err := setStoreAside(s.path, scenario.Floor, log); err != nil {
			return nil, err
		}
	}
	if s.Store, err = store.Open(s.path, scenario.Floor); errors.Is(err, store.ErrOtherFloor) {
		return nil, usageError("%v; %s", err, freshHint)
	} else if err != nil {
		return nil, err
	}
	if s.saved, err = s.Store.Load(); err == nil {
		err = s.checkOrigin(scenario)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.announce(log)
	return s, nil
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
	log.Info("the old store is kept as " + aside)
	return nil
}

// checkOrigin refuses a scenario other than the one that the store began with, as the difference would be ignored.
// A digest of that one is kept beside the store.
func (s *nodeStore) checkOrigin(scenario *warehouse.Scenario) error {
	path, origin := s.path+".origin", describeOrigin(scenario)
	recorded, err := os.ReadFile(path)
	switch {
	case s.saved == nil || errors.Is(err, fs.ErrNotExist):
		return files.WriteAtomically(path, func(w io.Writer) error {
			_, err := io.WriteString(w, origin)
			return err
		})
	case err != nil:
		return err
	case string(recorded) != origin:
		return usageError("the scenario's robots, shelves or moves have changed since the store %s began; %s; "+
			"to carry on from the store and ignore the change, delete %s", s.path, freshHint, path)
	}
	return nil
}

// describeOrigin ignores the order of robots and shelves.
func describeOrigin(scenario *warehouse.Scenario) string {
	var lines []string
	for _, robot := range scenario.Robots {
		lines = append(lines, fmt.Sprintf("robot %x %d %d", robot.Name, robot.At.X, robot.At.Y))
	}
	for _, shelf := range scenario.Shelves {
		lines = append(lines, fmt.Sprintf("shelf %x %d %d %d %d", shelf.Name, shelf.At.X, shelf.At.Y, shelf.Goal().X, shelf.Goal().Y))
	}
	slices.Sort(lines)
	return fmt.Sprintf("crest origin 1 %x\n", sha256.Sum256(fmt.Append(nil, lines)))
}

func (s *nodeStore) announce(log *slog.Logger) {
	if s.saved == nil {
		log.Info("starting from the scenario, with the new store " + s.path)
		return
	}
	running := 0
	for _, job := range s.saved.Jobs {
		if job.State == fleet.JobRunning {
			running++
		}
	}
	log.Info("resuming from the store "+s.path+"; --fresh would start from the scenario", "running_jobs", running)
}

// isLost reports whether a node waits for a person's word on a new store. Its own alarm explains that.
func isLost(view *fleet.View) bool {
	return slices.ContainsFunc(view.Alarms, func(alarm fleet.Notice) bool { return alarm.Kind == "store_lost" })
}

// remindWhileUnready explains the likeliest reason why a resumed node's robots are not where it expects them.
func (s *nodeStore) remindWhileUnready(ctx context.Context, node *service.Service, log *slog.Logger) {
	ticker := time.NewTicker(reminderPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if view, err := node.View(ctx); err != nil || view.Ready || isLost(view) {
			return
		}
		log.Warn("still waiting for robots to report from where the store " + s.path + " has them; " + freshHint)
	}
}
