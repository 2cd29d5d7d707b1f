package sim

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/sites"
	"crest/planner"
	"crest/planner/warehouse"
)

// widened returns a copy that shares nothing that an edit changes, with more open columns on the right.
func widened(site *warehouse.Scenario, columns int) *warehouse.Scenario {
	floor := warehouse.NewFloor(site.Floor.Width()+columns, site.Floor.Height())
	floor.Frame = site.Floor.Frame
	if err := copyFloor(floor, site.Floor); err != nil {
		panic(err)
	}
	return &warehouse.Scenario{Floor: floor, Robots: slices.Clone(site.Robots), Shelves: slices.Clone(site.Shelves)}
}

// copyFloor gives a floor the walls and markings of one that is no larger.
func copyFloor(to, from *warehouse.Floor) error {
	for y, row := range from.Rows() {
		for x, symbol := range row {
			to.SetWall(cell(x, y), symbol == '@')
		}
	}
	m := from.Markings()
	return to.Mark(warehouse.Markings{
		Locations: slices.Clone(m.Locations), Areas: slices.Clone(m.Areas), Lanes: slices.Clone(m.Lanes),
		Stations: slices.Clone(m.Stations), Chargers: slices.Clone(m.Chargers),
	})
}

// drafter changes a copy of a site's file.
type drafter struct {
	*warehouse.Scenario
	warehouse.Markings
	random *rand.Rand
}

// draft returns a well-formed file with a few changes, which are made with no regard to where things are by now.
// Its floor may grow to widest columns.
func draft(random *rand.Rand, file *warehouse.Scenario, widest int) *warehouse.Scenario {
	for {
		grows := file.Floor.Width() < widest && random.IntN(8) == 0
		d := drafter{Scenario: widened(file, map[bool]int{true: 1}[grows]), random: random}
		d.Markings = d.Floor.Markings()
		for range 1 + random.IntN(2) {
			[]func(){d.changeRobot, d.changeShelf, d.changeFloor, d.changeArea}[random.IntN(4)]()
		}
		if d.Floor.Mark(d.Markings) == nil && planner.Check(d.Scenario) == nil {
			return d.Scenario
		}
	}
}

func randomCell(random *rand.Rand, floor *warehouse.Floor) warehouse.Cell {
	return cell(random.IntN(floor.Width()), random.IntN(floor.Height()))
}

func (d *drafter) name(kind string) string { return fmt.Sprint(kind, "_", d.random.Uint32()) }

func lessOne[T any](random *rand.Rand, list []T, least int) []T {
	if len(list) <= least {
		return list
	}
	i := random.IntN(len(list))
	return slices.Delete(list, i, i+1)
}

func (d *drafter) changeRobot() {
	at, r := randomCell(d.random, d.Floor), &d.Robots[d.random.IntN(len(d.Robots))]
	switch d.random.IntN(7) {
	case 0:
		d.Robots = append(d.Robots, warehouse.Robot{Name: d.name("robot"), At: at})
	case 1:
		d.Robots = append(d.Robots, warehouse.Robot{Name: d.name("robot"), At: randomCell(d.random, d.Floor), Home: &at})
	case 2, 3:
		d.Robots = lessOne(d.random, d.Robots, 1)
	case 4:
		r.At = at
	case 5:
		r.Home = &at
	default:
		r.Home = nil
	}
}

func (d *drafter) changeShelf() {
	at, s := randomCell(d.random, d.Floor), &d.Shelves[d.random.IntN(len(d.Shelves))]
	switch draw := d.random.IntN(6); {
	case draw == 0:
		d.Shelves = append(d.Shelves, warehouse.Shelf{Name: d.name("shelf"), At: randomCell(d.random, d.Floor), To: &at})
	case draw == 1:
		d.Shelves = lessOne(d.random, d.Shelves, 1)
	case draw == 2:
		s.At = at
	case draw <= 4 && len(d.Areas) > 0:
		s.To, s.Area = nil, d.Areas[d.random.IntN(len(d.Areas))].Name
	default:
		s.To, s.Area = &at, ""
	}
}

