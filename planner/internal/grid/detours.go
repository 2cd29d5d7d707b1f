package grid

import "math/bits"

const wordCells = 64

// Detours holds, for one target, each open cell's level: half of what walls add to its Manhattan distance.
// Walls seldom make many levels, so that takes a few bits a cell. It never changes.
type Detours struct {
	// planes has depth words for each word of Grid.open: one for each bit of the level, the highest first.
	planes        []uint64
	stride, depth int32
	// cutOff is the level of the cells that have no way.
	cutOff int32
}

// straight stands for the detours of a target to which walls lengthen no way.
var straight = &Detours{}

// At returns how much longer than the Manhattan distance the way from an open cell is, or Unreachable.
func (d *Detours) At(p Point) int32 {
	first, level := (p.Y*d.stride+p.X>>6)*d.depth, int32(0)
	for _, plane := range d.planes[first : first+d.depth] {
		level += level + int32(plane>>(p.X&63)&1)
	}
	if level == d.cutOff {
		return Unreachable
	}
	return 2 * level
}

func (d *Detours) bytes() int { return 8 * len(d.planes) }

func (d *Detours) mark(word int32, cells uint64, level int32) {
	for last := (word+1)*d.depth - 1; level != 0; level &= level - 1 {
		d.planes[last-int32(bits.TrailingZeros32(uint32(level)))] |= cells
	}
}
