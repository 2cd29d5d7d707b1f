package store

import (
	"bytes"
	"encoding/binary"

	"crest/node/fleet"
)

// putEvents adds the new events for webhooks, and deletes those that no receiver waits for.
func (w *writer) putEvents(changes *fleet.State) {
	for _, event := range changes.Events {
		w.put(kindEvent, event.ID, event)
	}
	if changes.Delivery == nil {
		return
	}
	w.put(kindDelivery, 0, changes.Delivery)
	// A cursor skips records if its bucket changes under it.
	var forgotten []uint64
	cursor, last := w.bucket.Cursor(), keyOf(kindEvent, changes.Delivery.Forgotten)
	for key, _ := cursor.Seek(keyOf(kindEvent, 0)); key != nil && bytes.Compare(key, last) <= 0; key, _ = cursor.Next() {
		forgotten = append(forgotten, binary.BigEndian.Uint64(key[1:]))
	}
	for _, id := range forgotten {
		w.remove(kindEvent, id)
	}
}
