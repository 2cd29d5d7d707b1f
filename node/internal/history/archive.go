package history

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"crest/node/fleet"
)

const (
	// writeDeadline is when a disk counts as hung, as for the store.
	writeDeadline = 5 * time.Second
	readers       = 2
)

var errOverdue = fmt.Errorf("the disk has not finished a write within %v", writeDeadline)

// archive is the list of segments, which the disks follow as fast as they can. Its mutex is never held while they work.
type archive struct {
	config  Config
	size    int
	tell    func(fleet.Notice)
	readers chan struct{}
	written atomic.Uint64

	mutex sync.Mutex
	// The segments of each stream are in the order of their first keys.
	streams map[stream][]*segment
	// unwritten are in the order of their packing. replaced go once those are written, and expired at once.
	unwritten, replaced, expired []*segment
	// writing may be dropped meanwhile, and must then be removed from its disk all the same.
	writing     *segment
	failure     error
	knownDamage map[string]bool
}

func openArchive(config Config, tell func(fleet.Notice)) *archive {
	a := &archive{
		config: config, size: config.Megabytes << 20, tell: tell, readers: make(chan struct{}, readers),
		streams: map[stream][]*segment{}, knownDamage: map[string]bool{},
	}
	if config.Shared == nil {
		a.size = min(a.size, memorySize)
	}
	a.list(config.Shared, false)
	a.list(config.Local, true)
	for name, all := range a.streams {
		a.streams[name] = a.withoutReplaced(all)
	}
	a.trim()
	return a
}

func (a *archive) list(disk Disk, local bool) {
	if disk == nil {
		return
	}
	sizes, err := disk.List()
	if err != nil {
		a.damaged("its list of files", err)
	}
	for name, size := range sizes {
		if s, ok := parseName(name); ok && s.stream.isLocal() == local {
			s.size = size
			a.streams[s.stream] = append(a.streams[s.stream], &s)
		}
	}
}

// withoutReplaced finishes the replacements that a kill has interrupted.
func (a *archive) withoutReplaced(all []*segment) (kept []*segment) {
	slices.SortFunc(all, func(x, y *segment) int {
		return cmp.Or(cmp.Compare(x.first, y.first), cmp.Compare(x.last, y.last), cmp.Compare(x.until, y.until))
	})
	for _, s := range all {
		if at := len(kept) - 1; at < 0 || kept[at].first != s.first {
			kept = append(kept, s)
		} else if data, err := a.diskOf(s.stream).Read(s.name()); err == nil && unpack(data, new(any)) == nil {
			a.expired, kept[at] = append(a.expired, kept[at]), s
		} else {
			a.expired = append(a.expired, s)
		}
	}
	return kept
}

func (a *archive) diskOf(s stream) Disk {
	if s.isLocal() {
		return a.config.Local
	}
	return a.config.Shared
}

func (a *archive) ageOf(s stream) time.Duration {
	if s == motionStream {
		return min(a.config.MotionAge, a.config.Age)
	}
	return a.config.Age
}

// horizon is the Unix millisecond before which a stream has forgotten all.
func (a *archive) horizon(s stream) int64 { return a.config.Now().Add(-a.ageOf(s)).UnixMilli() }

func (a *archive) put(d draft) {
	s := &segment{stream: d.stream, span: d.span, data: compress(encode(d.contents))}
	s.size = len(s.data)
	a.mutex.Lock()
	defer a.mutex.Unlock()
	all := a.streams[s.stream]
	at, found := slices.BinarySearchFunc(all, s.first, func(s *segment, first uint64) int { return cmp.Compare(s.first, first) })
	switch {
	case !found:
		a.streams[s.stream] = slices.Insert(all, at, s)
	case all[at].span == s.span:
		return
	default:
		a.drop(all[at], &a.replaced)
		all[at] = s
	}
	if a.diskOf(s.stream) != nil {
		a.unwritten = append(a.unwritten, s)
	}
}

func (a *archive) drop(s *segment, into *[]*segment) {
	if s.data == nil || s == a.writing {
		*into = append(*into, s)
	}
	if s.data != nil {
		a.unwritten = slices.DeleteFunc(a.unwritten, func(other *segment) bool { return other == s })
	}
}

// trim drops the segments that are too old, and the oldest of each stream that is over its share.
func (a *archive) trim() {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for name, share := range shares {
		all, room, horizon := a.streams[name], a.size/100*share, a.horizon(name)
		for i, s := range slices.Backward(all) {
			if room -= s.footprint(); room < 0 || s.until < horizon {
				a.drop(s, &a.expired)
				all[i] = nil
			}
		}
		a.streams[name] = slices.DeleteFunc(all, func(s *segment) bool { return s == nil })
	}
}

// segments returns copies of those of a stream that match.
func (a *archive) segments(name stream, match func(span) bool) (found []segment) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, s := range a.streams[name] {
		if match(s.span) {
			found = append(found, *s)
		}
	}
	return found
}

// read is false for a segment that has expired meanwhile or is damaged. The error is the disk's.
func (a *archive) read(s segment, into any) (ok bool, err error) {
	if s.data == nil {
		if s.data, err = a.diskOf(s.stream).Read(s.name()); errors.Is(err, fs.ErrNotExist) {
			return false, nil
		} else if unreadable := new(fs.PathError); err != nil && !errors.As(err, &unreadable) {
			return false, fmt.Errorf("cannot read the history: %w", err)
		}
	}
	if err = cmp.Or(err, unpack(s.data, into)); err != nil {
		a.damaged(s.name(), err)
	}
	return err == nil, nil
}

func (a *archive) damaged(what string, err error) {
	a.mutex.Lock()
	known := a.knownDamage[what]
	a.knownDamage[what] = true
	a.mutex.Unlock()
	if !known {
		a.tell(fleet.Notice{Severity: fleet.Warning, Kind: "history_damaged", Message: fmt.Sprintf(
			"a part of the history cannot be read, and is left out: %s: %v", what, err)})
	}
}
