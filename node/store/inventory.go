package store

import (
	"slices"

	"go.etcd.io/bbolt"

	"crest/node/fleet"
	"crest/node/internal/records"
)

// inventoryBucket names all shelves once more, on pages of its own. By it a salvage tells a shelf whose record is lost
// from one that was deleted. Nothing else reads it, and a save writes it only if a shelf comes or goes.
var inventoryBucket = []byte("inventory")

type inventory struct {
	// Shelves has their names by their indexes.
	Shelves map[int]string `json:"shelves"`
}

// writeInventory is called before the changes are written.
func writeInventory(tx *bbolt.Tx, changes *fleet.State) error {
	all := tx.Bucket(recordsBucket)
	isNew := func(shelf fleet.ShelfRecord) bool { return all.Get(keyOf(records.Shelf, uint64(shelf.Index))) == nil }
	if len(changes.ForgottenShelves) == 0 && !slices.ContainsFunc(changes.Shelves, isNew) {
		return nil
	}
	bucket, err := tx.CreateBucketIfNotExists(inventoryBucket)
	if err != nil {
		return err
	}
	list, shelves := inventory{map[int]string{}}, changes.Shelves
	if get(bucket, kindInventory, &list) != nil {
		// The store has had none so far, or a damaged one.
		state, err := readState(all)
		if err != nil {
			return err
		}
		if state != nil {
			shelves = append(state.Shelves, shelves...)
		}
	}
	for _, shelf := range shelves {
		list.Shelves[shelf.Index] = shelf.Name
	}
	for _, index := range changes.ForgottenShelves {
		delete(list.Shelves, index)
	}
	w := writer{bucket: bucket}
	w.Put(kindInventory, 0, list)
	return w.err
}
