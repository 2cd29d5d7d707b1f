package etcdstore

import (
	"context"
	"errors"
	"slices"
	"sync"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/fleet"
	"crest/node/internal/history"
	"crest/node/internal/records"
	"crest/node/internal/sites"
)

// journal is a leader's copy of the store.
type journal struct {
	// snapshotMutex is held while a snapshot is written, also in the background. It is taken before mutex.
	snapshotMutex sync.Mutex
	mutex         sync.Mutex
	// image is nil until the store has been read and found sound. Nothing is written before that.
	*image
}

// exclusively runs work while no save or snapshot does.
func (t *Term) exclusively(verb string, work func() error) error {
	t.journal.snapshotMutex.Lock()
	defer t.journal.snapshotMutex.Unlock()
	t.journal.mutex.Lock()
	defer t.journal.mutex.Unlock()
	return t.cluster.failure(verb, work())
}

// read reads the store, and keeps it as the journal if it is sound.
func (t *Term) read() (sites.Contents, error) {
	t.journal.image = nil
	ctx, cancel := context.WithTimeout(t.ctx, writePatience)
	defer cancel()
	stored, err := t.cluster.load(ctx)
	if err != nil && ctx.Err() != nil {
		t.end(err)
	}
	if !t.Leading() {
		return sites.Contents{}, t.Err()
	}
	if err != nil {
		return sites.Contents{}, err
	}
	contents, err := stored.table.contents()
	if err == nil {
		t.journal.image = stored
	}
	return contents, err
}

func (t *Term) readOnce() (err error) {
	if t.journal.image == nil {
		_, err = t.read()
	}
	return err
}

// Contents returns what the store holds, which is nothing if it is new. It refuses a store that has a mark.
// An error that does not wrap ErrLost will be the same in the next term.
func (t *Term) Contents() (sites.Contents, error) {
	contents, mark, err := t.Inspect()
	if err == nil && mark != nil {
		return sites.Contents{}, t.cluster.failure("open", mark.Err())
	}
	return contents, err
}

// Inspect is Contents for a store that may have a mark.
func (t *Term) Inspect() (contents sites.Contents, mark *records.Mark, err error) {
	err = t.exclusively("open", func() (err error) {
		if contents, err = t.read(); err == nil {
			mark = t.journal.head.Mark
		}
		return err
	})
	return contents, mark, err
}

// Replace makes the contents all that the store holds, at one stroke. They must have a site.
func (t *Term) Replace(contents sites.Contents) error { return t.ReplaceMarked(contents, nil) }

// ReplaceMarked is Replace that also sets the mark.
func (t *Term) ReplaceMarked(contents sites.Contents, mark *records.Mark) error {
	b, all := newBatch(records.VersionOf(contents)), newTable()
	b.putText(records.Site, 0, sites.Encode(contents.Site))
	if contents.State != nil {
		records.Write(b, contents.State)
	}
	return t.exclusively("write", func() error {
		if err := errors.Join(b.err, all.apply(b.text), t.readOnce()); err != nil {
			return err
		}
		return t.switchTo(all, mark)
	})
}

// Save makes the changes durable, all or none. It waits for etcd as long as the term lasts.
func (t *Term) Save(changes *fleet.State) error { return t.SaveWithTail(changes, history.Tail{}) }

// SaveWithTail is Save that also changes the history's pages. That is part of the same write, unless it would be too large.
func (t *Term) SaveWithTail(changes *fleet.State, tail history.Tail) (err error) {
	pending := t.tailWrites(tail)
	if changes != nil {
		if pending, err = t.saveChanges(changes, pending); err != nil {
			return err
		}
	}
	for _, operations := range pending {
		if err := t.write(operations...); err != nil {
			return t.cluster.failure("write", err)
		}
	}
	return nil
}

