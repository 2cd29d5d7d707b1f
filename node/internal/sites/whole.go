package sites

import (
	"cmp"
	"errors"

	"crest/node/fleet"
	"crest/node/internal/rosname"
	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// standing is the edited site as it stands, with the places of the file's entries.
func (e *editor) standing() *warehouse.Scenario {
	site := Contents{e.site, e.state}.Standing()
	robots, shelves := byName(e.site.Robots, robotName), byName(e.site.Shelves, shelfName)
	for i, r := range site.Robots {
		if entry := robots[r.Name]; entry != nil {
			site.Robots[i].Source = entry.Source
		}
	}
	for i, s := range site.Shelves {
		if entry := shelves[s.Name]; entry != nil {
			site.Shelves[i].Source = entry.Source
		}
	}
	return site
}

// checkWhole holds the result to all that a new site is held to. A fault that the store had before bars no edit.
func (e *editor) checkWhole() {
	before, after := pinned(e.stored.Standing(), e.stored.State), pinned(e.standing(), e.state)
	if e.lacksRobots {
		e.withoutMoves(after)
	}
	if err := rosname.Check(after.Robots); err != nil && rosname.Check(e.site.Robots) == nil {
		e.conflictsOf(err, "robots")
	}
	addStops(before, e.stored.State)
	addStops(after, e.state)
	if planner.Check(before) != nil {
		// An area that is overbooked, say, must not hide what else is wrong.
		mend(before, nil)
		mend(after, nil)
	}
	if e.toldOfWhole || e.lacksRobots && len(after.Robots) == 0 {
		return
	}
	if err := planner.Check(after); err != nil && planner.Check(before) == nil {
		e.conflictsOf(err, "grid")
	} else if i := impossible(e.site.Floor, e.state); i != live.None && impossible(before.Floor, e.stored.State) == live.None {
		s := after.Shelves[i]
		e.conflict(cmp.Or(s.Source, e.source("grid", wholeKey)), "shelf %q would have no way from %s to %s past the walls, the homes and the other shelves",
			s.Name, after.Floor.Describe(s.At), after.Floor.Describe(e.state.Shelves[i].Goal))
	}
}

// pinned gives the robots of a site as it stands their homes, so that no other is chosen for one that cannot stay.
func pinned(site *warehouse.Scenario, state *fleet.State) *warehouse.Scenario {
	for i, r := range state.Robots {
		if !r.Parks {
			site.Robots[i].Home = &r.Home
		}
	}
	return site
}

// addStops has each cell to which a robot was sent count as one more home.
func addStops(site *warehouse.Scenario, state *fleet.State) {
	starts := newCellSet(site.Floor, site.Floor.IsOpen)
	starts.add(convert(site.Robots, func(r warehouse.Robot) warehouse.Cell { return r.At })...)
	for _, r := range state.Robots {
		if r.SentTo != nil && (r.Parks || *r.SentTo != r.Home) {
			site.Robots = append(site.Robots, warehouse.Robot{Name: r.Name + ", where it is sent", At: starts.take(*r.SentTo), Home: r.SentTo})
		}
	}
}

func (e *editor) checkLoads() {
	if _, err := fleet.Restore(e.site.Floor, e.state, e.Fleet); err != nil {
		e.conflictsOf(err, "pitch")
	}
}

// conflictsOf takes each fault in err. One that has no place gets that of a key.
func (e *editor) conflictsOf(err error, key string) {
	for _, fault := range faultsIn(err) {
		if input := (*warehouse.InputError)(nil); errors.As(fault, &input) {
			e.conflict(cmp.Or(input.Source, e.source(key, wholeKey)), "with everything where the store has it, %s", input.Reason)
		} else {
			e.conflict(e.source(key, wholeKey), "%v", fault)
		}
	}
}

// impossible returns the number of a shelf that could never reach its goal, or live.None.
func impossible(floor *warehouse.Floor, state *fleet.State) int {
	var homes []warehouse.Cell
	for _, r := range state.Robots {
		homes = append(homes, holdsOf(&r)...)
	}
	goals := convert(state.Shelves, func(s fleet.ShelfRecord) warehouse.Cell { return s.Goal })
	return live.Impossible(floor, homes, standingCells(floor, state), goals)
}
