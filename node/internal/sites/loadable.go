package sites

import (
	"errors"
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner"
	"crest/planner/warehouse"
)

// mendingRounds bounds the checks of a site, each of which names only its first faults.
const mendingRounds = 100

// Loadable is Standing, less what a fleet can put up with and a scenario cannot: a move to an area that is full,
// or a thing that a person has put where no way leads. omitted says what it leaves out, queued jobs and visits included.
func (c Contents) Loadable() (site *warehouse.Scenario, omitted []string) {
	if site = c.Standing(); c.State == nil {
		return site, nil
	}
	robots, shelves := mend(site, convert(c.State.Robots, func(r fleet.RobotRecord) warehouse.Cell { return r.Home }))
	var queued []uint64
	for _, job := range c.State.Jobs {
		if job.State == fleet.JobQueued {
			queued = append(queued, job.ID)
		}
	}
	if len(queued) > 0 {
		omitted = append(omitted, "queued jobs: "+some(queued))
	}
	omitted = append(omitted, c.omittedOfStations()...)
	if len(shelves) > 0 {
		omitted = append(omitted, "the goals of shelves that have no way or no room: "+some(shelves))
	}
	if len(robots) > 0 {
		omitted = append(omitted, "the present cells of robots that have no way home: "+some(robots))
	}
	return site, omitted
}

// mend changes the entries that keep a site from passing the check, and names them. Such a robot starts on its
// fallback, if there are any, and such a shelf ends on the nearest cell that it may.
func mend(site *warehouse.Scenario, fallbacks []warehouse.Cell) (robots, shelves []string) {
	mended := map[string]bool{}
	for range mendingRounds {
		faulty := faultsOf(site)
		// What is still at fault after being mended is past help.
		badRobots := slices.DeleteFunc(indexesOf(faulty, "robot", len(fallbacks)), func(i int) bool { return mended[tag("robot", i)] })
		badShelves := slices.DeleteFunc(append(indexesOf(faulty, "shelf", len(site.Shelves)), surplus(site)...), func(i int) bool { return mended[tag("shelf", i)] })
		if len(badRobots)+len(badShelves) == 0 {
			break
		}
		slices.Sort(badShelves)
		badShelves = slices.Compact(badShelves)
		starts := newCellSet(site.Floor, site.Floor.IsOpen)
		starts.add(convert(site.Robots, func(r warehouse.Robot) warehouse.Cell { return r.At })...)
		for _, i := range badRobots {
			if r := &site.Robots[i]; r.At != fallbacks[i] {
				r.At, robots = starts.take(fallbacks[i]), append(robots, r.Name)
			}
			mended[tag("robot", i)] = true
		}
		ground(site, badShelves)
		for _, i := range badShelves {
			mended[tag("shelf", i)], shelves = true, append(shelves, site.Shelves[i].Name)
		}
	}
	return robots, append(shelves, groundAllIfNeeded(site)...)
}

// groundAllIfNeeded drops every move, and names the shelves, if a site passes the check only so. When most moves lie
// in a corner that a home shuts off, the check takes that for the floor and blames the robots.
func groundAllIfNeeded(site *warehouse.Scenario) []string {
	if planner.Check(site) == nil {
		return nil
	}
	var moving []int
	for i := range site.Shelves {
		if hasTo(&site.Shelves[i]) {
			moving = append(moving, i)
		}
	}
	still := warehouse.Scenario{Floor: site.Floor, Robots: site.Robots, Shelves: slices.Clone(site.Shelves)}
	if ground(&still, moving); planner.Check(&still) != nil {
		return nil
	}
	site.Shelves = still.Shelves
	return convert(moving, func(i int) string { return site.Shelves[i].Name })
}

func tag(kind string, index int) string { return fmt.Sprint(kind, " ", index) }

func indexesOf(tags map[string]bool, kind string, count int) (indexes []int) {
	for i := 0; i < count && len(tags) > 0; i++ {
		if tags[tag(kind, i)] {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// faultsOf has the tags of the entries that the check names.
func faultsOf(site *warehouse.Scenario) map[string]bool {
	tagged := warehouse.Scenario{Floor: site.Floor, Robots: slices.Clone(site.Robots), Shelves: slices.Clone(site.Shelves)}
	for i := range tagged.Robots {
		tagged.Robots[i].Source = tag("robot", i)
	}
	for i := range tagged.Shelves {
		tagged.Shelves[i].Source = tag("shelf", i)
	}
	tags := map[string]bool{}
	for _, fault := range faultsIn(planner.Check(&tagged)) {
		if input := (*warehouse.InputError)(nil); errors.As(fault, &input) {
			tags[input.Source] = true
		}
	}
	return tags
}

// faultsIn takes joined errors apart.
func faultsIn(err error) (faults []error) {
	if joined, isList := err.(interface{ Unwrap() []error }); isList {
		for _, err := range joined.Unwrap() {
			faults = append(faults, faultsIn(err)...)
		}
	} else if err != nil {
		faults = append(faults, err)
	}
	return faults
}

// freeGoals are the cells on which one more shelf of a site could end, if some had no goals.
func freeGoals(site *warehouse.Scenario, without []int) *cellSet {
	goals := newCellSet(site.Floor, site.Floor.MayPlace)
	for _, r := range site.Robots {
		if r.Home != nil {
			goals.add(*r.Home)
		} else if !site.Floor.HasParking() {
			goals.add(r.At)
		}
	}
	for i, s := range site.Shelves {
		if _, left := slices.BinarySearch(without, i); !left && s.Area == "" {
			goals.add(s.Goal())
		}
	}
	return goals
}

// surplus lists the shelves for which their areas have no room. The check names only the first for each area.
func surplus(site *warehouse.Scenario) (shelves []int) {
	goals, room := freeGoals(site, nil), map[string]int{}
	for i, s := range site.Shelves {
		area := site.Floor.AreaNamed(s.Area)
		if area == nil {
			continue
		}
		if _, counted := room[s.Area]; !counted {
			free := map[warehouse.Cell]bool{}
			for cell := range area.Cells() {
				if goals.isFree(cell) {
					free[cell] = true
				}
			}
			room[s.Area] = len(free)
		}
		if room[s.Area]--; room[s.Area] < 0 {
			shelves = append(shelves, i)
		}
	}
	return shelves
}

// ground gives some shelves, in rising order, the goals that need the least carrying.
func ground(site *warehouse.Scenario, shelves []int) {
	goals := freeGoals(site, shelves)
	var displaced []*warehouse.Shelf
	for _, i := range shelves {
		s := &site.Shelves[i]
		if s.To, s.Area = nil, ""; !goals.isFree(s.At) {
			displaced = append(displaced, s)
		}
		goals.add(s.At)
	}
	for _, s := range displaced {
		to := goals.take(s.At)
		s.To = &to
	}
}