// saveChanges takes the first of some other writes along if it can, and returns the rest.
func (t *Term) saveChanges(changes *fleet.State, others [][]clientv3.Op) ([][]clientv3.Op, error) {
	b := newBatch(records.VersionFor(changes))
	if records.Write(b, changes); b.err != nil {
		return nil, t.cluster.failure("write", b.err)
	}
	along := min(1, len(others))
	if logged, err := t.appendToLog(b.text, slices.Concat(others[:along]...)); logged || err != nil {
		return others[along:], t.cluster.failure("write", err)
	}
	return others, t.exclusively("write", func() error {
		if err := t.readOnce(); err != nil {
			return err
		}
		all := t.journal.table.clone()
		if err := all.apply(b.text); err != nil {
			return err
		}
		return t.switchTo(all, t.journal.head.Mark)
	})
}

// appendToLog does nothing if the entry is too large, or has no snapshot to follow.
func (t *Term) appendToLog(entry []byte, also []clientv3.Op) (logged bool, err error) {
	j, c := &t.journal, t.cluster
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.image == nil || j.head.Snapshot == 0 || len(entry) > c.limits.entry {
		return false, nil
	}
	tip := j.tip.next(entry)
	if err := t.write(append(also, clientv3.OpPut(c.key(logKey(tip.Entry)), string(entry)), clientv3.OpPut(c.key(tipKey), asJSON(tip)))...); err != nil {
		return false, err
	}
	j.tip, j.logBytes = tip, j.logBytes+len(entry)
	err = j.table.apply(entry)
	due := tip.Entry-j.head.After.Entry >= c.limits.logEntries || j.logBytes >= max(c.limits.logBytes, j.snapshotBytes)
	if due && j.snapshotMutex.TryLock() {
		go t.shortenLog(image{head: j.head, tip: tip, table: j.table.clone(), logBytes: j.logBytes})
	}
	return true, err
}

// shortenLog writes a snapshot while saves go on. It releases snapshotMutex.
func (t *Term) shortenLog(from image) {
	j := &t.journal
	defer j.snapshotMutex.Unlock()
	text := from.table.encode()
	// A failure has ended the term.
	if h, err := t.writeSnapshot(from.head, text, from.tip); err == nil {
		j.mutex.Lock()
		defer j.mutex.Unlock()
		j.head, j.snapshotBytes, j.logBytes = h, len(text), j.logBytes-from.logBytes
	}
}

// switchTo makes a table the whole store.
func (t *Term) switchTo(all *table, mark *records.Mark) error {
	j, text := &t.journal, all.encode()
	old, tip := j.head, j.tip.next(nil)
	old.Mark = mark
	h, err := t.writeSnapshot(old, text, tip, clientv3.OpPut(t.cluster.key(tipKey), asJSON(tip)))
	if err == nil {
		j.image = &image{head: h, tip: tip, table: all, snapshotBytes: len(text)}
	}
	return err
}

// writeSnapshot writes chunks that nothing refers to. A last write then makes them current, and deletes all that they replace.
func (t *Term) writeSnapshot(old head, text []byte, after position, also ...clientv3.Op) (head, error) {
	c, packed := t.cluster, pack(text)
	h := head{Version: layoutVersion, Snapshot: old.Snapshot + 1, Digest: digest(packed), After: after, Mark: old.Mark}
	for chunk := range slices.Chunk(packed, c.limits.chunk) {
		if err := t.write(clientv3.OpPut(c.key(chunkKey(h.Snapshot, h.Chunks)), string(chunk))); err != nil {
			return head{}, err
		}
		h.Chunks++
	}
	err := t.write(append(also,
		clientv3.OpPut(c.key(headKey), asJSON(h)),
		clientv3.OpDelete(c.key(logKeys), clientv3.WithRange(c.key(logKey(after.Entry+1)))),
		clientv3.OpDelete(c.key(chunkKeys), clientv3.WithRange(c.key(chunkKey(h.Snapshot, 0)))),
		// An earlier leader may have got further with a snapshot of this number.
		clientv3.OpDelete(c.key(chunkKey(h.Snapshot, h.Chunks)), clientv3.WithRange(clientv3.GetPrefixRangeEnd(c.key(chunkKeys)))),
	)...)
	if err == nil {
		c.metrics.snapshots.Inc()
	}
	return h, err
}
