package direct

import (
	"slices"

	"crest/planner/internal/grid"
)

// index is a set of shelves that finds those near a cell. It coarsens as it empties.
type index struct {
	grid *grid.Grid
	all  []int32
	// slot is each shelf's place in all, or None, and cell is where it was filed.
	slot []int32
	cell []grid.Cell

	// A bucket is a square of side 1<<shift.
	shift, columns, rows int32
	buckets              [][]int32
}

func newIndex(g *grid.Grid, shelves int) *index {
	x := &index{grid: g}
	x.grow(shelves)
	x.refile(0)
	return x
}

// grow makes room for so many more shelves.
func (x *index) grow(more int) {
	x.slot, x.cell = append(x.slot, slices.Repeat([]int32{grid.None}, more)...), grown(x.cell, more)
}

// refile sizes the buckets so that each would hold one to four of so many shelves.
func (x *index) refile(count int) {
	for x.shift = 1; max(count, 1)<<(2*x.shift) < x.grid.Size(); x.shift++ {
	}
	x.columns, x.rows = int32(x.grid.Width-1)>>x.shift+1, int32(x.grid.Height-1)>>x.shift+1
	x.buckets = make([][]int32, x.columns*x.rows)
	for _, shelf := range x.all {
		bucket := x.bucket(x.cell[shelf])
		*bucket = append(*bucket, shelf)
	}
}

func (x *index) bucket(c grid.Cell) *[]int32 {
	p := x.grid.Point(c)
	return &x.buckets[p.Y>>x.shift*x.columns+p.X>>x.shift]
}

func (x *index) has(shelf int32) bool { return x.slot[shelf] != grid.None }

func (x *index) add(shelf int32, c grid.Cell) {
	x.slot[shelf], x.cell[shelf], x.all = int32(len(x.all)), c, append(x.all, shelf)
	bucket := x.bucket(c)
	*bucket = append(*bucket, shelf)
	if x.shift > 1 && len(x.all)<<(2*x.shift) > 5*x.grid.Size() {
		x.refile(len(x.all))
	}
}

func (x *index) remove(shelf int32) {
	last := x.all[len(x.all)-1]
	x.all[x.slot[shelf]], x.slot[last] = last, x.slot[shelf]
	x.all, x.slot[shelf] = x.all[:len(x.all)-1], grid.None
	bucket := x.bucket(x.cell[shelf])
	for i, other := range *bucket {
		if other == shelf {
			(*bucket)[i] = (*bucket)[len(*bucket)-1]
			*bucket = (*bucket)[:len(*bucket)-1]
			break
		}
	}
	if len(x.all) > 0 && len(x.all)<<(2*x.shift) < x.grid.Size()*3/4 {
		x.refile(len(x.all))
	}
}

// sample returns a shelf about a bucket's side from a point, or None. It uses the low 32 random bits.
func (x *index) sample(p grid.Point, random uint64) int32 {
	reach := int32(2) << x.shift
	column := (p.X + int32(random&0xff)*reach>>8 - reach/2) >> x.shift
	row := (p.Y + int32(random>>8&0xff)*reach>>8 - reach/2) >> x.shift
	bucket := x.buckets[min(max(row, 0), x.rows-1)*x.columns+min(max(column, 0), x.columns-1)]
	if len(bucket) == 0 {
		return grid.None
	}
	return bucket[pick(random>>16, len(bucket))]
}

// pick turns the low 16 random bits into a number below n.
func pick(random uint64, n int) int { return int(random&0xffff) * n >> 16 }

// around shows visit the shelves in rings of buckets round a cell. It stops after so many rings,
// or at the end of the ring in which visit has accepted enough.
func (x *index) around(c grid.Cell, rings int32, enough int, visit func(shelf int32) bool) {
	column, row := x.grid.Point(c).X>>x.shift, x.grid.Point(c).Y>>x.shift
	for ring := int32(0); ring < min(rings, max(x.columns, x.rows)) && (enough > 0 || ring < 2); ring++ {
		for y := max(row-ring, 0); y <= min(row+ring, x.rows-1); y++ {
			stride := 2 * ring
			if y == row-ring || y == row+ring {
				stride = 1
			}
			for at := column - ring; at <= column+ring; at += stride {
				if at < 0 || at >= x.columns {
					continue
				}
				for _, shelf := range x.buckets[y*x.columns+at] {
					if visit(shelf) {
						enough--
					}
				}
			}
		}
	}
}
