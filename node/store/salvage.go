package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"hash/crc32"
	"maps"
	"slices"

	"crest/node/fleet"
	"crest/node/internal/records"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// keySize is a kind and a number.
const keySize = 9

// Salvage returns what can be read of a store, and writes nothing. site, which may be nil, stands in if the store's own is lost.
func Salvage(path string, site *warehouse.Scenario) (sites.Remains, error) {
	remains, err := salvage(path, site)
	return remains, (&Store{path: path}).failure("salvage", err)
}

func salvage(path string, site *warehouse.Scenario) (remains sites.Remains, err error) {
	file, err := readFile(path)
	if err != nil {
		return remains, err
	}
	found, err := readImage(file)
	switch {
	case errors.Is(err, ErrDamaged):
		remains.Damage = []string{err.Error()}
		if found.header, err = carve(file, &remains); err != nil {
			return remains, err
		}
	case err != nil:
		return remains, err
	case found.State != nil:
		remains = sites.Remains{Site: found.Site, Current: *found.State, Whole: true}
	}
	if len(remains.Current.Robots)+len(remains.Current.Shelves)+len(remains.Older.Robots)+len(remains.Older.Shelves) == 0 {
		return remains, errors.New("no robot or shelf can be read in it")
	}
	if remains.Site == nil && site != nil {
		if remains.Site = site; found.header.Grid != "" {
			return remains, found.header.checkFloor(site.Floor)
		}
	}
	return remains, nil
}

// carved is a record whose checksum holds.
type carved struct {
	key, text []byte
	current   bool
}

// carve finds records by their checksums, whatever has become of the pages that lead to them.
func carve(file []byte, remains *sites.Remains) (h header, err error) {
	meta, metaErr := newestMeta(file)
	if metaErr != nil {
		remains.Damage = append(remains.Damage, "the last save may be lost")
	}
	inUse, whole := survey(file, meta)
	all := carveRecords(file, inUse)
	slices.SortStableFunc(all, func(a, b carved) int { return bytes.Compare(a.key, b.key) })
	for _, record := range all {
		switch {
		case record.key[0] == kindHeader:
			var found header
			_ = json.Unmarshal(record.text, &found)
			if err := records.CheckVersion(found.Version); err != nil {
				return h, err
			}
			// Any other may be from before an edit.
			if record.current {
				h = found
			}
		case record.key[0] == kindInventory:
			addInventory(remains, record)
		case record.current:
			addRecord(&remains.Current, record)
		default:
			addRecord(&remains.Older, record)
		}
	}
	for _, record := range all {
		if record.key[0] == records.Site && remains.Site == nil && (record.current || digest(record.text) == h.Site) {
			if remains.Site, err = sites.Decode(record.text); errors.Is(err, ErrNewer) {
				return h, err
			}
		}
	}
	remains.Whole = whole
	return h, nil
}

// survey returns which pages are in use, and whether those hold all of the state's records.
// It goes by the index, and by the list of free pages only where the index is broken.
func survey(file, meta []byte) (inUse []bool, whole bool) {
	if meta == nil {
		return nil, false
	}
	index, free := newPages(file, meta), newPages(file, meta)
	if !index.tree(u64(meta, metaRoot), nil, &leaves{}) && free.freelist(u64(meta, metaFreelist)) {
		for id, isFree := range free.claimed {
			index.claimed[id] = !isFree
		}
	}
	if bucket := index.buckets[string(recordsBucket)]; bucket != nil {
		_, err := readState(bucket)
		whole = err == nil
	}
	return index.claimed, whole
}

func carveRecords(file []byte, inUse []bool) (all []carved) {
	const lead = keySize + crc32.Size
	for at := lead; at < len(file); at++ {
		skip := bytes.Index(file[at:], []byte(`{"`))
		if skip < 0 {
			break
		}
		at += skip
		// The highest byte of a key's number is 0, and no JSON has such a byte.
		key, text := file[at-lead:at-crc32.Size], json.RawMessage{}
		if key[1] != 0 || json.NewDecoder(bytes.NewReader(file[at:])).Decode(&text) != nil || storedChecksum(file[at-crc32.Size:]) != checksum(key, text) {
			continue
		}
		all = append(all, carved{key, text, at/pageSize < len(inUse) && inUse[at/pageSize]})
		at += len(text) - 1
	}
	return all
}

// addInventory takes the one that is in use, or else all that any names.
func addInventory(remains *sites.Remains, record carved) {
	var list inventory
	if remains.Listed || json.Unmarshal(record.text, &list) != nil {
		return
	}
	if remains.Listed = record.current; record.current {
		remains.ShelfNames = nil
	}
	remains.ShelfNames = append(remains.ShelfNames, slices.Sorted(maps.Values(list.Shelves))...)
}

// addRecord passes over a record that is no part of the state.
func addRecord(state *fleet.State, record carved) {
	other := state.Fleet
	if into := records.PlaceFor(state, record.key[0]); into != nil {
		// Its checksum shows that it is as it was written.
		_ = json.Unmarshal(record.text, into)
	}
	// These two only rise.
	if other != nil && (state.Fleet.Starts < other.Starts || state.Fleet.LastJob < other.LastJob) {
		state.Fleet = other
	}
}
