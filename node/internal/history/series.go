package history

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"
)

const (
	// A segment takes so many records, and spans at most one part in ageParts of the age, by which a disk may overstay it.
	segmentRecords = 1000
	ageParts       = 30
)

type record interface{ span() span }

// run is the records of one segment, in memory.
type run[R record] struct {
	span
	records []R
	packed  int
	began   int64
}

// series is a stream of records. The history's mutex guards it.
type series[R record] struct {
	archive *archive
	stream  stream
	// runs are those that may not be in the archive yet. The last is still filling.
	runs []*run[R]
	last uint64
}

func newSeries[R record](a *archive, name stream) *series[R] {
	s := &series[R]{archive: a, stream: name}
	for _, stored := range a.streams[name] {
		s.last = max(s.last, stored.last)
	}
	return s
}

// add ignores a record that it has already, as one from the store's tail may be.
func (s *series[R]) add(r R) {
	own := r.span()
	if own.last <= s.last {
		return
	}
	s.last = own.last
	longest := s.archive.ageOf(s.stream).Milliseconds() / ageParts
	if n := len(s.runs); n == 0 || len(s.runs[n-1].records) == segmentRecords || own.until-s.runs[n-1].began > longest {
		s.runs = append(s.runs, &run[R]{span: own, began: own.until})
	}
	open := s.runs[len(s.runs)-1]
	open.span, open.records = open.join(own), append(open.records, r)
}

// drafts returns the runs that have grown. A full one is let go in the call after, when the archive is sure to have it.
func (s *series[R]) drafts() (drafts []draft) {
	for len(s.runs) > 1 && s.runs[0].packed == len(s.runs[0].records) {
		s.runs = slices.Delete(s.runs, 0, 1)
	}
	for _, r := range s.runs {
		if r.packed < len(r.records) {
			r.packed, drafts = len(r.records), append(drafts, draft{s.stream, r.span, slices.Clip(r.records)})
		}
	}
	return drafts
}

// part is a segment to read, or its records if they are in memory.
type part[R record] struct {
	segment
	records []R
}

func (s *series[R]) parts(w Window) (parts []part[R]) {
	for _, stored := range s.archive.segments(s.stream, w.overlaps) {
		if !slices.ContainsFunc(s.runs, func(r *run[R]) bool { return r.first == stored.first }) {
			parts = append(parts, part[R]{segment: stored})
		}
	}
	for _, r := range s.runs {
		parts = append(parts, part[R]{segment{stream: s.stream, span: r.span}, slices.Clip(r.records)})
	}
	return parts
}

// Window is a range of IDs and of time. A zero field sets no bound.
type Window struct {
	// After and Before are left out, and From and Until are included.
	After, Before uint64
	From, Until   time.Time
	// Limit is the most records, and Latest is true to have the last ones of the range rather than the first.
	Limit  int
	Latest bool
}

func (w Window) overlaps(s span) bool {
	return (w.After == 0 || s.high > w.After) && (w.Before == 0 || s.low < w.Before) &&
		(w.From.IsZero() || s.until >= w.From.UnixMilli()) && (w.Until.IsZero() || s.from <= w.Until.UnixMilli())
}

// rank orders IDs so that those which the window prefers come first.
func (w Window) rank(s span) uint64 {
	if w.Latest {
		return math.MaxUint64 - s.high
	}
	return s.low
}

// each visits the records of a part that are within the window, and not too old.
func each[R record](ctx context.Context, a *archive, p part[R], w Window, visit func(R)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if p.records == nil {
		if ok, err := a.read(p.segment, &p.records); !ok {
			return err
		}
	}
	horizon := a.horizon(p.stream)
	for _, r := range p.records {
		if own := r.span(); own.until >= horizon && w.overlaps(own) {
			visit(r)
		}
	}
	return nil
}

// Found is a page of records, in the order of their IDs. More is true if the limit has left some out.
type Found[R any] struct {
	Records []R
	More    bool
}

// find reads no more parts than it takes to fill the window.
func find[R record](ctx context.Context, a *archive, parts []part[R], w Window, match func(R) bool) (Found[R], error) {
	slices.SortStableFunc(parts, func(x, y part[R]) int { return cmp.Compare(w.rank(x.span), w.rank(y.span)) })
	type ranked struct {
		rank   uint64
		record *R
	}
	var best []ranked
	for _, p := range parts {
		if len(best) > w.Limit && w.rank(p.span) > best[w.Limit].rank {
			break
		}
		err := each(ctx, a, p, w, func(r R) {
			if match(r) {
				best = append(best, ranked{w.rank(r.span()), &r})
			}
		})
		if err != nil {
			return Found[R]{}, err
		}
		slices.SortStableFunc(best, func(x, y ranked) int { return cmp.Compare(x.rank, y.rank) })
		best = best[:min(len(best), w.Limit+1)]
	}
	found := Found[R]{Records: []R{}, More: len(best) > w.Limit}
	for _, r := range best[:min(len(best), w.Limit)] {
		found.Records = append(found.Records, *r.record)
	}
	if w.Latest {
		slices.Reverse(found.Records)
	}
	return found, nil
}
