package fleet

import (
	"cmp"
	"fmt"
	"slices"
	"unicode/utf8"

	"crest/planner/warehouse"
)

// longestName bounds robots' names and jobs' keys, in bytes.
const longestName = 256

// Pause asks every robot to stop on the next cell where it can. It is not an emergency stop.
func (c *Coordinator) Pause() { c.setPaused(true, "paused", "the fleet is paused") }

// Resume ends a pause.
func (c *Coordinator) Resume() { c.setPaused(false, "resumed", "the fleet has resumed") }

func (c *Coordinator) setPaused(paused bool, kind, message string) {
	if c.record.Paused != paused {
		c.record.Paused, c.unsaved.fleet = paused, true
		c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Message: message})
	}
}

// Close keeps robots out of cells. One that is already cleared into them is asked to stop, and may be too
// close to do so; one that stands on them may drive out.
func (c *Coordinator) Close(cells []warehouse.Cell) error {
	return c.changeClosed(cells, "cells_closed", sortedCells(slices.Concat(c.record.Closed, cells)))
}

// Reopen undoes Close. A cell that is not closed is ignored.
func (c *Coordinator) Reopen(cells []warehouse.Cell) error {
	sorted := sortedCells(slices.Clone(cells))
	return c.changeClosed(cells, "cells_reopened", slices.DeleteFunc(slices.Clone(c.record.Closed), func(cell warehouse.Cell) bool {
		_, found := slices.BinarySearchFunc(sorted, cell, compareCells)
		return found
	}))
}

func (c *Coordinator) changeClosed(named []warehouse.Cell, kind string, closed []warehouse.Cell) error {
	if len(named) == 0 {
		return refuse(Invalid, "no cell is named")
	}
	if err := c.checkCells(named); err != nil || len(closed) == len(c.record.Closed) {
		return err
	}
	message := fmt.Sprintf("closed cells: %d", len(closed))
	if reopened := len(c.record.Closed) - len(closed); reopened > 0 {
		message = fmt.Sprintf("reopened cells: %d; still closed: %d", reopened, len(closed))
	}
	c.record.Closed, c.unsaved.fleet = closed, true
	c.updateClosed()
	c.notices = append(c.notices, Notice{Severity: Info, Kind: kind, Message: message})
	return nil
}

func (c *Coordinator) checkCells(cells []warehouse.Cell) error {
	for _, cell := range cells {
		if !c.floor.IsOpen(cell) {
			return refuse(Invalid, "cell %v is a wall or off the floor", cell)
		}
	}
	return nil
}

func compareCells(a, b warehouse.Cell) int { return cmp.Or(a.Y-b.Y, a.X-b.X) }

func sortedCells(cells []warehouse.Cell) []warehouse.Cell {
	slices.SortFunc(cells, compareCells)
	return slices.Compact(cells)
}

func checkName(what, name string) error {
	if name == "" || len(name) > longestName || !utf8.ValidString(name) {
		return refuse(Invalid, "%s must be 1 to %d bytes of UTF-8 text", what, longestName)
	}
	return nil
}
