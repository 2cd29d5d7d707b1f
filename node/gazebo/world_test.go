package gazebo

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"crest/planner/warehouse"
)

// site has a turned and shifted frame, and names that are trouble for XML, SDF, Ruby or ROS.
func site(t *testing.T) *warehouse.Scenario {
	t.Helper()
	floor, err := warehouse.ParseFloor(".......", ".@@...@", ".@@....", ".......")
	if err != nil {
		t.Fatal(err)
	}
	floor.Frame = warehouse.Frame{Pitch: 1.25, X: -3, Y: 40, Yaw: 0.5}
	scenario := &warehouse.Scenario{Floor: floor}
	for x, name := range []string{"agv-7", "0001", "world", `<"&">`} {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: name, At: warehouse.Cell{X: x}})
	}
	for x, name := range []string{"agv-7", "a::b", "a%3A%3Ab", `"/><x y='&amp;`, "<%= 1 %>", "棚 1\n", "__root__"} {
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: name, At: warehouse.Cell{X: x, Y: 3}})
	}
	scenario.Shelves[0].To = &warehouse.Cell{X: 4, Y: 1}
	return scenario
}

type element struct {
	Name     string    `xml:"name,attr"`
	Pose     string    `xml:"pose"`
	Size     string    `xml:"geometry>box>size"`
	Solids   []element `xml:"link>collision"`
	Drawings []element `xml:"link>visual"`
}

func generate(t *testing.T, scenario *warehouse.Scenario, release Release) []byte {
	t.Helper()
	world, err := World(scenario, release)
	if err != nil {
		t.Fatal(err)
	}
	return world
}

func models(t *testing.T, scenario *warehouse.Scenario) []element {
	t.Helper()
	var sdf struct {
		Models []element `xml:"world>model"`
	}
	if err := xml.Unmarshal(generate(t, scenario, Harmonic), &sdf); err != nil {
		t.Fatal(err)
	}
	return sdf.Models
}

func parseNumbers(text string) (v [6]float64) {
	_, _ = fmt.Sscan(text, &v[0], &v[1], &v[2], &v[3], &v[4], &v[5])
	return v
}

// offset is where the centre of a cell lies relative to a part of a model, along the model's own axes.
func offset(floor *warehouse.Floor, cell warehouse.Cell, model, part element) (along, across float64) {
	origin, inner := parseNumbers(model.Pose), parseNumbers(part.Pose)
	x, y := floor.Centre(cell)
	x, y = x-origin[0], y-origin[1]
	sin, cos := math.Sincos(origin[5])
	return x*cos + y*sin - inner[0], y*cos - x*sin - inner[1]
}

func TestUnitsAndShelvesStandOnTheirCells(t *testing.T) {
	scenario := site(t)
	var cells []warehouse.Cell
	for _, robot := range scenario.Robots {
		cells = append(cells, robot.At)
	}
	for _, shelf := range scenario.Shelves {
		cells = append(cells, shelf.At)
	}
	movable := models(t, scenario)[1:]
	if len(movable) != len(cells) {
		t.Fatalf("%d models for %d robots and shelves", len(movable), len(cells))
	}
	for i, model := range movable {
		if math.Hypot(offset(scenario.Floor, cells[i], model, element{})) > 1e-5 || parseNumbers(model.Pose)[5] != 0.5 {
			t.Errorf("%s is at %s, not square on %v", model.Name, model.Pose, cells[i])
		}
	}
}

func TestOnlyGoalsOfMovingShelvesAreMarked(t *testing.T) {
	scenario := site(t)
	building := models(t, scenario)[0]
	marks := slices.DeleteFunc(building.Drawings, func(e element) bool { return !strings.HasPrefix(e.Name, "goal_") })
	if len(marks) != 1 || math.Hypot(offset(scenario.Floor, *scenario.Shelves[0].To, building, marks[0])) > 1e-5 {
		t.Errorf("the marks are %v", marks)
	}
}

func TestWallsCoverExactlyTheClosedCells(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		floor := warehouse.NewFloor(1+random.IntN(8), 1+random.IntN(8))
		floor.Frame = warehouse.Frame{Pitch: 0.5 + random.Float64(), X: 7, Y: -2, Yaw: 6 * random.Float64()}
		for range floor.Width() * floor.Height() {
			floor.SetWall(warehouse.Cell{X: random.IntN(floor.Width()), Y: random.IntN(floor.Height())}, true)
		}
		building := models(t, &warehouse.Scenario{Floor: floor})[0]
		for y := -1; y <= floor.Height(); y++ {
			for x := -1; x <= floor.Width(); x++ {
				cell := warehouse.Cell{X: x, Y: y}
				if walls := wallsOn(floor, cell, building); walls > 1 || (walls == 0) != floor.IsOpen(cell) {
					t.Fatalf("%d walls stand on %v of %q", walls, cell, floor.Rows())
				}
			}
		}
	}
}

func wallsOn(floor *warehouse.Floor, cell warehouse.Cell, building element) (count int) {
	for _, wall := range building.Solids {
		along, across := offset(floor, cell, building, wall)
		if size := parseNumbers(wall.Size); math.Abs(along) < size[0]/2 && math.Abs(across) < size[1]/2 {
			count++
		}
	}
	return count
}

