package sites

import (
	"fmt"
	"math"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// samePlace is how far, in cells, rounding in a file may move a cell.
const samePlace = 1e-3

// editFrame deals with cells that lie elsewhere in the map frame than before. A new row does that too,
// as rows count from the top and the origin is at the bottom.
func (e *editor) editFrame() {
	was, now := e.old.Floor, e.site.Floor
	shift, onGrid := shiftOf(was, now)
	switch {
	case onGrid && shift == warehouse.Cell{}:
	case onGrid && e.robotsMovedBy(shift):
		e.shift(shift)
		e.change("every cell is renumbered by %v, and keeps its place on the map", shift)
	case !e.AcceptFrame:
		source, cause := e.describeFrame()
		e.conflict(source, "%s, so every cell lies elsewhere on the map; if robots and shelves stand on their cells as those now lie, add --accept-frame", cause)
	default:
		source, cause := e.describeFrame()
		for _, r := range e.state.Robots {
			if len(r.Clearance) > 1 {
				e.conflict(source, "robot %q may still be driving by the old pitch and origin; pause the fleet before you stop the node", r.Name)
			}
		}
		e.state.Fleet.Assembled = false
		e.change("%s; nothing moves until every robot has reported from its cell", cause)
	}
}

// shiftOf returns what to add to a cell of one floor to get the cell of another in the same place, if one sum serves all.
func shiftOf(was, now *warehouse.Floor) (shift warehouse.Cell, onGrid bool) {
	x, y := now.Locate(was.Centre(warehouse.Cell{}))
	shift = warehouse.Cell{X: int(math.Round(x)), Y: int(math.Round(y))}
	for _, corner := range []warehouse.Cell{{}, {X: was.Width()}, {Y: was.Height()}} {
		x, y := now.Locate(was.Centre(corner))
		if math.Hypot(x-float64(corner.X+shift.X), y-float64(corner.Y+shift.Y)) > samePlace {
			return shift, false
		}
	}
	return shift, true
}

func plus(cell, shift warehouse.Cell) warehouse.Cell {
	return warehouse.Cell{X: cell.X + shift.X, Y: cell.Y + shift.Y}
}

func shifted(cell *warehouse.Cell, by warehouse.Cell) *warehouse.Cell {
	if cell == nil {
		return nil
	}
	moved := plus(*cell, by)
	return &moved
}

// robotsMovedBy tells a floor that has grown at the top or the left from one that lies elsewhere: most robots are renumbered with it.
func (e *editor) robotsMovedBy(shift warehouse.Cell) bool {
	votes, before := 0, byName(e.old.Robots, robotName)
	for _, r := range e.site.Robots {
		if was := before[r.Name]; was != nil && plus(was.At, shift) == r.At {
			votes++
		} else if was != nil {
			votes--
		}
	}
	return votes > 0
}

func (e *editor) describeFrame() (source, cause string) {
	was, now := e.old.Floor.Frame, e.site.Floor.Frame
	origin := func(f warehouse.Frame) string { return fmt.Sprintf("[%.10g, %.10g, %.10g]", f.X, f.Y, f.Yaw) }
	switch {
	case was.Pitch != now.Pitch:
		return e.source("pitch", wholeKey), fmt.Sprintf("the pitch was %g m and is %g m", was.Pitch, now.Pitch)
	case was != now:
		return e.source("origin", wholeKey), fmt.Sprintf("the origin was %s and is %s", origin(was), origin(now))
	}
	grown := e.site.Floor.Height() - e.old.Floor.Height()
	sin, cos := math.Sincos(now.Yaw)
	now.X, now.Y = now.X+float64(grown)*now.Pitch*sin, now.Y-float64(grown)*now.Pitch*cos
	return e.source("grid", wholeKey), fmt.Sprintf("the floor had %d rows and has %d, and its origin is still its bottom-left corner (origin: %s would keep the top row in its place)",
		e.old.Floor.Height(), e.site.Floor.Height(), origin(now))
}

// shift renumbers every cell of the state, and of the old site's robots and shelves.
func (e *editor) shift(by warehouse.Cell) {
	eachCell(e.state, func(cell *warehouse.Cell) { *cell = plus(*cell, by) })
	old := *e.old
	old.Robots, old.Shelves = slices.Clone(old.Robots), slices.Clone(old.Shelves)
	for i := range old.Robots {
		r := &old.Robots[i]
		r.At, r.Home = plus(r.At, by), shifted(r.Home, by)
	}
	for i := range old.Shelves {
		s := &old.Shelves[i]
		s.At, s.To = plus(s.At, by), shifted(s.To, by)
	}
	old.Floor = warehouse.NewFloor(e.site.Floor.Width(), e.site.Floor.Height())
	for y := range old.Floor.Height() {
		for x := range old.Floor.Width() {
			old.Floor.SetWall(warehouse.Cell{X: x, Y: y}, !e.old.Floor.IsOpen(warehouse.Cell{X: x - by.X, Y: y - by.Y}))
		}
	}
	e.old, e.shifted = &old, by
}

// eachCell visits every cell that a state names.
func eachCell(state *fleet.State, visit func(*warehouse.Cell)) {
	list := func(cells []warehouse.Cell) {
		for i := range cells {
			visit(&cells[i])
		}
	}
	notice := func(n *fleet.Notice) {
		if n != nil && n.Cell != nil {
			visit(n.Cell)
		}
	}
	list(state.Fleet.Closed)
	for _, event := range state.Events {
		if event.Cell != nil {
			visit(event.Cell)
		}
	}
	for i := range state.Robots {
		r := &state.Robots[i]
		if visit(&r.Home); r.SentTo != nil {
			visit(r.SentTo)
		}
		list(r.Reach)
		notice(r.LiftAlarm)
		if notice(r.Inspection); r.Turntable != nil {
			notice(r.Turntable.Alarm)
		}
		for i := range r.Clearance {
			visit(&r.Clearance[i].Cell)
		}
	}
	for i := range state.Shelves {
		s := &state.Shelves[i]
		visit(&s.At)
		visit(&s.Goal)
		list(s.MayRest)
		if notice(s.Inspection); s.Turn != nil {
			visit(&s.Turn.At)
		}
	}
	for _, job := range state.Jobs {
		for i := range job.Moves {
			visit(&job.Moves[i].To)
		}
		for _, trip := range job.Trips {
			if trip.To != nil {
				visit(trip.To)
			}
		}
	}
}

func (e *editor) editWalls() {
	was, now := e.old.Floor, e.site.Floor
	if was.Width() != now.Width() || was.Height() != now.Height() {
		e.change("the floor has %d x %d cells, and had %d x %d", now.Width(), now.Height(), was.Width(), was.Height())
	}
	var walled, opened []warehouse.Cell
	for y := range now.Height() {
		for x := range now.Width() {
			switch cell := (warehouse.Cell{X: x, Y: y}); {
			case was.IsOpen(cell) && !now.IsOpen(cell):
				walled = append(walled, cell)
			case !was.IsOpen(cell) && now.IsOpen(cell):
				opened = append(opened, cell)
			}
		}
	}
	if len(walled) > 0 {
		e.change("new walls: %s", some(walled))
	}
	if len(opened) > 0 {
		e.change("new floor: %s", some(opened))
	}
}

// some words a list that may be long.
func some[T any](list []T) string {
	const named = 8
	text := fmt.Sprint(list[0])
	for _, item := range list[1:min(len(list), named)] {
		text += fmt.Sprint(", ", item)
	}
	if len(list) > named {
		text += fmt.Sprintf(" and %d more", len(list)-named)
	}
	return text
}
