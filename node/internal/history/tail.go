package history

import (
	"slices"

	"crest/node/fleet"
)

const (
	// pageBytes keeps a page well within what etcd takes in one request.
	pageBytes = 128 << 10
	// tailBytes is the most that a store keeps for a history whose disk fails.
	tailBytes = 8 << 20
)

// Page is entries as a store keeps them. Last is the ID of its last, and its key.
type Page struct {
	Last uint64
	Text []byte
}

// Tail is a commit's change to the pages in a store. They hold the notices that the history's disks may not have yet.
type Tail struct {
	Pages []Page
	// Forget, unless it is 0, is the key up to which pages are deleted. It is below those of Pages.
	Forget uint64
}

// TailStore is a store that also keeps the history's latest notices.
type TailStore interface {
	// SaveWithTail is Save, whose changes may be nil.
	SaveWithTail(*fleet.State, Tail) error
	// Pages are in the order of their keys.
	Pages() ([]Page, error)
}

// Pager follows which pages a store has.
type Pager struct {
	kept  []pageSize
	bytes int
}

type pageSize struct {
	last  uint64
	bytes int
}

// Stage returns the change that saves entries, and forgets what is written or has no room.
func (p *Pager) Stage(entries []Entry, written uint64) Tail {
	tail, bytes := Tail{Pages: paginate(entries)}, p.bytes
	for _, page := range p.kept {
		if page.last > written && bytes <= tailBytes {
			break
		}
		tail.Forget, bytes = page.last, bytes-page.bytes
	}
	return tail
}

// Saved is told of each change that the store has made.
func (p *Pager) Saved(tail Tail) {
	for len(p.kept) > 0 && p.kept[0].last <= tail.Forget {
		p.bytes, p.kept = p.bytes-p.kept[0].bytes, p.kept[1:]
	}
	for _, page := range tail.Pages {
		p.bytes, p.kept = p.bytes+len(page.Text), append(p.kept, pageSize{page.Last, len(page.Text)})
	}
}

func paginate(entries []Entry) []Page {
	if len(entries) == 0 {
		return nil
	}
	text := encode(entries)
	if half := len(entries) / 2; len(text) > pageBytes && half > 0 {
		return slices.Concat(paginate(entries[:half]), paginate(entries[half:]))
	}
	return []Page{{entries[len(entries)-1].ID, text}}
}
