package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"

	"go.etcd.io/bbolt"

	"crest/node/fleet"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// All records but the site and the inventory are in one bucket, so that a save touches few pages. A key is a kind and a big-endian number.
// A value is the CRC-32 of the key and the JSON, then the JSON.
var recordsBucket = []byte("crest")

// records are a bucket, as bbolt or readPages gives it.
type records interface {
	Get(key []byte) []byte
	ForEach(visit func(key, value []byte) error) error
}

const (
	kindDelivery  = 'd'
	kindEvent     = 'e'
	kindFleet     = 'f'
	kindHeader    = 'h'
	kindInventory = 'i'
	kindJob       = 'j'
	kindSite      = 'p'
	kindRobot     = 'r'
	kindShelf     = 's'
	// kindTally is the sum of the checksums of the state's records. It shows one that is missing or outdated.
	kindTally = 'q'
)

type header struct {
	Version int    `json:"version"`
	Width   int    `json:"width"`
	Height  int    `json:"height"`
	Grid    string `json:"grid_sha256"`
	// Site is the digest of the site's record, if there is one. It shows that to be missing or outdated.
	Site string `json:"site_sha256,omitempty"`
}

func headerOf(floor *warehouse.Floor) header {
	return header{Version: firstVersion, Width: floor.Width(), Height: floor.Height(), Grid: digest([]byte(strings.Join(floor.Rows(), "\n")))}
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
		return damaged("record %.20q is missing or fails its checksum", key)
	}
	if err := json.Unmarshal(value[crc32.Size:], into); err != nil {
		return damaged("record %.20q: %v", key, err)
	}
	return nil
}

func get(bucket records, kind byte, into any) error {
	return decode(keyOf(kind, 0), bucket.Get(keyOf(kind, 0)), into)
}

// writer changes records, and keeps the tally and the first error.
type writer struct {
	bucket *bbolt.Bucket
	tally  uint32
	err    error
}

func (w *writer) put(kind byte, number uint64, record any) {
	key := keyOf(kind, number)
	text, err := json.Marshal(record)
	sum := checksum(key, text)
	w.tally += sum - storedChecksum(w.bucket.Get(key))
	w.err = errors.Join(w.err, err, w.bucket.Put(key, append(binary.BigEndian.AppendUint32(nil, sum), text...)))
}

func (w *writer) remove(kind byte, number uint64) {
	key := keyOf(kind, number)
	w.tally -= storedChecksum(w.bucket.Get(key))
	w.err = errors.Join(w.err, w.bucket.Delete(key))
}

func writeHeader(tx *bbolt.Tx, h header) error {
	bucket, err := tx.CreateBucket(recordsBucket)
	if err != nil {
		return err
	}
	w := writer{bucket: bucket}
	w.put(kindHeader, 0, h)
	w.put(kindTally, 0, 0)
	return w.err
}

func (h header) checkVersion() error {
	if h.Version > formatVersion {
		return fmt.Errorf("%w: its format is version %d, and this release reads up to %d", ErrNewer, h.Version, formatVersion)
	}
	return nil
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
	if changes.Fleet != nil {
		w.put(kindFleet, 0, changes.Fleet)
	}
	for _, robot := range changes.Robots {
		w.put(kindRobot, uint64(robot.Index), robot)
	}
	for _, shelf := range changes.Shelves {
		w.put(kindShelf, uint64(shelf.Index), shelf)
	}
	for _, job := range changes.Jobs {
		w.put(kindJob, job.ID, job)
	}
	for _, id := range changes.ForgottenJobs {
		w.remove(kindJob, id)
	}
	for _, index := range changes.ForgottenRobots {
		w.remove(kindRobot, uint64(index))
	}
	for _, index := range changes.ForgottenShelves {
		w.remove(kindShelf, uint64(index))
	}
	w.putEvents(changes)
	w.put(kindTally, 0, w.tally)
	if w.err != nil || sites.ArePlain(changes) {
		return w.err
	}
	if (sites.Contents{State: changes}).HasVehicles() {
		return raiseVersion(bucket, formatVersion)
	}
	return raiseVersion(bucket, markedVersion)
}

// raiseVersion closes the store to older releases, in the transaction that first saves what they would misread.
func raiseVersion(bucket *bbolt.Bucket, version int) error {
	var h header
	if err := get(bucket, kindHeader, &h); err != nil || h.Version >= version {
		return err
	}
	h.Version = version
	w := writer{bucket: bucket}
	w.put(kindHeader, 0, h)
	return w.err
}

func readState(bucket records) (*fleet.State, error) {
	var state fleet.State
	var tally, want uint32
	count := 0
	err := bucket.ForEach(func(key, value []byte) error {
		if key[0] == kindHeader || key[0] == kindTally {
			return nil
		}
		into := placeFor(&state, key[0])
		if into == nil {
			return damaged("record %.20q is of no known kind", key)
		}
		count++
		tally += storedChecksum(value)
		return decode(key, value, into)
	})
	if err == nil {
		err = get(bucket, kindTally, &want)
	}
	if err == nil && tally != want {
		err = damaged("a record is missing or outdated")
	}
	if err != nil || count == 0 {
		return nil, err
	}
	return &state, nil
}

// placeFor makes room in a state for a record, and returns it. It is nil for a kind that is no part of a state.
func placeFor(state *fleet.State, kind byte) any {
	switch kind {
	case kindFleet:
		state.Fleet = &fleet.FleetRecord{}
		return state.Fleet
	case kindRobot:
		return extend(&state.Robots)
	case kindShelf:
		return extend(&state.Shelves)
	case kindJob:
		return extend(&state.Jobs)
	case kindEvent:
		return extend(&state.Events)
	case kindDelivery:
		state.Delivery = &fleet.DeliveryRecord{}
		return state.Delivery
	}
	return nil
}

// extend adds a zero record to a list and returns it.
func extend[Record any](list *[]Record) *Record {
	*list = append(*list, *new(Record))
	return &(*list)[len(*list)-1]
}
