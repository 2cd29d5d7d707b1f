package history

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// involvement tells one query which jobs had its robot and its shelf. It reads a segment only once that is needed.
type involvement struct {
	archive      *archive
	robot, shelf string
	// jobs and moves are the parts that have yet to be read.
	jobs  []part[job]
	moves []part[Move]
	// A job's ID may be used again after a restore, and so these hold times.
	lives, deliveries map[uint64][]span
	err               error
}

// involvement needs the mutex.
func (h *History) involvement(f Filter) *involvement {
	in := &involvement{archive: h.archive, robot: f.Robot, shelf: f.Shelf, lives: map[uint64][]span{}, deliveries: map[uint64][]span{}}
	if f.Robot != "" || f.Shelf != "" {
		in.jobs, in.moves = h.jobs.parts(Window{}), h.moves.parts(Window{})
	}
	return in
}

func (b *jobBook) parts(w Window) []part[job] {
	return append(b.ended.parts(w), part[job]{segment{stream: jobStream, span: span{high: math.MaxUint64}}, b.openJobs()})
}

func (s span) sharesTimeWith(o span) bool { return s.from <= o.until && o.from <= s.until }

// inJob knows the shelves of a large job beyond its named ones by their deliveries.
func (in *involvement) inJob(ctx context.Context, j job) bool {
	if in.robot != "" && !slices.Contains(j.Robots, in.robot) {
		return false
	}
	if in.shelf == "" || slices.Contains(j.Shelves, in.shelf) {
		return true
	}
	if len(j.Shelves) >= j.Total {
		return false
	}
	in.moves = readSome(ctx, in, in.moves, j.span().sharesTimeWith, func(m Move) {
		if m.Shelf == in.shelf {
			in.deliveries[m.Job] = append(in.deliveries[m.Job], m.span())
		}
	})
	return slices.ContainsFunc(in.deliveries[j.ID], j.span().sharesTimeWith)
}

// inNotice goes by the robot and the shelf that a notice names. One that is about a job as a whole goes by the job's.
func (in *involvement) inNotice(ctx context.Context, e Entry) bool {
	if admits(in.robot, e.Robot) && admits(in.shelf, e.Shelf) {
		return true
	}
	if !IsJobStep(e.Notice) && e.Kind != "job_cancelled" && e.Kind != "job_blocked" && e.Kind != "job_goes_on" {
		return false
	}
	in.jobs = readSome(ctx, in, in.jobs, func(s span) bool { return s.low <= e.Job && e.Job <= s.high }, func(j job) {
		if in.inJob(ctx, j) {
			in.lives[j.ID] = append(in.lives[j.ID], j.span())
		}
	})
	return slices.ContainsFunc(in.lives[e.Job], e.span().sharesTimeWith)
}

// readSome visits the records of the parts that are wanted, and returns the other parts.
func readSome[R record](ctx context.Context, in *involvement, parts []part[R], wanted func(span) bool, visit func(R)) []part[R] {
	return slices.DeleteFunc(parts, func(p part[R]) bool {
		if !wanted(p.span) {
			return false
		}
		err := each(ctx, in.archive, p, Window{}, visit)
		in.err = cmp.Or(in.err, err)
		return true
	})
}
