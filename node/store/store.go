// Package store keeps the coordinator's state in a bbolt file, so that it survives a crash or a power cut.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// formatVersion is the format that this release writes, and the newest that it reads.
const formatVersion = 1

// A failure to open wraps one of these, or an error of the file system. The file is left as it was.
var (
	ErrLocked     = errors.New("another node is using it")
	ErrDamaged    = errors.New("it is damaged")
	ErrNewer      = errors.New("a newer release wrote it")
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
	s := &Store{path: path}
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := create(path, floor); err != nil {
			return nil, s.failure("create", err)
		}
	}
	err := inspect(path, floor)
	if err == nil {
		s.db, err = openBolt(path, false)
	}
	if err != nil {
		return nil, s.failure("open", err)
	}
	return s, nil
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
	return s.failure("write", s.db.Update(func(tx *bbolt.Tx) error {
		return writeChanges(tx.Bucket(recordsBucket), changes)
	}))
}

// Close releases the file.
func (s *Store) Close() error { return s.failure("close", s.db.Close()) }

func (s *Store) failure(verb string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot %s the store %s: %w", verb, s.path, err)
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

func openBolt(path string, readOnly bool) (*bbolt.DB, error) {
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{Timeout: lockWait, ReadOnly: readOnly, PageSize: pageSize})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		return nil, damaged("it does not begin as a store does")
	}
	return db, err
}

// create builds the file under another name first. So a store is never half made, and an empty one is a damaged one.
func create(path string, floor *warehouse.Floor) error {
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
	if err := errors.Join(db.Update(func(tx *bbolt.Tx) error { return writeHeader(tx, floor) }), db.Close()); err != nil {
		return err
	}
	// A link cannot replace the store of a node that started at the same moment. Not every file system has links.
	if err = os.Link(draft.Name(), path); err != nil && !errors.Is(err, fs.ErrExist) {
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

// inspect reads all of the file without the means to write to it.
func inspect(path string, floor *warehouse.Floor) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("it is not a file")
	case info.Size() < smallestFile:
		return damaged("it has only %d bytes", info.Size())
	}
	db, err := openBolt(path, true)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	image, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := checkPages(image); err != nil {
		return err
	}
	return db.View(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket(recordsBucket)
		if err := checkHeader(bucket, floor); err != nil {
			return err
		}
		_, err := readState(bucket)
		return err
	})
}
