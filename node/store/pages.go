package store

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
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

// pages is a file, and which of its pages have been accounted for.
type pages struct {
	image   []byte
	claimed []bool
}

func checkPages(image []byte) error {
	var meta []byte
	for id := range 2 {
		page, sum := image[id*pageSize:], fnv.New64a()
		_, _ = sum.Write(page[pageHeader:metaChecksum])
		if sum.Sum64() != u64(page, metaChecksum) {
			return damaged("page %d fails its checksum", id)
		}
		if meta == nil || u64(page, metaTx) > u64(meta, metaTx) {
			meta = page
		}
	}
	count := u64(meta, metaPages)
	if count > uint64(len(image)/pageSize) {
		return damaged("it is cut short, at %d of %d bytes", len(image), count*pageSize)
	}
	p := pages{image, make([]bool, count)}
	if !p.tree(u64(meta, metaRoot), nil) {
		return damaged("its index of records is broken")
	}
	if !p.freelist(u64(meta, metaFreelist)) {
		return damaged("its list of free pages is broken")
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

// tree checks the pages under id. firstKey, if not nil, is the key by which its parent finds it.
func (p *pages) tree(id uint64, firstKey []byte) bool { return p.node(p.take(id), firstKey) }

func (p *pages) node(page, firstKey []byte) bool {
	if len(page) < pageHeader {
		return false
	}
	flags, count := u16(page, 8), u16(page, 10)
	if flags != leafPage && (flags != branchPage || count == 0) || pageHeader+count*elementSize > uint64(len(page)) {
		return false
	}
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
		case i == 0 && firstKey != nil && !bytes.Equal(key, firstKey),
			flags == branchPage && !p.tree(u64(page, at+8), key),
			flags == leafPage && u32(page, at)&bucketLeaf != 0 && !p.bucket(value):
			return false
		}
	}
	return true
}

func (p *pages) bucket(value []byte) bool {
	if len(value) < bucketHeader {
		return false
	}
	if root := u64(value, 0); root != 0 {
		return p.tree(root, nil)
	}
	inline := value[bucketHeader:]
	return len(inline) >= pageHeader && u16(inline, 8) == leafPage && p.node(inline, nil)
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
