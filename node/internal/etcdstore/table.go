package etcdstore

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"crest/node/fleet"
	"crest/node/internal/records"
	"crest/node/internal/sites"
)

// A batch is lines of text: "version N", and then any of "put KIND NUMBER JSON", "remove KIND NUMBER" and "through KIND NUMBER".
// An entry of the log is one, and so is a snapshot.
type batch struct {
	text []byte
	err  error
}

func newBatch(version int) *batch { return &batch{text: fmt.Appendf(nil, "version %d\n", version)} }

func (b *batch) Put(kind byte, number uint64, record any) {
	text, err := json.Marshal(record)
	b.err = errors.Join(b.err, err)
	b.putText(kind, number, text)
}

func (b *batch) putText(kind byte, number uint64, text []byte) {
	b.text = fmt.Appendf(b.text, "put %c %d %s\n", kind, number, text)
}

func (b *batch) Remove(kind byte, number uint64) {
	b.text = fmt.Appendf(b.text, "remove %c %d\n", kind, number)
}

func (b *batch) RemoveThrough(kind byte, last uint64) {
	b.text = fmt.Appendf(b.text, "through %c %d\n", kind, last)
}

// table is the records that a run of batches leaves, as JSON. A leader keeps one, from which it writes snapshots.
type table struct {
	version int
	kinds   map[byte]map[uint64][]byte
	// lowest is, for each kind, a number below which it has no record.
	lowest map[byte]uint64
}

func newTable() *table {
	return &table{version: records.FirstVersion, kinds: map[byte]map[uint64][]byte{}, lowest: map[byte]uint64{}}
}

func (t *table) clone() *table {
	clone := &table{version: t.version, kinds: map[byte]map[uint64][]byte{}, lowest: maps.Clone(t.lowest)}
	for kind, all := range t.kinds {
		clone.kinds[kind] = maps.Clone(all)
	}
	return clone
}

func (t *table) apply(text []byte) error {
	first, rest, _ := bytes.Cut(text, []byte("\n"))
	version, err := strconv.Atoi(string(bytes.TrimPrefix(first, []byte("version "))))
	if err != nil {
		return records.Damaged("a batch of records has no version")
	}
	if err := records.CheckVersion(version); err != nil {
		return err
	}
	t.version = max(t.version, version)
	for line := range bytes.Lines(rest) {
		if !t.applyLine(bytes.SplitN(bytes.TrimSuffix(line, []byte("\n")), []byte(" "), 4)) {
			return records.Damaged("a batch of records has the line %.40q", line)
		}
	}
	return nil
}

func (t *table) applyLine(words [][]byte) bool {
	if len(words) < 3 || len(words[1]) != 1 {
		return false
	}
	verb, kind := string(words[0]), words[1][0]
	number, err := strconv.ParseUint(string(words[2]), 10, 64)
	switch {
	case err != nil:
		return false
	case verb == "put" && len(words) == 4:
		if t.kinds[kind] == nil {
			t.kinds[kind] = map[uint64][]byte{}
		}
		// A slice of the batch would keep all of that in memory.
		t.kinds[kind][number], t.lowest[kind] = bytes.Clone(words[3]), min(t.lowest[kind], number)
	case verb == "remove":
		delete(t.kinds[kind], number)
	case verb == "through":
		t.removeThrough(kind, number)
	default:
		return false
	}
	return true
}

// removeThrough takes time for what it removes, and not for a long backlog of events that stays.
func (t *table) removeThrough(kind byte, last uint64) {
	all, lowest := t.kinds[kind], t.lowest[kind]
	switch {
	case last < lowest:
		return
	case last-lowest < uint64(len(all)):
		for i := range last - lowest + 1 {
			delete(all, lowest+i)
		}
	default:
		maps.DeleteFunc(all, func(number uint64, _ []byte) bool { return number <= last })
	}
	t.lowest[kind] = last
}

// each visits the records by kind and number.
func (t *table) each(visit func(kind byte, number uint64, text []byte)) {
	for _, kind := range slices.Sorted(maps.Keys(t.kinds)) {
		for _, number := range slices.Sorted(maps.Keys(t.kinds[kind])) {
			visit(kind, number, t.kinds[kind][number])
		}
	}
}

// encode returns one batch that makes the whole table.
func (t *table) encode() []byte {
	b := newBatch(t.version)
	t.each(b.putText)
	return b.text
}

func (t *table) contents() (contents sites.Contents, err error) {
	t.each(func(kind byte, number uint64, text []byte) {
		if err != nil {
			return
		}
		if err = addRecord(&contents, kind, text); err != nil && !errors.Is(err, sites.ErrNewer) {
			err = records.Damaged("record %q %d: %v", kind, number, err)
		}
	})
	if err != nil {
		return sites.Contents{}, err
	}
	return contents, nil
}

func addRecord(contents *sites.Contents, kind byte, text []byte) (err error) {
	if kind == records.Site {
		contents.Site, err = sites.Decode(text)
		return err
	}
	if contents.State == nil {
		contents.State = &fleet.State{}
	}
	into := records.PlaceFor(contents.State, kind)
	if into == nil {
		return errors.New("it is of no known kind")
	}
	return json.Unmarshal(text, into)
}
