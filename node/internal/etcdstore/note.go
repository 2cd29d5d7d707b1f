package etcdstore

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// noteKey is outside the data, so the note outlasts SetAside and is no part of a backup.
const noteKey = "note"

// Note is what the nodes of one store share besides the site.
type Note struct {
	Version int `json:"version"`
	// ID is random, and not 0. It names the store to other nodes, however its address is spelt.
	ID uint64 `json:"id"`
	// SiteModified dates the file that the stored site came from. It is zero if that is not known.
	SiteModified time.Time `json:"site_modified,omitzero"`
}

// Note returns the store's note, and writes a new one if there is none that can be read.
func (t *Term) Note() (note Note, err error) {
	ctx, cancel := context.WithTimeout(t.ctx, writePatience)
	defer cancel()
	answer, err := t.cluster.transact(ctx, brisk, nil, ops(clientv3.OpGet(t.cluster.key(noteKey))), nil)
	if err != nil {
		t.end(err)
		return note, t.Err()
	}
	if text, _ := found(answer, 0); json.Unmarshal([]byte(text), &note) == nil && note.ID != 0 {
		return note, nil
	}
	note = Note{Version: 1, ID: rand.Uint64() | 1}
	return note, t.SetNote(note)
}

// SetNote replaces the note.
func (t *Term) SetNote(note Note) error {
	return t.write(clientv3.OpPut(t.cluster.key(noteKey), asJSON(note)))
}
