// Package store keeps the coordinator's state in a bbolt file, so that it survives a crash or a power cut.
package store

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"crest/node/fleet"
	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// A failure to open wraps one of these, or an error of the file system. The file is left as it was.
var (
	ErrLocked     = records.ErrLocked
	ErrDamaged    = records.ErrDamaged
	ErrNewer      = sites.ErrNewer
	ErrOtherFloor = errors.New("it belongs to another floor")
)

// lockWait covers a node that has just been killed and has not yet let go of the file.
const lockWait = 200 * time.Millisecond

// Store is an open file, locked against other processes.
type Store struct {
	db   *bbolt.DB
	path string
}

// Open checks the whole file at path, or creates it and its folder. The floor's grid must be the one
// that it was created with; its place in the map frame may change.
func Open(path string, floor *warehouse.Floor) (*Store, error) {
	s, _, err := open(path, floor, func(found image) error { return cmp.Or(found.header.Mark.Err(), found.header.checkFloor(floor)) })
	return s, err
}

// Resume is Open for a floor that may have been edited, and also returns the contents.
// Only a store that holds a state and no site must have that very floor.
func Resume(path string, floor *warehouse.Floor) (*Store, sites.Contents, error) {
	return open(path, floor, func(found image) error { return found.checkRunnable(floor) })
}

func open(path string, floor *warehouse.Floor, accept func(image) error) (*Store, sites.Contents, error) {
	s := &Store{path: path}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && floor != nil {
		err := create(path, func(tx *bbolt.Tx) error { return writeHeader(tx, headerOf(floor)) })
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, sites.Contents{}, s.failure("create", err)
		}
	}
	found, err := inspect(path)
	if err == nil {
		err = accept(found)
	}
	if err == nil {
		s.db, err = openBolt(path, false)
	}
	if err == nil {
		err = s.checkUnchanged(found)
	}
	if err != nil {
		return nil, sites.Contents{}, s.failure("open", err)
	}
	return s, found.Contents, nil
}

// checkUnchanged closes a store to which another node wrote between its inspection and its locking.
func (s *Store) checkUnchanged(found image) error {
	err := s.db.View(func(tx *bbolt.Tx) error {
		if uint64(tx.ID()) != found.transaction {
			return ErrLocked
		}
		return nil
	})
	if err != nil {
		return errors.Join(err, s.db.Close())
	}
	return nil
}

// Load returns the whole state, or nil if nothing was ever saved.
func (s *Store) Load() (state *fleet.State, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		state, err = readState(tx.Bucket(recordsBucket))
		return err
	})
	return state, s.failure("read", err)
}

// Save makes the changes durable, all or none. After an error, save them again together with any later ones.
func (s *Store) Save(changes *fleet.State) error {
	if changes == nil {
		return nil
	}
	return s.failure("write", s.db.Update(func(tx *bbolt.Tx) error { return writeChanges(tx, changes) }))
}

// Close releases the file.
func (s *Store) Close() error { return s.failure("close", s.db.Close()) }

func (s *Store) failure(verb string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot %s the store %s: %w", verb, s.path, err)
}

func openBolt(path string, readOnly bool) (*bbolt.DB, error) {
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{Timeout: lockWait, ReadOnly: readOnly, PageSize: pageSize})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		return nil, records.Damaged("it does not begin as a store does")
	}
	return db, err
}

// create builds the file under another name first. So a store is never half made, and an empty one is a damaged one.
// The error is fs.ErrExist if the path has been taken meanwhile.
func create(path string, fill func(*bbolt.Tx) error) error {
	folder := filepath.Dir(path)
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(folder, filepath.Base(path)+".new-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	if err := draft.Close(); err != nil {
		return err
	}
	db, err := openBolt(draft.Name(), false)
	if err != nil {
		return err
	}
	if err := errors.Join(db.Update(fill), db.Close()); err != nil {
		return err
	}
	// A link cannot replace the store of a node that started at the same moment. Not every file system has links.
	if err = os.Link(draft.Name(), path); errors.Is(err, fs.ErrExist) {
		return fs.ErrExist
	} else if err != nil {
		if err := os.Rename(draft.Name(), path); err != nil {
			return err
		}
	}
	entry, err := os.Open(folder)
	if err != nil {
		return err
	}
	return errors.Join(entry.Sync(), entry.Close())
}

// inspect reads all of the file, under a lock but without the means to write to it.
func inspect(path string) (image, error) {
	size, err := sizeOf(path)
	if err != nil {
		return image{}, err
	}
	if size < smallestFile {
		return image{}, records.Damaged("it has only %d bytes", size)
	}
	db, err := openBolt(path, true)
	if err != nil {
		return image{}, err
	}
	defer func() { _ = db.Close() }()
	bytes, err := os.ReadFile(path)
	if err != nil {
		return image{}, err
	}
	return readImage(bytes)
}

func sizeOf(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	if !info.Mode().IsRegular() {
		return 0, errors.New("it is not a file")
	}
	return info.Size(), nil
}
