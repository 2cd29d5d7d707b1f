// Package stores gives commands one way to read, make and move a store, whether it is a file or in etcd.
package stores

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"crest/node/internal/etcdstore"
	"crest/node/internal/history"
	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/node/store"
	"crest/planner/warehouse"
)

// Access finds a store by its name, which is a path or an address in etcd.
type Access struct {
	// Etcd has all but the URL.
	Etcd etcdstore.Config
}

func (a Access) dial(address string) (*etcdstore.Cluster, error) {
	a.Etcd.URL = address
	return etcdstore.Dial(a.Etcd)
}

// noSiteError is to a store in etcd what a missing file is to an embedded one.
type noSiteError struct{ name string }

func (e noSiteError) Error() string { return "the store " + e.name + " holds no site" }
func (e noSiteError) Unwrap() error { return fs.ErrNotExist }

// Read returns what a node would start from. A node may be using the store. floor is as for store.Read.
func (a Access) Read(ctx context.Context, name string, floor *warehouse.Floor) (sites.Contents, error) {
	if !etcdstore.IsAddress(name) {
		return store.Read(name, floor)
	}
	contents, mark, err := a.ReadMarked(ctx, name)
	if err == nil && mark != nil {
		return sites.Contents{}, fmt.Errorf("cannot read the store %s: %w", name, mark.Err())
	}
	return contents, err
}

// ReadMarked is Read for a store that may have a mark.
func (a Access) ReadMarked(ctx context.Context, name string) (sites.Contents, *records.Mark, error) {
	if !etcdstore.IsAddress(name) {
		return store.ReadMarked(name)
	}
	cluster, err := a.dial(name)
	if err != nil {
		return sites.Contents{}, nil, err
	}
	defer func() { _ = cluster.Close() }()
	contents, mark, err := cluster.Read(ctx)
	if err == nil && isEmpty(contents) {
		err = noSiteError{cluster.String()}
	}
	return contents, mark, err
}

// Salvage is store.Salvage for either kind of store.
func (a Access) Salvage(ctx context.Context, name string, site *warehouse.Scenario) (sites.Remains, error) {
	if !etcdstore.IsAddress(name) {
		return store.Salvage(name, site)
	}
	cluster, err := a.dial(name)
	if err != nil {
		return sites.Remains{}, err
	}
	defer func() { _ = cluster.Close() }()
	return cluster.Salvage(ctx)
}

// Create makes a store of contents that have a site. It replaces nothing: the error then wraps fs.ErrExist.
func (a Access) Create(ctx context.Context, name string, contents sites.Contents) error {
	if !etcdstore.IsAddress(name) {
		return store.Create(name, contents)
	}
	target, err := a.hold(ctx, name, nil)
	switch {
	case errors.Is(err, records.ErrLocked), errors.Is(err, records.ErrDamaged), errors.Is(err, sites.ErrNewer):
		return errors.Join(fs.ErrExist, err)
	case err != nil:
		return err
	}
	defer target.release()
	if !isEmpty(target.contents) {
		return fs.ErrExist
	}
	return target.replace(contents, nil)
}

func isEmpty(contents sites.Contents) bool { return contents.Site == nil && contents.State == nil }

// held is a store that no node can use until it is released.
type held struct {
	// name is the same from any folder, and holds no secret.
	name     string
	contents sites.Contents
	mark     *records.Mark
	replace  func(sites.Contents, *records.Mark) error
	// These two hold its history.
	tail     history.TailStore
	segments history.Disk
	// release has nothing to report: what was written is durable, and a lease runs out by itself.
	release func()
}

func (a Access) fullName(name string) (string, error) {
	if !etcdstore.IsAddress(name) {
		return filepath.Abs(name)
	}
	cluster, err := a.dial(name)
	if err != nil {
		return "", err
	}
	return cluster.String(), cluster.Close()
}

// hold creates a file that is absent only if floor is not nil.
func (a Access) hold(ctx context.Context, name string, floor *warehouse.Floor) (h held, err error) {
	if h.name, err = a.fullName(name); err != nil {
		return h, err
	}
	if !etcdstore.IsAddress(name) {
		var file *store.Store
		file, h.contents, h.mark, err = store.OpenMarked(name, floor)
		h.tail, h.segments = file, history.FolderOf(name)
		h.replace, h.release = file.ReplaceMarked, func() { _ = file.Close() }
		return h, err
	}
	cluster, err := a.dial(name)
	if err != nil {
		return h, err
	}
	term, err := cluster.Lock(ctx)
	if err != nil {
		return h, errors.Join(err, cluster.Close())
	}
	h.tail, h.segments = term, term.History()
	h.replace, h.release = term.ReplaceMarked, func() { _, _ = term.Resign(), cluster.Close() }
	if h.contents, h.mark, err = term.Inspect(); err != nil {
		h.release()
	}
	return h, err
}
