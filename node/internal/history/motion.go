package history

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/track"
	"crest/planner/warehouse"
)

// mostMotion is how many packed bytes one answer may come from.
const mostMotion = 4 << 20

// Motion is a stretch of the floor, as the dashboard plays it. Its times are the robots' seconds since its start.
// Time in which no node ran, or of which nothing is kept, is cut out.
type Motion struct {
	Duration float64 `json:"duration"`
	// Clock ties times to the time of day. Between two of its marks they run in proportion.
	Clock      []Mark        `json:"clock"`
	Robots     []MotionRobot `json:"robots"`
	Shelves    []MotionShelf `json:"shelves"`
	Carries    []Carry       `json:"carries"`
	Placements []Placement   `json:"placements"`
	Closures   []Closure     `json:"closures"`
}

// Mark is a time of a Motion, and the time of day then.
type Mark struct {
	Time float64   `json:"time"`
	At   time.Time `json:"at"`
}

// MotionRobot is on the floor from Since on.
type MotionRobot struct {
	Name  string       `json:"name"`
	Since float64      `json:"since"`
	Track *track.Track `json:"track"`
}

// MotionShelf rests At a cell at first, and on its Goal at last. Added is true if it comes onto the floor later.
type MotionShelf struct {
	Name  string         `json:"name"`
	At    warehouse.Cell `json:"at"`
	Goal  warehouse.Cell `json:"goal"`
	Added bool           `json:"added,omitempty"`
}

// Carry has the indexes of its robot and its shelf. It has no To if the stretch ends with the shelf in the air.
type Carry struct {
	Robot int             `json:"robot"`
	Shelf int             `json:"shelf"`
	Lift  float64         `json:"lift"`
	Place float64         `json:"place"`
	To    *warehouse.Cell `json:"to,omitempty"`
}

// Placement is a shelf that a person has put on a cell, or with no To has taken away.
type Placement struct {
	Time  float64         `json:"time"`
	Shelf int             `json:"shelf"`
	To    *warehouse.Cell `json:"to,omitempty"`
}

// Closure is all cells that are closed from a time on.
type Closure struct {
	Time  float64          `json:"time"`
	Cells []warehouse.Cell `json:"cells"`
}

// Motion returns what is kept of a range. That has no robots if nothing is.
func (h *History) Motion(ctx context.Context, from, until time.Time) (Motion, error) {
	return reading(ctx, h, func() (Motion, error) {
		parts, size := h.reels(Window{From: from, Until: until}), 0
		for _, p := range parts {
			size += p.size
		}
		if size > mostMotion {
			return Motion{}, &fleet.Refusal{Cause: fleet.Invalid, Reason: "that is too much motion for one answer; ask for a shorter time"}
		}
		p := newProjector()
		for _, next := range parts {
			var r reel
			if next.loaded != nil {
				r = *next.loaded
			} else if ok, err := h.archive.read(next.segment, &r); cmp.Or(err, ctx.Err()) != nil {
				return Motion{}, cmp.Or(err, ctx.Err())
			} else if !ok {
				continue
			}
			p.play(r, from, until)
		}
		return p.finish(), nil
	})
}

type reelPart struct {
	segment
	loaded *reel
}

// reels returns the fullest copy of each reel in a window, oldest first.
func (h *History) reels(w Window) []reelPart {
	h.lock()
	defer h.mutex.Unlock()
	found := map[uint64]reelPart{}
	offer := func(p reelPart) {
		if w.overlaps(p.span) && p.last >= found[p.first].last {
			found[p.first] = p
		}
	}
	for _, name := range []stream{motionStream, errorMotion, warningMotion} {
		for _, s := range h.archive.segments(name, w.overlaps) {
			offer(reelPart{segment: s})
		}
	}
	if h.camera.tracks != nil {
		for _, d := range slices.Concat(h.camera.packing, h.camera.due, h.camera.openDrafts()) {
			r := d.contents.(reel)
			offer(reelPart{segment{span: d.span}, &r})
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b reelPart) int { return cmp.Compare(a.first, b.first) })
}
