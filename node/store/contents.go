package store

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// siteBucket has the site as it was last loaded, in one record. No ordinary save touches it.
var siteBucket = []byte("site")

// readAttempts is how often Read starts again on a file that is being written.
const readAttempts = 20

// image is what a whole file says.
type image struct {
	sites.Contents
	header      header
	transaction uint64
}

// checkRunnable refuses a store with a mark, and another floor than that of a store with a state and no site.
func (i image) checkRunnable(floor *warehouse.Floor) error {
	if i.Site != nil || i.State == nil || floor == nil {
		return i.header.Mark.Err()
	}
	return i.header.checkFloor(floor)
}

func readImage(bytes []byte) (found image, err error) {
	buckets, err := readPages(bytes)
	if err != nil {
		return image{}, err
	}
	meta, _ := newestMeta(bytes)
	found.transaction = u64(meta, metaTx)
	bucket := buckets[string(recordsBucket)]
	if bucket == nil {
		return image{}, records.Damaged("it holds none of CREST's records")
	}
	if err := get(bucket, kindHeader, &found.header); err != nil {
		return image{}, err
	}
	if err := records.CheckVersion(found.header.Version); err != nil {
		return image{}, err
	}
	if found.State, err = readState(bucket); err == nil && found.header.Site != "" {
		found.Site, err = readSite(buckets[string(siteBucket)], found.header)
	}
	return found, err
}

func readSite(bucket *leaves, h header) (*warehouse.Scenario, error) {
	var text json.RawMessage
	if bucket != nil {
		if err := get(bucket, records.Site, &text); err != nil {
			return nil, err
		}
	}
	if digest(text) != h.Site {
		return nil, records.Damaged("its site is missing or outdated")
	}
	site, err := sites.Decode(text)
	if err != nil && !errors.Is(err, ErrNewer) {
		err = records.Damaged("%v", err)
	}
	return site, err
}

// Read returns a store's contents. It takes no lock and writes nothing, so a node may be using the store.
// floor is as for Resume, or nil.
func Read(path string, floor *warehouse.Floor) (sites.Contents, error) {
	found, err := readUnlocked(path)
	if err == nil {
		err = found.checkRunnable(floor)
	}
	return found.Contents, (&Store{path: path}).failure("read", err)
}

// readUnlocked trusts the checksums to show a save that overtook it. Damage is what stays the same when it reads again.
func readUnlocked(path string) (image, error) {
	var last string
	for range readAttempts {
		bytes, err := readFile(path)
		if err != nil {
			return image{}, err
		}
		found, err := readImage(bytes)
		if !errors.Is(err, ErrDamaged) || digest(bytes) == last {
			return found, err
		}
		last = digest(bytes)
	}
	return image{}, ErrLocked
}

func readFile(path string) ([]byte, error) {
	if _, err := sizeOf(path); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// Replace makes the contents all that the store holds, in one transaction. They must have a site.
func (s *Store) Replace(contents sites.Contents) error {
	return s.ReplaceMarked(contents, nil)
}

// Create makes a store of contents that have a site. It replaces no file: the error then wraps fs.ErrExist.
func Create(path string, contents sites.Contents) error {
	err := fs.ErrExist
	if _, missing := os.Lstat(path); missing != nil {
		err = create(path, func(tx *bbolt.Tx) error { return writeContents(tx, contents, nil) })
	}
	return (&Store{path: path}).failure("create", err)
}

func writeContents(tx *bbolt.Tx, contents sites.Contents, mark *records.Mark) error {
	for _, name := range [][]byte{recordsBucket, siteBucket, inventoryBucket} {
		if err := tx.DeleteBucket(name); err != nil && !errors.Is(err, bolterrors.ErrBucketNotFound) {
			return err
		}
	}
	site, h, state := sites.Encode(contents.Site), headerOf(contents.Site.Floor), contents.State
	h.Site, h.Version = digest(site), records.VersionOf(contents)
	if mark != nil {
		h.Mark, h.Version = mark, records.MarkedVersion
	}
	bucket, err := tx.CreateBucket(siteBucket)
	if err != nil {
		return err
	}
	w := writer{bucket: bucket}
	w.Put(records.Site, 0, site)
	if err := errors.Join(w.err, writeHeader(tx, h)); err != nil || state == nil {
		return err
	}
	return writeChanges(tx, state)
}
