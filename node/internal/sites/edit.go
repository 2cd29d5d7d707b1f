package sites

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Options are what Apply needs besides the two sites and the state.
type Options struct {
	// Fleet is the configuration under which the result must load.
	Fleet fleet.Config
	// AcceptFrame is a person's word that the cells now lie where the file's pitch and origin put them.
	AcceptFrame bool
	// Source returns the place in the file of a top-level key, or of an item of its list if that is not negative. It may be nil.
	Source func(key string, item int) string
}

// Edit is the outcome of a change to a site's file.
type Edit struct {
	// Contents are what to store. They are empty if there are conflicts.
	Contents
	// Differs is false if the store already holds them.
	Differs bool
	// Changes say in words what is applied, or would be but for the conflicts.
	Changes   []string
	Conflicts []*warehouse.InputError
}

// Err lists the conflicts, or is nil.
func (e *Edit) Err() error {
	var all []error
	for _, conflict := range e.Conflicts {
		all = append(all, conflict)
	}
	return errors.Join(all...)
}

// editor applies the difference between two sites to a copy of the state.
type editor struct {
	Edit
	Options
	stored Contents
	// old is the stored site with its walls and entries renumbered by shifted, as the state is. Only stored has its markings.
	old, site *warehouse.Scenario
	shifted   warehouse.Cell
	state     *fleet.State
	// job has the file's new moves.
	job fleet.JobRequest
	// dropped are the robots that have left the file, and are not known to have left the floor.
	dropped []fleet.RobotRecord
	// robotSources and shelfSources have the places of the entries that changed.
	robotSources, shelfSources map[string]string
	// disputed has the names that conflicts give. partial is true once the state lacks those robots and shelves.
	disputed map[string]bool
	partial  bool
	// lacksRobots is true if any robot is among those, and toldOfWhole if the faults of the site as it stands are listed.
	lacksRobots, toldOfWhole bool
}

// Apply applies what differs between the stored site and a well-formed new one to the stored state. It changes neither.
func Apply(stored Contents, site *warehouse.Scenario, options Options) Edit {
	switch {
	case stored.Site != nil && bytes.Equal(Encode(stored.Site), Encode(site)):
		return Edit{Contents: Contents{site, stored.State}}
	case stored.State == nil:
		return Edit{Contents: Contents{Site: site}, Differs: true}
	case stored.Site == nil:
		return adopt(stored.State, site)
	}
	if _, err := fleet.Restore(stored.Site.Floor, stored.State, fleet.DefaultConfig()); err != nil {
		return Edit{Conflicts: []*warehouse.InputError{{Reason: err.Error()}}}
	}
	e := &editor{
		Options: options, stored: stored, old: stored.Site, site: site, state: clone(stored.State),
		robotSources: map[string]string{}, shelfSources: map[string]string{}, disputed: map[string]bool{},
	}
	// A new key of a site gets a step here. The checks come last, as one change may make room for another.
	e.run(e.editFrame, e.editWalls, e.editMarkings, e.editRobots, e.editVehicles, e.editShelves, e.editTrips, e.editStations, e.addJob,
		e.checkCells, e.checkClearances)
	// Each later stage needs a state without what the earlier ones have found fault with.
	e.run(e.setAside, e.tidy, e.chooseHomes)
	if e.run(e.setAside, e.settleUnchosen, e.checkWhole, e.checkWaysHome, e.checkQueuedWays); len(e.Conflicts) > 0 {
		return e.Edit
	}
	if e.checkLoads(); len(e.Conflicts) > 0 {
		return e.Edit
	}
	e.Contents, e.Differs = Contents{site, e.state}, true
	return e.Edit
}

// adopt gives a site to a store of the first release, which could be told to ignore an edit.
func adopt(state *fleet.State, site *warehouse.Scenario) Edit {
	edit := Edit{Contents: Contents{site, state}, Differs: true, Changes: []string{"the store keeps the site from now on, so it can be edited"}}
	var absent []string
	robots, shelves := byName(state.Robots, robotRecordName), byName(state.Shelves, shelfRecordName)
	for _, r := range site.Robots {
		if robots[r.Name] == nil {
			absent = append(absent, "robot "+r.Name)
		}
	}
	for _, s := range site.Shelves {
		if shelves[s.Name] == nil {
			absent = append(absent, "shelf "+s.Name)
		}
	}
	if len(absent) > 0 {
		edit.Changes = append(edit.Changes, "these are not in the store, and stay out of it until they are added: "+some(absent))
	}
	return edit
}

func (e *editor) run(steps ...func()) {
	for _, step := range steps {
		step()
	}
}

// change says nothing of what follows from a partial state.
func (e *editor) change(format string, args ...any) {
	if !e.partial {
		e.Changes = append(e.Changes, fmt.Sprintf(format, args...))
	}
}

// keepDeleted is for a changed entry of what was deleted while the node ran. Only a new entry adds it again.
func (e *editor) keepDeleted(kind, name string) {
	e.change("%s %s stays deleted, though its entry has changed; if it is back, use crest %[1]s add", kind, name)
}

func (e *editor) conflict(source, format string, args ...any) {
	e.dispute(args)
	e.Conflicts = append(e.Conflicts, &warehouse.InputError{Source: source, Reason: fmt.Sprintf(format, args...)})
}

// wholeKey is the item that stands for a key itself.
const wholeKey = -1

func (e *editor) source(key string, item int) string {
	if e.Source == nil {
		return ""
	}
	return e.Source(key, item)
}

// tidy drops what the state still says of cells and robots that are gone.
func (e *editor) tidy() {
	floor := e.site.Floor
	isWall := func(cell warehouse.Cell) bool { return !floor.IsOpen(cell) }
	record := e.state.Fleet
	for _, r := range e.dropped {
		record.Closed = append(record.Closed, cellsOf(&r)...)
	}
	record.Closed = slices.DeleteFunc(record.Closed, isWall)
	for i := range e.state.Robots {
		r := &e.state.Robots[i]
		if r.Reach = slices.DeleteFunc(r.Reach, isWall); r.Parks && (isWall(r.Home) || !floor.MayStop(r.Home)) {
			r.Home = newCellSet(floor, floor.MayStop).take(r.Home)
		}
	}
	handlers, robots := handlersOf(e.state), byName(e.state.Robots, robotRecordName)
	for i := range e.state.Shelves {
		s := &e.state.Shelves[i]
		if isWall(s.At) {
			// It is carried, and a cancel would send it back there.
			s.At = handlers.cellOf(s)
		}
		if robots[s.Defeated] == nil {
			s.Defeated = ""
		}
	}
	renumber(e.state)
}
