package carryplan

import (
	"slices"

	"crest/planner/internal/grid"
)

// Mend fits a plan to a floor that has changed. Each carry starts where its shelf then is, and finds another way to the
// same cell if its own is shut. It reports whether all could. at has each shelf's cell, or None, and occupant the inverse.
func (p Plan) Mend(g *grid.Grid, forbidden []bool, at []grid.Cell, occupant []int32) (Plan, bool) {
	at, changed := slices.Clone(at), map[grid.Cell]int32{}
	shut := func(c grid.Cell) bool {
		shelf, has := changed[c]
		if !has {
			shelf = occupant[c]
		}
		return shelf != grid.None || forbidden[c]
	}
	var mended Plan
	for _, carry := range p {
		from, to := at[carry.Shelf], carry.To()
		if from == grid.None || from == to {
			continue
		}
		if changed[from] = grid.None; from != carry.From() || slices.ContainsFunc(carry.Way, shut) {
			if forbidden[from] || shut(to) {
				return nil, false
			}
			if carry.Way = shortestWay(g, from, to, shut); carry.Way == nil {
				return nil, false
			}
		}
		mended, at[carry.Shelf], changed[to] = append(mended, carry), to, carry.Shelf
	}
	return mended, true
}

// shortestWay returns nil if there is none.
func shortestWay(g *grid.Grid, from, to grid.Cell, shut func(grid.Cell) bool) (way []grid.Cell) {
	parent := map[grid.Cell]grid.Cell{from: grid.None}
	for wave := []grid.Cell{from}; len(wave) > 0; wave = wave[1:] {
		if wave[0] == to {
			for cell := to; cell != grid.None; cell = parent[cell] {
				way = append(way, cell)
			}
			slices.Reverse(way)
			break
		}
		for _, next := range g.Next[wave[0]] {
			if _, seen := parent[next]; next != grid.None && !seen && !shut(next) {
				parent[next], wave = wave[0], append(wave, next)
			}
		}
	}
	return way
}
