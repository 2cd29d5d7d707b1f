package fleet

import (
	"strings"
	"unicode"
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
func (c *Coordinator) Close(cells []warehouse.Cell) error { return c.setShut(cells, true) }

// Reopen undoes Close. A cell that is not closed is ignored.
func (c *Coordinator) Reopen(cells []warehouse.Cell) error { return c.setShut(cells, false) }

func (c *Coordinator) setShut(cells []warehouse.Cell, shut bool) error {
	if len(cells) == 0 {
		return c.refuse(Invalid, "no cell is named")
	}
	if err := c.checkCells(cells); err != nil {
		return err
	}
	changed, total := c.ledger.SetShut(cells, shut)
	if len(changed) == 0 {
		return nil
	}
	verb := "reopened"
	if shut {
		verb = "closed"
	}
	named := firstFew(changed, func(cell warehouse.Cell) string { return c.sprintf("%v", cell) })
	c.tell(Notice{Kind: "cells_" + verb, Cell: &changed[0]}, "%s %s; closed cells: %d", verb, named, total)
	c.unsaved.fleet, c.liaison.news.closures = true, true
	return nil
}

func (c *Coordinator) checkCells(cells []warehouse.Cell) error {
	for _, cell := range cells {
		if !c.floor.IsOpen(cell) {
			return c.refuse(Invalid, "cell %v is a wall or off the floor", cell)
		}
	}
	return nil
}

// checkName is for new names only, so that a store opens whatever names it holds.
func checkName(what, name string) error {
	if name == "" || len(name) > longestName || !utf8.ValidString(name) {
		return refuse(Invalid, "%s must be 1 to %d bytes of UTF-8 text", what, longestName)
	}
	if strings.ContainsFunc(name, unicode.IsControl) {
		return refuse(Invalid, "%s must have no line break or other control character, but is %q", what, name)
	}
	return nil
}
