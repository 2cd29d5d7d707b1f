package sites

import (
	"cmp"
	"fmt"
	"slices"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// use is a way in which a robot or a shelf needs a cell.
type use uint8

const (
	// driven is a cell of a robot's clearance, carried that of a loaded one's, and left that of one that is gone from the file.
	driven use = iota
	carried
	left
	sent
	home
	rests
	mayRest
	// A shelf is to be put on each of these: its goal, where it is cleared to be placed, and a queued job's goal for it.
	goal
	placed
	awaited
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
	sent:    "where robot %q is sent",
	placed:  "where a robot is cleared to put shelf %q",
	awaited: "where a queued job takes shelf %q",
}

// clashes lists, for each use, those of another robot or shelf that cannot share its cell. Each pair is there once.
var clashes = [...][]use{
	driven:  {driven, carried, left},
	carried: {sent, home, rests},
	left:    {home, rests, goal},
	sent:    {home, rests, mayRest, goal, awaited},
	home:    {home, rests, mayRest, goal, awaited},
	rests:   {rests, mayRest},
	mayRest: {},
	goal:    {goal},
	placed:  {},
	awaited: {},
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
		if !r.Parks {
			add(e.robotSources, r.Name, home, r.Home)
		}
		if r.SentTo != nil {
			add(nil, r.Name, sent, *r.SentTo)
		}
		if last := len(r.Clearance) - 1; last > 0 && r.Clearance[last].Action == drive.Place {
			add(nil, r.Load, placed, r.Clearance[last].Cell)
		}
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
	e.claimForShelves(add)
	return all
}

func (e *editor) claimForShelves(add func(sources map[string]string, name string, use use, cells ...warehouse.Cell)) {
	handlers := handlersOf(e.state)
	for _, s := range e.state.Shelves {
		if handlers[s.Name].Load != s.Name {
			add(e.shelfSources, s.Name, rests, s.At)
		}
		if add(nil, s.Name, mayRest, s.MayRest...); !s.Unchosen {
			add(e.shelfSources, s.Name, goal, s.Goal)
		}
	}
	for _, job := range e.state.Jobs {
		for _, move := range movesOf(&job) {
			if job.State == fleet.JobQueued && move.To != nil {
				add(nil, move.Shelf, awaited, *move.To)
			}
		}
	}
}

// checkCells finds what the edit puts in a wall, against a rule, or in another's way. It says each thing once for a cell.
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
		} else if source, fault := e.checkRules(c); fault != "" {
			tell(subject{c.cell, c.name, ""}, source, "%s %s, but is %v", floor.Describe(c.cell), fault, c)
		}
		for _, other := range earlier[c.cell] {
			if c.clashesWith(other) {
				tell(subject{c.cell, other.name, c.name}, cmp.Or(c.source, other.source), "%s would be both %v, and %v", floor.Describe(c.cell), other, c)
			}
		}
		earlier[c.cell] = append(earlier[c.cell], c)
	}
}

// checkRules finds a claim that a new rule forbids, or a new claim that an old one does.
func (e *editor) checkRules(c claim) (source, fault string) {
	floor, was := e.site.Floor, e.stored.Site.Floor
	before := warehouse.Cell{X: c.cell.X - e.shifted.X, Y: c.cell.Y - e.shifted.Y}
	switch {
	case (c.use == home || c.use == sent) && !floor.MayStop(c.cell) && (c.edited || was.MayStop(before)):
		what, source := e.ruleOn(c.cell, true)
		return cmp.Or(source, c.source), "belongs to " + what + ", where no robot may stop"
	case c.use >= goal && !floor.MayPlace(c.cell) && (c.edited || was.MayPlace(before)):
		what, source := e.ruleOn(c.cell, false)
		return cmp.Or(source, c.source), "belongs to " + what + ", where no shelf may be put down"
	case c.use < goal && barsFromStation(floor, c.cell, c.use) && !barsFromStation(was, before, c.use):
		what, source := e.ruleOn(c.cell, false)
		return source, "belongs to " + what + ", which must be clear when it is set up"
	}
	return "", ""
}
