package etcdstore

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/records"
	"crest/node/internal/sites"
)

// layoutVersion is that of the keys and of the head. Each batch states the version of its records.
const layoutVersion = 1

// The keys that hold the site.
const (
	headKey   = dataKeys + "head"
	tipKey    = dataKeys + "tip"
	logKeys   = dataKeys + "log/"
	chunkKeys = dataKeys + "snapshot/"
)

func logKey(entry uint64) string { return fmt.Sprintf("%s%016x", logKeys, entry) }

func chunkKey(snapshot uint64, chunk int) string {
	return fmt.Sprintf("%s%016x/%08x", chunkKeys, snapshot, chunk)
}

// head names the snapshot that is current. A store without one holds nothing.
type head struct {
	Version  int    `json:"version"`
	Snapshot uint64 `json:"snapshot"`
	Chunks   int    `json:"chunks"`
	Digest   string `json:"sha256"`
	// After is the last entry of the log that the snapshot includes.
	After position      `json:"after"`
	Mark  *records.Mark `json:"mark,omitempty"`
}

// position is a place in the log. The tip key has the last, and so shows an entry that is missing or changed.
type position struct {
	Entry uint64 `json:"entry"`
	// Chain is a digest of all entries so far.
	Chain string `json:"chain"`
}

func (p position) next(entry []byte) position {
	return position{p.Entry + 1, digest(append([]byte(p.Chain), entry...))[:16]}
}

func digest(text []byte) string { return fmt.Sprintf("%x", sha256.Sum256(text)) }

// asJSON is for a head or a position, which cannot fail.
func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// image is all that a store says.
type image struct {
	head  head
	tip   position
	table *table
	// These are the sizes of the snapshot, before compression, and of the log after it.
	snapshotBytes, logBytes int
}

// fetch reads all data in one request, so that it is of one moment.
func (c *Cluster) fetch(ctx context.Context) ([]*mvccpb.KeyValue, error) {
	// This finds a member that answers, without a bulky request's long wait.
	if _, err := c.look(ctx, seat{}); err != nil {
		return nil, err
	}
	answer, err := c.transact(ctx, bulky, nil, ops(clientv3.OpGet(c.key(dataKeys), clientv3.WithPrefix())), nil)
	if err != nil {
		return nil, err
	}
	return answer.Responses[0].GetResponseRange().Kvs, nil
}

// values returns the data by the names of its keys.
func (c *Cluster) values(ctx context.Context) (map[string][]byte, error) {
	pairs, err := c.fetch(ctx)
	if err != nil {
		return nil, err
	}
	values := map[string][]byte{}
	for _, pair := range pairs {
		values[strings.TrimPrefix(string(pair.Key), c.key(""))] = pair.Value
	}
	return values, nil
}

func (c *Cluster) load(ctx context.Context) (*image, error) {
	values, err := c.values(ctx)
	if err != nil {
		return nil, err
	}
	return readImage(values)
}

// readImage returns an image beside its error if only the log is at fault.
func readImage(values map[string][]byte) (*image, error) {
	stored := &image{table: newTable()}
	if _, has := values[headKey]; !has {
		for key := range values {
			// A first snapshot that was never completed leaves its chunks.
			if !strings.HasPrefix(key, fmt.Sprintf("%s%016x/", chunkKeys, 1)) {
				return nil, records.Damaged("its head is missing")
			}
		}
		return stored, nil
	}
	err := json.Unmarshal(values[headKey], &stored.head)
	switch version := stored.head.Version; {
	case version > layoutVersion:
		return nil, fmt.Errorf("%w: its layout is version %d, and this release reads up to %d", sites.ErrNewer, version, layoutVersion)
	case err != nil || version < 1:
		return nil, records.Damaged("its head cannot be read")
	}
	if err := stored.readSnapshot(values); err != nil {
		return nil, err
	}
	return stored, stored.readLog(values)
}

func (i *image) readSnapshot(values map[string][]byte) error {
	var packed []byte
	for chunk := range min(i.head.Chunks, len(values)) {
		packed = append(packed, values[chunkKey(i.head.Snapshot, chunk)]...)
	}
	if digest(packed) != i.head.Digest {
		return records.Damaged("its snapshot is incomplete or fails its checksum")
	}
	var text []byte
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		text, err = io.ReadAll(reader)
	}
	if err != nil {
		return records.Damaged("its snapshot cannot be unpacked: %v", err)
	}
	i.snapshotBytes = len(text)
	return i.table.apply(text)
}

func (i *image) readLog(values map[string][]byte) error {
	if json.Unmarshal(values[tipKey], &i.tip) != nil {
		return records.Damaged("the tip of its log is missing or cannot be read")
	}
	at := i.head.After
	for at.Entry < i.tip.Entry {
		entry, has := values[logKey(at.Entry+1)]
		if !has {
			return records.Damaged("entry %d of its log is missing", at.Entry+1)
		}
		if err := i.table.apply(entry); err != nil {
			return err
		}
		at, i.logBytes = at.next(entry), i.logBytes+len(entry)
	}
	if _, beyond := values[logKey(at.Entry+1)]; beyond || at != i.tip {
		return records.Damaged("its log fails its checksum")
	}
	return nil
}

func pack(text []byte) []byte {
	var packed bytes.Buffer
	// The level is valid, and a buffer takes all.
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = writer.Write(text)
	_ = writer.Close()
	return packed.Bytes()
}
