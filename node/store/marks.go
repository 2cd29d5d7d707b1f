package store

import (
	"go.etcd.io/bbolt"

	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// A site that moves to another store leaves a mark on this one. Only what is in this file accepts a store that has one.

// ReadMarked is Read for a store that may have a mark.
func ReadMarked(path string) (sites.Contents, *records.Mark, error) {
	found, err := readUnlocked(path)
	return found.Contents, found.header.Mark, (&Store{path: path}).failure("read", err)
}

// OpenMarked is Resume for a store that may have a mark, and any floor. It creates one that is absent only if floor is not nil.
func OpenMarked(path string, floor *warehouse.Floor) (s *Store, contents sites.Contents, mark *records.Mark, err error) {
	s, contents, err = open(path, floor, func(found image) error {
		mark = found.header.Mark
		return nil
	})
	return s, contents, mark, err
}

// ReplaceMarked is Replace that also sets the mark.
func (s *Store) ReplaceMarked(contents sites.Contents, mark *records.Mark) error {
	return s.failure("write", s.db.Update(func(tx *bbolt.Tx) error { return writeContents(tx, contents, mark) }))
}
