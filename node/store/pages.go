package store

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"slices"

	"crest/node/internal/records"
)

// bbolt trusts its pages: a bad pointer is a crash or an endless loop, a bad free list overwrites live records,
// and a bad meta page silently undoes the last save, whose clearances robots may be using.
// So the structure of its file (format 2) is checked here first, with every access in bounds.
const (
	pageSize     = 4096
	smallestFile = 4 * pageSize

	pageHeader  = 16 // id (8), flags (2), count (2), overflow (4)
	elementSize = 16
	// bucketHeader is a root page and a sequence number. A root of 0 means that the page follows in line.
	bucketHeader = 16

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketLeaf   = 0x01

	// Offsets in a meta page.
	metaRoot     = pageHeader + 16
	metaFreelist = pageHeader + 32
	metaPages    = pageHeader + 40
	metaTx       = pageHeader + 48
	metaChecksum = pageHeader + 56
)

func u16(b []byte, at uint64) uint64 { return uint64(binary.NativeEndian.Uint16(b[at:])) }
func u32(b []byte, at uint64) uint64 { return uint64(binary.NativeEndian.Uint32(b[at:])) }
func u64(b []byte, at uint64) uint64 { return binary.NativeEndian.Uint64(b[at:]) }

// pages is a file, which of its pages have been accounted for, and the records in them.
type pages struct {
	image   []byte
	claimed []bool
	// buckets has the records of each bucket, by its name.
	buckets map[string]*leaves
}

// newestMeta returns the newer of the meta pages that are sound, or nil. The error is for one that is not.
func newestMeta(image []byte) (meta []byte, err error) {
	for id := range 2 {
		page, sum := image[min(id*pageSize, len(image)):], fnv.New64a()
		if len(page) < pageSize {
			return meta, records.Damaged("it has only %d bytes", len(image))
		}
		if _, _ = sum.Write(page[pageHeader:metaChecksum]); sum.Sum64() != u64(page, metaChecksum) {
			err = records.Damaged("page %d fails its checksum", id)
		} else if meta == nil || u64(page, metaTx) > u64(meta, metaTx) {
			meta = page
		}
	}
	return meta, err
}

func newPages(image, meta []byte) *pages {
	return &pages{image, make([]bool, min(u64(meta, metaPages), uint64(len(image)/pageSize))), map[string]*leaves{}}
}

// readPages returns the buckets of a file whose structure is sound. They share its bytes.
func readPages(image []byte) (map[string]*leaves, error) {
	meta, err := newestMeta(image)
	if err != nil {
		return nil, err
	}
	p := newPages(image, meta)
	switch count := u64(meta, metaPages); {
	case count > uint64(len(p.claimed)):
		return nil, records.Damaged("it is cut short, at %d of %d bytes", len(image), count*pageSize)
	case !p.tree(u64(meta, metaRoot), nil, &leaves{}):
		return nil, records.Damaged("its index of records is broken")
	case !p.freelist(u64(meta, metaFreelist)):
		return nil, records.Damaged("its list of free pages is broken")
	}
	return p.buckets, nil
}

// leaves are the records of a bucket, in the file's order. Like a bucket, they have to be sorted to be found.
type leaves struct{ keys, values [][]byte }

func (l *leaves) Get(key []byte) []byte {
	if at, found := slices.BinarySearchFunc(l.keys, key, bytes.Compare); found {
		return l.values[at]
	}
	return nil
}

func (l *leaves) ForEach(visit func(key, value []byte) error) error {
	for i, key := range l.keys {
		if err := visit(key, l.values[i]); err != nil {
			return err
		}
	}
	return nil
}

// claim accounts for one page, unless it is out of range or already in use.
func (p *pages) claim(id uint64) bool {
	if id < 2 || id >= uint64(len(p.claimed)) || p.claimed[id] {
		return false
	}
	p.claimed[id] = true
	return true
}

// take claims a page with its overflow, and returns its bytes or nil.
func (p *pages) take(id uint64) []byte {
	if !p.claim(id) || u64(p.image, id*pageSize) != id {
		return nil
	}
	end := id + 1 + u32(p.image, id*pageSize+12)
	for more := id + 1; more < end; more++ {
		if !p.claim(more) {
			return nil
		}
	}
	return p.image[id*pageSize : end*pageSize]
}

// tree checks the pages under id, and collects their records. firstKey, if not nil, is the key by which its parent finds it.
// It goes on past a broken branch, so that a salvage learns of the other pages that are in use.
func (p *pages) tree(id uint64, firstKey []byte, into *leaves) bool {
	return p.node(p.take(id), firstKey, into)
}

func (p *pages) node(page, firstKey []byte, into *leaves) bool {
	if len(page) < pageHeader {
		return false
	}
	flags, count := u16(page, 8), u16(page, 10)
	if flags != leafPage && (flags != branchPage || count == 0) || pageHeader+count*elementSize > uint64(len(page)) {
		return false
	}
	sound := true
	for i := range count {
		at := pageHeader + i*elementSize
		start, keySize, valueSize := at+u32(page, at), u32(page, at+4), uint64(0)
		if flags == leafPage {
			start, keySize, valueSize = at+u32(page, at+4), u32(page, at+8), u32(page, at+12)
		}
		if keySize == 0 || start+keySize+valueSize > uint64(len(page)) {
			return false
		}
		key, value := page[start:start+keySize], page[start+keySize:start+keySize+valueSize]
		switch {
		case i == 0 && firstKey != nil && !bytes.Equal(key, firstKey):
			return false
		case flags == branchPage:
			sound = p.tree(u64(page, at+8), key, into) && sound
		case u32(page, at)&bucketLeaf != 0:
			// A record that has turned into a bucket is then missing.
			p.buckets[string(key)] = &leaves{}
			sound = p.bucket(value, p.buckets[string(key)]) && sound
		default:
			into.keys, into.values = append(into.keys, key), append(into.values, value)
		}
	}
	return sound
}

func (p *pages) bucket(value []byte, into *leaves) bool {
	if len(value) < bucketHeader {
		return false
	}
	if root := u64(value, 0); root != 0 {
		return p.tree(root, nil, into)
	}
	inline := value[bucketHeader:]
	return len(inline) >= pageHeader && u16(inline, 8) == leafPage && p.node(inline, nil, into)
}

func (p *pages) freelist(id uint64) bool {
	page := p.take(id)
	if page == nil || u16(page, 8) != freelistPage {
		return false
	}
	count, ids := u16(page, 10), page[pageHeader:]
	if count == 0xFFFF {
		count, ids = u64(ids, 0), ids[8:]
	}
	if count > uint64(len(ids)/8) {
		return false
	}
	for i := range count {
		if !p.claim(u64(ids, 8*i)) {
			return false
		}
	}
	return true
}