func (d *drafter) changeFloor() {
	at, other := randomCell(d.random, d.Floor), randomCell(d.random, d.Floor)
	switch d.random.IntN(10) {
	case 0, 1, 2:
		d.Floor.SetWall(at, d.Floor.IsOpen(at))
	case 3, 4:
		d.Lanes = append(d.Lanes, warehouse.Lane{From: at, To: cell(at.X, other.Y)})
	case 5, 6:
		d.Lanes = append(d.Lanes, warehouse.Lane{From: at, To: cell(other.X, at.Y)})
	case 7:
		d.Locations = append(lessOne(d.random, d.Locations, 2), warehouse.Location{Name: d.name("place"), At: at})
	case 8:
		d.Chargers = append(lessOne(d.random, d.Chargers, 0), warehouse.Location{Name: d.name("charger"), At: at})
	default:
		d.Lanes = lessOne(d.random, d.Lanes, 0)
	}
}

func (d *drafter) changeArea() {
	a, b := randomCell(d.random, d.Floor), randomCell(d.random, d.Floor)
	shape := []warehouse.Rectangle{{Min: cell(min(a.X, b.X), min(a.Y, b.Y)), Max: cell(max(a.X, b.X), max(a.Y, b.Y))}}
	draw := d.random.IntN(10)
	if draw <= 2 || len(d.Areas) == 0 {
		d.Areas = append(d.Areas, warehouse.Area{Name: d.name("area"), Rectangles: shape, Parking: draw == 0, NoPlace: draw == 3, NoStop: draw == 4})
		return
	}
	switch area := &d.Areas[d.random.IntN(len(d.Areas))]; draw {
	case 3:
		area.Rectangles = shape
	case 4, 5:
		area.Parking = !area.Parking
	case 6:
		area.NoPlace = !area.NoPlace
	case 7:
		area.NoStop = !area.NoStop
	case 8:
		area.SpeedLimit = 0.3 * float64(d.random.IntN(4))
	default:
		d.Areas = lessOne(d.random, d.Areas, 0)
	}
}

// rebuild does to the floor what an edit says that the stored contents have no conflict with.
// It leaves the robots that have left the file where they are, unless something is to be put there.
func rebuild(t *testing.T, w *Fleet, stored sites.Contents, site *warehouse.Scenario) {
	t.Helper()
	known := func(name string) int {
		return slices.IndexFunc(stored.State.Robots, func(r fleet.RobotRecord) bool { return r.Name == name })
	}
	for _, r := range w.robots {
		if known(r.name) < 0 && slices.ContainsFunc(stored.State.Fleet.Closed, func(c warehouse.Cell) bool { return buildsOn(site, c) }) {
			w.RemoveRobot(r.name)
		}
	}
	must(t, copyFloor(w.floor, site.Floor))
	for _, r := range site.Robots {
		if known(r.Name) < 0 && !slices.ContainsFunc(stored.Site.Robots, func(was warehouse.Robot) bool { return was.Name == r.Name }) {
			w.AddRobot(r.Name, r.At)
		}
	}
	was, stands := shelfEntries(stored.Site), shelfEntries(stored.Standing())
	for _, s := range site.Shelves {
		old, standing := was[s.Name], stands[s.Name]
		switch delete(was, s.Name); {
		case old != nil && (standing == nil || old.At == s.At && old.Goal() == s.Goal() && old.Area == s.Area):
		case standing == nil:
			w.AddShelf(s.Name, s.At)
		case (old == nil || s.At != old.At) && s.At != standing.At:
			w.MoveShelf(s.Name, s.At)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(was)) {
		if stands[name] != nil && w.shelvesByName[name].carrier != nil {
			t.Fatalf("shelf %s was deleted from a robot's lift", name)
		}
		w.RemoveShelf(name)
	}
}

func shelfEntries(site *warehouse.Scenario) map[string]*warehouse.Shelf {
	entries := map[string]*warehouse.Shelf{}
	for i, s := range site.Shelves {
		entries[s.Name] = &site.Shelves[i]
	}
	return entries
}

func buildsOn(site *warehouse.Scenario, c warehouse.Cell) bool {
	return !site.Floor.IsOpen(c) || slices.ContainsFunc(site.Robots, func(r warehouse.Robot) bool { return r.At == c })
}
