package store

import (
	"encoding/binary"
	"encoding/json"

	"go.etcd.io/bbolt"

	"crest/node/fleet"
	"crest/node/internal/history"
)

// tailBucket has the history's latest notices. No state depends on it, and earlier releases pass over it.
var tailBucket = []byte("tail")

const kindPage = 'n'

// SaveWithTail is Save that also changes the history's pages, in the same transaction.
func (s *Store) SaveWithTail(changes *fleet.State, tail history.Tail) error {
	return s.failure("write", s.db.Update(func(tx *bbolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists(tailBucket)
		if err != nil {
			return err
		}
		w := writer{bucket: bucket}
		w.RemoveThrough(kindPage, tail.Forget)
		for _, page := range tail.Pages {
			w.Put(kindPage, page.Last, json.RawMessage(page.Text))
		}
		if w.err != nil || changes == nil {
			return w.err
		}
		return writeChanges(tx, changes)
	}))
}

// Pages returns the history's pages, oldest first. One that is damaged has no text.
func (s *Store) Pages() (pages []history.Page, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket(tailBucket)
		if bucket == nil {
			return nil
		}
		return bucket.ForEach(func(key, value []byte) error {
			var text json.RawMessage
			var last uint64
			// A damaged key says nothing of its place either.
			if decode(key, value, &text) == nil {
				last = binary.BigEndian.Uint64(key[1:])
			}
			pages = append(pages, history.Page{Last: last, Text: text})
			return nil
		})
	})
	return pages, s.failure("read", err)
}
