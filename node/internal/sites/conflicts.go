package sites

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/node/internal/missions"
	"crest/node/internal/rosname"
	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// use is a way in which a robot or a shelf needs a cell.
type use uint8

const (
	// driven is a cell of a robot's clearance, carried that of a loaded one's, and left that of one that is gone from the file.
	driven use = iota
	carried
	left
	home
	rests
	mayRest
	goal
)

// wordings take a name and finish "the cell is ...".
var wordings = [...]string{
	driven:  "where robot %q is, or is cleared to drive",
	carried: "where loaded robot %q is, or is cleared to drive",
	left:    "where robot %q may be until it is marked as removed",
	home:    "the home of robot %q",
	rests:   "where shelf %q stands",
	mayRest: "where shelf %q may stand",
	goal:    "the goal of shelf %q",
}

// clashes lists, for each use, those of another robot or shelf that cannot share its cell. Each pair is there once.
var clashes = [...][]use{
	driven:  {driven, carried, left},
	carried: {home, rests},
	left:    {home, rests, goal},
	home:    {home, rests, mayRest, goal},
	rests:   {rests, mayRest},
	mayRest: {},
	goal:    {goal},
}

type claim struct {
	use  use
	name string
	cell warehouse.Cell
	// edited is true if the entry of its robot or shelf has changed, which is at source.
	edited bool
	source string
}

func (c claim) String() string { return fmt.Sprintf(wordings[c.use], c.name) }

func (c claim) clashesWith(other claim) bool {
	// A robot may be on its own home, but not with a shelf.
	own := c.name == other.name && (c.use <= home) == (other.use <= home) && c.use != carried && other.use != carried
	return !own && (c.edited || other.edited) && (slices.Contains(clashes[c.use], other.use) || slices.Contains(clashes[other.use], c.use))
}

func (e *editor) claims() (all []claim) {
	add := func(sources map[string]string, name string, use use, cells ...warehouse.Cell) {
		source, edited := sources[name]
		for _, cell := range cells {
			all = append(all, claim{use, name, cell, edited, source})
		}
	}
	for _, r := range e.state.Robots {
		add(e.robotSources, r.Name, home, r.Home)
		if r.Reach = nil; r.Load == "" {
			add(e.robotSources, r.Name, driven, cellsOf(&r)...)
		} else {
			add(nil, r.Name, carried, cellsOf(&r)...)
		}
	}
	for _, r := range e.dropped {
		r.Reach = nil
		add(nil, r.Name, left, cellsOf(&r)...)
	}
	handlers := handlersOf(e.state)
	for _, s := range e.state.Shelves {
		if handlers[s.Name].Load != s.Name {
			add(e.shelfSources, s.Name, rests, s.At)
		}
		add(nil, s.Name, mayRest, s.MayRest...)
		add(e.shelfSources, s.Name, goal, s.Goal)
	}
	return all
}

// checkCells finds what the edit puts in a wall, or in another's way. It says each thing once for a cell.
func (e *editor) checkCells() {
	type subject struct {
		cell        warehouse.Cell
		first, then string
	}
	earlier, told := map[warehouse.Cell][]claim{}, map[subject]bool{}
	tell := func(about subject, source, format string, args ...any) {
		if !told[about] {
			told[about] = true
			e.conflict(source, format, args...)
		}
	}
	floor := e.site.Floor
	for _, c := range e.claims() {
		if !floor.Contains(c.cell) {
			tell(subject{c.cell, c.name, ""}, e.source("grid", wholeKey), "%v is off the floor, but is %v", c.cell, c)
		} else if !floor.IsOpen(c.cell) {
			tell(subject{c.cell, c.name, ""}, e.source("grid", c.cell.Y), "%v is a wall, but is %v", c.cell, c)
		}
		for _, other := range earlier[c.cell] {
			if c.clashesWith(other) {
				tell(subject{c.cell, other.name, c.name}, cmp.Or(c.source, other.source), "%v would be both %v, and %v", c.cell, other, c)
			}
		}
		earlier[c.cell] = append(earlier[c.cell], c)
	}
}

