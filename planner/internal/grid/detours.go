package grid

import "math/bits"

// Detours holds, for one target, each open cell's level: half of what walls add to its Manhattan distance.
// Walls seldom make many levels, so that takes a few bits a cell. It never changes.
type Detours struct {
	// levels has 1<<scale bits for each cell, all of which are set in mask.
	levels []uint64
	scale  uint8
	mask   uint32
	// cutOff is the level of the cells that have no way.
	cutOff uint32
}

// straight stands for the detours of a target to which walls lengthen no way.
var straight = &Detours{}

// newDetours returns so many cells of level 0, each with room for the highest level.
func newDetours(cells int, highest, cutOff uint32) *Detours {
	scale := bits.Len(uint(bits.Len32(highest) - 1))
	return &Detours{levels: make([]uint64, cells<<scale/64+1), scale: uint8(scale), mask: 1<<(1<<scale) - 1, cutOff: cutOff}
}

// At returns how much longer than the Manhattan distance the way from an open cell is, or Unreachable.
func (d *Detours) At(c Cell) int32 {
	bit := uint(c) << (d.scale & 7)
	if level := uint32(d.levels[bit/64]>>(bit%64)) & d.mask; level != d.cutOff {
		return int32(2 * level)
	}
	return Unreachable
}

func (d *Detours) bytes() int { return 8 * len(d.levels) }

// repeated returns a word of cells that all have one level.
func (d *Detours) repeated(level uint32) uint64 { return ^uint64(0) / uint64(d.mask) * uint64(level) }

// mark gives a repeated level to some of the 64 cells from first on, a run at a time.
func (d *Detours) mark(first Cell, cells, level uint64) {
	for cells != 0 {
		past := cells + cells&-cells
		bit := (uint(first) + uint(bits.TrailingZeros64(cells))) << (d.scale & 7)
		end := (uint(first) + uint(bits.TrailingZeros64(past))) << (d.scale & 7)
		for ; bit/64 < end/64; bit = bit&^63 + 64 {
			d.levels[bit/64] |= level << (bit % 64)
		}
		d.levels[bit/64] |= level << (bit % 64) & (1<<(end%64) - 1)
		cells &= past
	}
}
