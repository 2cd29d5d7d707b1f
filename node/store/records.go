package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"

	"go.etcd.io/bbolt"

	"crest/node/fleet"
	"crest/node/internal/records"
	"crest/planner/warehouse"
)

// All records but the site and the inventory are in one bucket, so that a save touches few pages. A key is a kind and a big-endian number.
// A value is the CRC-32 of the key and the JSON, then the JSON.
var recordsBucket = []byte("crest")

// readable is a bucket, as bbolt or readPages gives it.
type readable interface {
	Get(key []byte) []byte
	ForEach(visit func(key, value []byte) error) error
}

// These kinds of record are the file's own. Package records has the others.
const (
	kindHeader    = 'h'
	kindInventory = 'i'
	// kindTally is the sum of the checksums of the state's records. It shows one that is missing or outdated.
	kindTally = 'q'
)

type header struct {
	Version int    `json:"version"`
	Width   int    `json:"width"`
	Height  int    `json:"height"`
	Grid    string `json:"grid_sha256"`
	// Site is the digest of the site's record, if there is one. It shows that to be missing or outdated.
	Site string        `json:"site_sha256,omitempty"`
	Mark *records.Mark `json:"mark,omitempty"`
}

func headerOf(floor *warehouse.Floor) header {
	return header{Version: records.FirstVersion, Width: floor.Width(), Height: floor.Height(), Grid: digest([]byte(strings.Join(floor.Rows(), "\n")))}
}

func digest(text []byte) string { return fmt.Sprintf("%x", sha256.Sum256(text)) }

func keyOf(kind byte, number uint64) []byte {
	return binary.BigEndian.AppendUint64([]byte{kind}, number)
}

func checksum(key, text []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, text)
}

// storedChecksum is 0 for a record that is absent.
func storedChecksum(value []byte) uint32 {
	if len(value) < crc32.Size {
		return 0
	}
	return binary.BigEndian.Uint32(value)
}

func decode(key, value []byte, into any) error {
	if len(value) < crc32.Size || storedChecksum(value) != checksum(key, value[crc32.Size:]) {
		return records.Damaged("record %.20q is missing or fails its checksum", key)
	}
	if err := json.Unmarshal(value[crc32.Size:], into); err != nil {
		return records.Damaged("record %.20q: %v", key, err)
	}
	return nil
}

func get(bucket readable, kind byte, into any) error {
	return decode(keyOf(kind, 0), bucket.Get(keyOf(kind, 0)), into)
}

// writer changes records, and keeps the tally and the first error.
type writer struct {
	bucket *bbolt.Bucket
	tally  uint32
	err    error
}

func (w *writer) Put(kind byte, number uint64, record any) {
	key := keyOf(kind, number)
	text, err := json.Marshal(record)
	sum := checksum(key, text)
	w.tally += sum - storedChecksum(w.bucket.Get(key))
	w.err = errors.Join(w.err, err, w.bucket.Put(key, append(binary.BigEndian.AppendUint32(nil, sum), text...)))
}

func (w *writer) Remove(kind byte, number uint64) {
	key := keyOf(kind, number)
	w.tally -= storedChecksum(w.bucket.Get(key))
	w.err = errors.Join(w.err, w.bucket.Delete(key))
}

func (w *writer) RemoveThrough(kind byte, last uint64) {
	// A cursor skips records if its bucket changes under it.
	var numbers []uint64
	cursor, end := w.bucket.Cursor(), keyOf(kind, last)
	for key, _ := cursor.Seek(keyOf(kind, 0)); key != nil && bytes.Compare(key, end) <= 0; key, _ = cursor.Next() {
		numbers = append(numbers, binary.BigEndian.Uint64(key[1:]))
	}
	for _, number := range numbers {
		w.Remove(kind, number)
	}
}

func writeHeader(tx *bbolt.Tx, h header) error {
	bucket, err := tx.CreateBucket(recordsBucket)
	if err != nil {
		return err
	}
	w := writer{bucket: bucket}
	w.Put(kindHeader, 0, h)
	w.Put(kindTally, 0, 0)
	return w.err
}

func (h header) checkFloor(floor *warehouse.Floor) error {
	switch want := headerOf(floor); {
	case h.Width != want.Width || h.Height != want.Height:
		return fmt.Errorf("%w, of %d × %d cells; this one has %d × %d", ErrOtherFloor, h.Width, h.Height, want.Width, want.Height)
	case h.Grid != want.Grid:
		return fmt.Errorf("%w, of the same size but with other walls", ErrOtherFloor)
	}
	return nil
}

func writeChanges(tx *bbolt.Tx, changes *fleet.State) error {
	if err := writeInventory(tx, changes); err != nil {
		return err
	}
	bucket := tx.Bucket(recordsBucket)
	w := writer{bucket: bucket}
	if err := get(bucket, kindTally, &w.tally); err != nil {
		return err
	}
	records.Write(&w, changes)
	w.Put(kindTally, 0, w.tally)
	version := records.VersionFor(changes)
	if w.err != nil || version == records.FirstVersion {
		return w.err
	}
	return raiseVersion(bucket, version)
}

// raiseVersion closes the store to older releases, in the transaction that first saves what they would misread.
func raiseVersion(bucket *bbolt.Bucket, version int) error {
	var h header
	if err := get(bucket, kindHeader, &h); err != nil || h.Version >= version {
		return err
	}
	h.Version = version
	w := writer{bucket: bucket}
	w.Put(kindHeader, 0, h)
	return w.err
}

func readState(bucket readable) (*fleet.State, error) {
	var state fleet.State
	var tally, want uint32
	count := 0
	err := bucket.ForEach(func(key, value []byte) error {
		if key[0] == kindHeader || key[0] == kindTally {
			return nil
		}
		into := records.PlaceFor(&state, key[0])
		if into == nil {
			return records.Damaged("record %.20q is of no known kind", key)
		}
		count++
		tally += storedChecksum(value)
		return decode(key, value, into)
	})
	if err == nil {
		err = get(bucket, kindTally, &want)
	}
	if err == nil && tally != want {
		err = records.Damaged("a record is missing or outdated")
	}
	if err != nil || count == 0 {
		return nil, err
	}
	return &state, nil
}
