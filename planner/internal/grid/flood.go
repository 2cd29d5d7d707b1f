package grid

// Going out from the target, a step away from it keeps a way's level and a step back toward it adds one.
// So the flood takes a level at a time, and within a level it needs no order: it takes 64 cells of a row at once.

import "slices"

const wordCells = 64

// word is the place of 64 cells in Grid.open.
type word struct{ column, row int32 }

// patch is some cells of one word.
type patch struct {
	word
	cells uint64
}

// flood is the working memory that finds Detours.
type flood struct {
	*Grid
	target Point
	// unseen is Grid.open less the cells that have their level.
	unseen []uint64
	// entered holds the cells from which this level has yet to spread, and queue lists their words.
	entered []uint64
	queue   []word
	// found lists the cells level by level. Level i ends at ends[i].
	found []patch
	ends  []int
}

func (f *flood) from(target Point) *Detours {
	if f.entered == nil {
		f.entered = make([]uint64, len(f.open))
	}
	f.target, f.unseen, f.found, f.ends = target, append(f.unseen[:0], f.open...), f.found[:0], f.ends[:0]
	f.enter(word{target.X / wordCells, target.Y}, 1<<(target.X%wordCells))
	for len(f.queue) > 0 {
		first := len(f.found)
		for i := 0; i < len(f.queue); i++ {
			f.spread(f.queue[i])
		}
		f.queue, f.ends = f.queue[:0], append(f.ends, len(f.found))
		for _, p := range f.found[first:] {
			f.turnBack(p)
		}
	}
	return f.pack()
}

func (f *flood) index(w word) int32 { return w.row*f.stride + w.column }

func (f *flood) enter(w word, cells uint64) {
	at := f.index(w)
	if cells &= f.unseen[at]; cells != 0 {
		if f.entered[at] == 0 {
			f.queue = append(f.queue, w)
		}
		f.entered[at] |= cells
	}
}

// spread takes all that steps away from the target reach, down or up one column of words.
func (f *flood) spread(w word) {
	// A shift by 64 or more leaves nothing, which suits the words that lie wholly to one side.
	east := ^uint64(0) << max(f.target.X-w.column*wordCells, 0)
	west := ^uint64(0) >> max((w.column+1)*wordCells-1-f.target.X, 0)
	onward := int32(1)
	if w.row < f.target.Y {
		onward = -1
	}
	for cells := uint64(0); w.row >= 0 && int(w.row) < f.Height; w.row += onward {
		at := f.index(w)
		free := f.unseen[at]
		if cells, f.entered[at] = (cells|f.entered[at])&free, 0; cells == 0 {
			return
		}
		cells = runEast(cells&east, free) | runWest(cells&west, free)
		f.unseen[at], f.found = free&^cells, append(f.found, patch{w, cells})
		if (cells&east)>>63 != 0 && w.column+1 < f.stride {
			f.enter(word{w.column + 1, w.row}, 1)
		}
		if cells&west&1 != 0 && w.column > 0 {
			f.enter(word{w.column - 1, w.row}, 1<<63)
		}
		if w.row == f.target.Y && w.row > 0 {
			f.enter(word{w.column, w.row - 1}, cells)
		}
	}
}

// runEast extends each of some free cells to the east end of its run, as the carry of a sum does.
func runEast(cells, free uint64) uint64 { return ((free+cells)^free)&free | cells }

// runWest does the same to the west, where no carry helps, by doubling its reach.
func runWest(cells, free uint64) uint64 {
	for reach, runs := 1, free; cells>>1&free&^cells != 0; reach *= 2 {
		cells |= cells >> (reach & 63) & runs
		runs &= runs >> (reach & 63)
	}
	return cells
}

// turnBack enters the unseen cells beside a patch of a finished level. They all lie toward the target.
func (f *flood) turnBack(p patch) {
	f.enter(p.word, p.cells<<1|p.cells>>1)
	if p.row > f.target.Y {
		f.enter(word{p.column, p.row - 1}, p.cells)
	} else if p.row < f.target.Y {
		f.enter(word{p.column, p.row + 1}, p.cells)
	}
	if home := f.target.X / wordCells; p.column > home {
		f.enter(word{p.column - 1, p.row}, p.cells<<63)
	} else if p.column < home {
		f.enter(word{p.column + 1, p.row}, p.cells>>63)
	}
}

func (f *flood) pack() *Detours {
	cutOff := uint32(len(f.ends))
	highest := cutOff
	if cutOff > 0 && !slices.ContainsFunc(f.unseen, func(cells uint64) bool { return cells != 0 }) {
		if highest--; highest == 0 {
			return straight
		}
	}
	d := newDetours(f.Size(), max(highest, 1), cutOff)
	first := func(w word) Cell { return w.row*int32(f.Width) + w.column*wordCells }
	for level := uint32(1); level < cutOff; level++ {
		repeated := d.repeated(level)
		for _, p := range f.found[f.ends[level-1]:f.ends[level]] {
			d.mark(first(p.word), p.cells, repeated)
		}
	}
	for at, cells := range f.unseen {
		if cells != 0 {
			d.mark(first(word{int32(at) % f.stride, int32(at) / f.stride}), cells, d.repeated(cutOff))
		}
	}
	return d
}
