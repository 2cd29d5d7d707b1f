package grid

const (
	pageShift = 7
	pageCells = 1 << pageShift
)

// Paged holds a value for each cell, but takes memory only near the cells that were written.
// Work on a large floor mostly touches little of it.
type Paged[T any] struct {
	// pages that were never written all point to blank, so a read needs no test.
	pages []*[pageCells]T
	blank *[pageCells]T
}

// NewPaged returns so many cells that each hold the same value.
func NewPaged[T any](size int, value T) Paged[T] {
	p := Paged[T]{pages: make([]*[pageCells]T, (size+pageCells-1)/pageCells), blank: new([pageCells]T)}
	for i := range p.blank {
		p.blank[i] = value
	}
	for i := range p.pages {
		p.pages[i] = p.blank
	}
	return p
}

// Get returns a cell's value.
func (p *Paged[T]) Get(c Cell) T { return p.pages[c>>pageShift][c&(pageCells-1)] }

// Set changes a cell's value.
func (p *Paged[T]) Set(c Cell, value T) { *p.At(c) = value }

// At returns where a cell's value is kept, which never changes.
func (p *Paged[T]) At(c Cell) *T {
	page := &p.pages[c>>pageShift]
	if *page == p.blank {
		own := *p.blank
		*page = &own
	}
	return &(*page)[c&(pageCells-1)]
}

// Clear gives every cell its first value again, and keeps the memory.
func (p *Paged[T]) Clear() {
	for _, page := range p.pages {
		if page != p.blank {
			*page = *p.blank
		}
	}
}

// Written yields, in order, each cell that was written and some of those near it, which may lie past the last.
func (p *Paged[T]) Written(yield func(Cell, T) bool) {
	for i, page := range p.pages {
		for k := 0; page != p.blank && k < pageCells; k++ {
			if !yield(Cell(i<<pageShift+k), page[k]) {
				return
			}
		}
	}
}
