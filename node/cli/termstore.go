package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"crest/node/internal/document"
	"crest/node/internal/etcdstore"
	"crest/node/internal/history"
	"crest/node/internal/memo"
	"crest/node/internal/service"
	"crest/node/internal/sites"
	"crest/node/store"
	"crest/planner/warehouse"
)

// siteFile is the scenario that a node was started with.
type siteFile struct {
	scenario *warehouse.Scenario
	// modified is the latest time at which it, or a file that it names, was changed.
	modified time.Time
	// spent is true once it has been applied or passed over. An edit gets one chance, as it does at a restart.
	spent bool
}

func dateSite(scenario *warehouse.Scenario, path, encoding string) siteFile {
	// A scenario names a map, and that an image.
	const depth = 2
	return siteFile{scenario: scenario, modified: lastModified(path, document.Decoder{Encoding: encoding}, depth)}
}

func lastModified(path string, decoder document.Decoder, depth int) (latest time.Time) {
	info, err := os.Stat(path)
	if err != nil {
		return latest
	}
	if latest = info.ModTime(); depth == 0 || !info.Mode().IsRegular() || !document.HasExtension(path, ".yaml", ".yml", ".json") {
		return latest
	}
	root, _ := decoder.Read(path)
	for _, item := range root.Items {
		if named, err := item.Path(); err == nil {
			if modified := lastModified(named, decoder, depth-1); modified.After(latest) {
				latest = modified
			}
		}
	}
	return latest
}

// startFresh empties the store, once and before the node campaigns, so that no later term can do it again.
func (c *candidate) startFresh(ctx context.Context) error {
	term, err := c.cluster.Lock(ctx)
	if errors.Is(err, store.ErrLocked) {
		return fmt.Errorf("%w; --fresh needs every other node of the store to be stopped, and a standby is started without it", err)
	} else if err != nil {
		return err
	}
	err = c.setAside(ctx, term)
	if err := cmp.Or(err, term.Resign()); err != nil {
		return err
	}
	c.link.withdraw()
	c.fresh = true
	return nil
}

func (c *candidate) setAside(ctx context.Context, term *etcdstore.Term) error {
	ctx, stop := during(ctx, term)
	defer stop()
	if _, err := c.claim(ctx, term); err != nil {
		return cmp.Or(term.Err(), err)
	}
	aside, err := term.SetAside()
	if aside != "" {
		c.log.Info("the old store is kept as " + aside)
	}
	return err
}

// openStore applies the node's file to the store if it is an edit, and returns the site that then holds.
func (c *candidate) openStore(term *etcdstore.Term, note etcdstore.Note) (*nodeStore, *warehouse.Scenario, error) {
	stored, err := term.Contents()
	if err != nil {
		return nil, nil, explainStore(err)
	}
	s := &nodeStore{writer: term, path: c.cluster.String(), fresh: c.fresh, shared: term.History()}
	if folder, err := memo.Folder(); err == nil {
		s.local = history.FolderOf(filepath.Join(folder, fmt.Sprintf("etcd-%x", note.ID)))
	}
	edit, err := c.chooseSite(stored, note)
	if err != nil {
		return nil, nil, err
	}
	// The date goes first. If the edit then fails, no file as old as the stored site can pass for a later one.
	if edit.Site == c.file.scenario && (edit.Differs || note.SiteModified.IsZero()) {
		note.SiteModified = c.file.modified
		if err := term.SetNote(note); err != nil {
			return nil, nil, err
		}
	}
	if err := s.apply(edit, c.log); err != nil {
		return nil, nil, err
	}
	c.fresh, c.file.spent = false, true
	return s, edit.Site, nil
}

// chooseSite keeps the stored site where the node's file would undo a later edit, or would leave the fleet with no leader.
func (c *candidate) chooseSite(stored sites.Contents, note etcdstore.Note) (sites.Edit, error) {
	keep := func(reason string) (sites.Edit, error) {
		c.log.Warn(service.Printable(fmt.Sprintf("leading with the store's site, and not with %s: %s", c.scenarioPath, reason)))
		return sites.Edit{Contents: stored}, nil
	}
	differs := stored.Site != nil && !bytes.Equal(sites.Encode(stored.Site), sites.Encode(c.file.scenario))
	switch {
	case differs && c.file.modified.Before(note.SiteModified):
		return keep("that file is older than the one last applied; copy the newer one here, or touch this one to go back to it, and restart this node")
	case differs && c.file.spent:
		return keep("it has had its turn; restart this node to have it applied")
	}
	edit, err := planEdit(c.cluster.String(), stored, c.file.scenario, c.scenarioPath, c.settings)
	if err != nil && differs && c.succeeds {
		return keep(err.Error())
	}
	return edit, err
}