// checkWhole holds the result to all that a new site is held to. A fault that the store had before bars no edit.
func (e *editor) checkWhole(stored Contents) {
	before, after := stored.Standing(), Contents{e.site, e.state}.Standing()
	robots, shelves := byName(e.site.Robots, robotName), byName(e.site.Shelves, shelfName)
	for i, r := range after.Robots {
		if entry := robots[r.Name]; entry != nil {
			after.Robots[i].Source = entry.Source
		}
	}
	for i, s := range after.Shelves {
		if entry := shelves[s.Name]; entry != nil {
			after.Shelves[i].Source = entry.Source
		}
	}
	if err := rosname.Check(after.Robots); err != nil && rosname.Check(e.site.Robots) == nil {
		e.conflictsOf(err, "robots")
	}
	if err := planner.Check(after); err != nil && planner.Check(before) == nil {
		e.conflictsOf(err, "grid")
	} else if s := impossible(after); s != nil && impossible(before) == nil {
		e.conflict(cmp.Or(s.Source, e.source("grid", wholeKey)),
			"shelf %q would have no way from %v to %v past the walls, the homes and the other shelves", s.Name, s.At, s.Goal())
	}
	e.checkWaysHome()
	if _, err := fleet.Restore(e.site.Floor, e.state, e.Fleet); err != nil {
		e.conflictsOf(err, "pitch")
	}
}

// conflictsOf takes each fault in err. One that has no place gets that of a key.
func (e *editor) conflictsOf(err error, key string) {
	var input *warehouse.InputError
	if joined, isList := err.(interface{ Unwrap() []error }); isList {
		for _, err := range joined.Unwrap() {
			e.conflictsOf(err, key)
		}
	} else if errors.As(err, &input) {
		e.conflict(cmp.Or(input.Source, e.source(key, wholeKey)), "with everything where the store has it, %s", input.Reason)
	} else {
		e.conflict(e.source(key, wholeKey), "%v", err)
	}
}

// impossible returns a shelf that could never reach its goal, or nil.
func impossible(site *warehouse.Scenario) *warehouse.Shelf {
	var homes, starts, goals []warehouse.Cell
	for _, r := range site.Robots {
		homes = append(homes, r.At)
	}
	for _, s := range site.Shelves {
		starts, goals = append(starts, s.At), append(goals, s.Goal())
	}
	if s := live.Impossible(site.Floor, homes, starts, goals); s != live.None {
		return &site.Shelves[s]
	}
	return nil
}

// checkWaysHome finds robots that new walls shut in, which the site alone does not show as it has them on their homes.
func (e *editor) checkWaysHome() {
	was, now := roomsOf(e.old.Floor), roomsOf(e.site.Floor)
	for _, r := range e.state.Robots {
		if len(r.Clearance) == 0 || e.state.Fleet.Behind != "" {
			continue
		}
		source, edited := e.robotSources[r.Name]
		if at := r.Clearance[0].Cell; now(at) != now(r.Home) && (edited || was(at) == was(r.Home)) {
			e.conflict(cmp.Or(source, e.source("grid", at.Y)), "robot %q is on %v, and would have no way to its home %v", r.Name, at, r.Home)
		}
	}
}

// roomsOf numbers the connected parts of a floor from 1. A wall is in room 0.
func roomsOf(floor *warehouse.Floor) func(warehouse.Cell) int {
	rooms := make([]int, floor.Width()*floor.Height())
	for start := range rooms {
		for todo := []warehouse.Cell{{X: start % floor.Width(), Y: start / floor.Width()}}; len(todo) > 0; todo = todo[1:] {
			if c := todo[0]; floor.IsOpen(c) && rooms[c.Y*floor.Width()+c.X] == 0 {
				rooms[c.Y*floor.Width()+c.X] = start + 1
				beside := missions.Beside(c)
				todo = append(todo, beside[:]...)
			}
		}
	}
	return func(c warehouse.Cell) int {
		if !floor.Contains(c) {
			return 0
		}
		return rooms[c.Y*floor.Width()+c.X]
	}
}
