package shelfplan

import (
	"slices"

	"crest/planner/internal/grid"
)

// forever is later than any step.
const forever = 1 << 30

// visit is a shelf's hold on a cell, from its arrival there to its arrival on the next cell, both included.
// A plan is 1-robust exactly when no two visits to a cell overlap.
type visit struct {
	from, to int32
	shelf    int32
	// busy is the last step held by any visit listed before this one, or -1.
	busy int32
	// label is scratch space for the search: its newest node that arrives just before this visit.
	label int32
}

// table lists each cell's visits by their first step. Every list ends with a visit of no shelf that starts
// at forever, so that each safe interval lies just before some visit.
type table struct{ lists grid.Paged[[]visit] }

var closing = visit{from: forever, to: forever, shelf: grid.None, busy: -1}

func newTable(size int) table { return table{grid.NewPaged[[]visit](size, nil)} }

// of returns a cell's list, which is made when first needed.
func (t *table) of(cell grid.Cell) []visit {
	if visits := t.lists.Get(cell); visits != nil {
		return visits
	}
	visits := []visit{closing}
	t.lists.Set(cell, visits)
	return visits
}

func (t *table) clear() {
	for cell, visits := range t.lists.Written {
		if visits != nil {
			t.lists.Set(cell, append(visits[:0], closing))
		}
	}
}

// after returns the index of the first visit that starts later than step.
func after(visits []visit, step int32) int32 {
	low, high := 0, len(visits)-1
	for low < high {
		if middle := (low + high) >> 1; visits[middle].from > step {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return int32(low)
}

func (t *table) hold(cell grid.Cell, shelf, from, to int32) {
	visits := t.of(cell)
	at := int(after(visits, from))
	visits = slices.Insert(visits, at, visit{from: from, to: to, shelf: shelf})
	refresh(visits, at)
	t.lists.Set(cell, visits)
}

func (t *table) release(cell grid.Cell, shelf, from int32) {
	visits := t.of(cell)
	at := int(after(visits, from)) - 1
	for visits[at].shelf != shelf {
		at--
	}
	visits = slices.Delete(visits, at, at+1)
	refresh(visits, at)
	t.lists.Set(cell, visits)
}

func refresh(visits []visit, first int) {
	if first == 0 {
		visits[0].busy = -1
		first++
	}
	for i := first; i < len(visits); i++ {
		visits[i].busy = max(visits[i-1].busy, visits[i-1].to)
	}
}

func (t *table) add(shelf int32, path Trajectory) {
	for i, cell := range path.Cells {
		t.hold(cell, shelf, path.Steps[i], path.leaves(i))
	}
}

func (t *table) remove(shelf int32, path Trajectory) {
	for i, cell := range path.Cells {
		t.release(cell, shelf, path.Steps[i])
	}
}

// leaves is the last step of the visit to waypoint i.
func (t Trajectory) leaves(i int) int32 {
	if i+1 == len(t.Steps) {
		return forever - 1
	}
	return t.Steps[i+1]
}

// meeting appends to found, once each, the other shelves that hold a cell of path within margin steps of it.
func (t *table) meeting(found []int32, shelf int32, path Trajectory, margin int32) []int32 {
	for i, cell := range path.Cells {
		visits, from := t.of(cell), path.Steps[i]-margin
		for k := after(visits, path.leaves(i)+margin); k > 0 && visits[k].busy >= from; k-- {
			if v := visits[k-1]; v.to >= from && v.shelf != shelf && !slices.Contains(found, v.shelf) {
				found = append(found, v.shelf)
			}
		}
	}
	return found
}