func TestARectangleOfWallIsOneShape(t *testing.T) {
	if blocks := wallBlocks(site(t).Floor); len(blocks) != 2 {
		t.Errorf("the walls are %v", blocks)
	}
}

func TestShelvesKeepTheirNames(t *testing.T) {
	scenario := site(t)
	for i, model := range models(t, scenario)[1+len(scenario.Robots):] {
		name, err := url.PathUnescape(strings.TrimPrefix(model.Name, "shelf_"))
		if err != nil || name != scenario.Shelves[i].Name {
			t.Errorf("shelf %q became %q", scenario.Shelves[i].Name, model.Name)
		}
	}
}

func TestWorldHasNothingToRunOrDownload(t *testing.T) {
	world := generate(t, site(t), Harmonic)
	for _, unwanted := range []string{"<%", "<uri>", "<include>"} {
		if bytes.Contains(world, []byte(unwanted)) {
			t.Errorf("the world contains %s", unwanted)
		}
	}
	if bytes.ContainsFunc(world, func(r rune) bool { return r > unicode.MaxASCII }) {
		t.Error("the world is not ASCII")
	}
}

// Harmonic's world is the one that was run on Fortress, but for these names.
func TestReleasesDifferOnlyInNames(t *testing.T) {
	harmonic, fortress := string(generate(t, site(t), Harmonic)), string(generate(t, site(t), Fortress))
	if want := `filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive"`; !strings.Contains(harmonic, want) {
		t.Errorf("Harmonic's world lacks %s", want)
	}
	rename := strings.NewReplacer("gz-sim-", "ignition-gazebo-", "gz::sim::", "ignition::gazebo::", "gz-gui", "ignition-gui")
	if rename.Replace(harmonic) != fortress {
		t.Error("the worlds differ in more than names")
	}
}

func TestRefusals(t *testing.T) {
	twins, tiny := site(t), site(t)
	twins.Robots[1].Name = "agv_7"
	tiny.Floor.Frame.Pitch = 0.05
	for _, c := range []struct {
		scenario *warehouse.Scenario
		release  Release
		want     string
	}{
		{twins, Harmonic, "share the ROS namespace agv_7"},
		{tiny, Harmonic, "cells are 0.05 m wide"},
		{site(t), "classic", `unknown Gazebo release "classic"`},
	} {
		_, err := World(c.scenario, c.release)
		var input *warehouse.InputError
		if !errors.As(err, &input) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an input error that says %q", err, c.want)
		}
	}
}

// sdfChecker returns a function that gives sdformat's complaint about a world, if it has one.
func sdfChecker(t *testing.T) func(world []byte) error {
	t.Helper()
	for _, tool := range []string{"gz", "ign"} {
		if commands, _ := exec.Command(tool, "--commands").Output(); !slices.Contains(strings.Fields(string(commands)), "sdf") {
			continue
		}
		return func(world []byte) error {
			path := filepath.Join(t.TempDir(), "world.sdf")
			if err := os.WriteFile(path, world, 0o600); err != nil {
				t.Fatal(err)
			}
			verdict, err := exec.CommandContext(t.Context(), tool, "sdf", "-k", path).CombinedOutput()
			if err != nil || !bytes.Contains(verdict, []byte("Valid.")) || bytes.Contains(verdict, []byte("Warning")) {
				return fmt.Errorf("%s sdf -k says: %s", tool, verdict)
			}
			return nil
		}
	}
	const reason = "neither gz sdf nor ign sdf is installed (Debian: ignition-tools and libsdformat-dev)"
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
	return nil
}

func TestWorldsAreValidSDF(t *testing.T) {
	check := sdfChecker(t)
	bare := &warehouse.Scenario{Floor: warehouse.NewFloor(1, 1)}
	for _, world := range [][]byte{generate(t, site(t), Harmonic), generate(t, site(t), Fortress), generate(t, bare, Harmonic)} {
		if err := check(world); err != nil {
			t.Error(err)
		}
	}
	broken := bytes.Replace(generate(t, site(t), Harmonic), []byte("<child>plate<"), []byte("<child>absent<"), 1)
	if err := check(broken); err == nil || !strings.Contains(err.Error(), "absent") {
		t.Errorf("a joint to a missing link gave %v", err)
	}
}

func TestOnlyAHomeIsPaintedAndEachRobotStartsWhereItStands(t *testing.T) {
	scenario, home := site(t), warehouse.Cell{X: 6}
	lot := warehouse.Area{Name: "lot", Rectangles: []warehouse.Rectangle{{Max: warehouse.Cell{X: 3}}}, Parking: true}
	if err := scenario.Floor.Mark(warehouse.Markings{Areas: []warehouse.Area{lot}}); err != nil {
		t.Fatal(err)
	}
	scenario.Robots[1].Home = &home
	s := layOut(scenario, dialect{}, Batteries{})
	if !slices.Equal(s.Homes, []pose{mark(scenario.Floor, home)}) || s.Units[1].Pose != inMap(scenario.Floor, scenario.Robots[1].At) {
		t.Errorf("homes %v, units %v", s.Homes, s.Units)
	}
}
