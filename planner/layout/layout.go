// Package layout generates scenarios: the paper's layouts by name, or robots and shelves for any floor.
// One seed gives one scenario, and it is well-formed.
package layout

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"crest/planner/warehouse"
)

type recipe struct {
	name                  string
	width, height, robots int
	shelves               placement
}

// recipes have the sizes and counts of the paper's Table I. It gives no floor plan for S2W and DnE, so those are ours.
func recipes() []recipe {
	return []recipe{
		{"r2r-s", 16, 16, 4, randomToRandom(51)},
		{"r2r-m", 48, 48, 32, randomToRandom(460)},
		{"r2r-l", 96, 96, 100, randomToRandom(1843)},
		{"r2r-xl", 304, 304, 1000, randomToRandom(18483)},
		{"r2r-xxl", 608, 608, 4000, randomToRandom(4 * 18483)},
		{"s2w-m", 64, 33, 32, stagingToWarehouse(
			blocks{run{5, 4, 1, 4}, run{3, 6, 1, 4}}, blocks{run{27, 4, 1, 6}, run{5, 2, 1, 8}})},
		{"s2w-l", 128, 111, 100, stagingToWarehouse(
			blocks{run{3, 4, 1, 8}, run{6, 8, 1, 11}}, blocks{run{46, 8, 2, 8}, run{12, 2, 2, 22}})},
		{"dne-m", 47, 45, 32, distributedAndExchange(blocks{run{3, 4, 2, 7}, run{5, 2, 1, 12}}, 403)},
		{"dne-l", 128, 111, 100, distributedAndExchange(blocks{run{5, 8, 3, 11}, run{8, 2, 4, 16}}, 2816)},
		{"swap", 16, 16, 6, permutation(blocks{run{5, 6, 0, 1}, run{5, 6, 0, 1}}, 36)},
		{"dense", 12, 12, 4, permutation(blocks{run{1, 10, 0, 1}, run{1, 10, 0, 1}}, 80)},
	}
}

// Names lists the layouts that Named knows.
func Names() []string {
	var names []string
	for _, r := range recipes() {
		names = append(names, r.name)
	}
	return names
}

// Named generates a layout such as "r2r-m": an open floor with the robots on its rim.
func Named(name string, seed uint64) (*warehouse.Scenario, error) {
	r, err := recipeOf(name)
	if err != nil {
		return nil, err
	}
	return r.scenario(seed), nil
}

func recipeOf(name string) (recipe, error) {
	i := slices.Index(Names(), strings.ToLower(name))
	if i < 0 {
		return recipe{}, refuse("unknown layout %q: use one of %s", name, strings.Join(Names(), ", "))
	}
	return recipes()[i], nil
}

func (r recipe) scenario(seed uint64) *warehouse.Scenario {
	d := newDice(seed)
	homes, depth := r.homes()
	starts, goals := r.shelves(d, blocks{run{depth, r.width - 2*depth, 0, 1}, run{depth, r.height - 2*depth, 0, 1}})
	return &warehouse.Scenario{
		Floor:   warehouse.NewFloor(r.width, r.height),
		Robots:  robotsOn(d.shuffled(homes)[:r.robots]),
		Shelves: shelvesOn(starts, goals),
	}
}

// homes returns the cells that may be homes, and how deep a border of the floor they take.
// A fleet that overfills the rim gets a second row across an aisle, with a door in every fourth cell.
func (r recipe) homes() (cells []warehouse.Cell, depth int) {
	if cells = rim(r.width, r.height); len(cells) >= r.robots {
		return cells, 1
	}
	return slices.Concat(cells,
		blocks{run{4, 3, 1, (r.width - 7) / 4}, run{2, 1, r.height - 6, 2}}.cells(),
		blocks{run{2, 1, r.width - 6, 2}, run{4, 3, 1, (r.height - 7) / 4}}.cells()), 3
}

// rim leaves out the corners and the cells beside them, so that homes cut off no corner.
func rim(width, height int) []warehouse.Cell {
	return slices.Concat(
		blocks{run{2, width - 4, 0, 1}, run{0, 1, height - 2, 2}}.cells(),
		blocks{run{0, 1, width - 2, 2}, run{2, height - 4, 0, 1}}.cells())
}

func robotsOn(homes []warehouse.Cell) []warehouse.Robot {
	robots := make([]warehouse.Robot, len(homes))
	for i, home := range homes {
		robots[i] = warehouse.Robot{Name: fmt.Sprint("r", i), At: home}
	}
	return robots
}

// shelvesOn gives the first shelves a goal each. The others stay.
func shelvesOn(starts, goals []warehouse.Cell) []warehouse.Shelf {
	shelves := make([]warehouse.Shelf, len(starts))
	for i, start := range starts {
		shelves[i] = warehouse.Shelf{Name: fmt.Sprint("s", i), At: start}
		if i < len(goals) && goals[i] != start {
			shelves[i].To = &goals[i]
		}
	}
	return shelves
}

func refuse(format string, args ...any) error {
	return &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
}

type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0x6c61796f7574))} }

func (d dice) shuffled(cells []warehouse.Cell) []warehouse.Cell {
	cells = slices.Clone(cells)
	d.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	return cells
}

// goalsFor draws a goal for each start from at least as many slots, at least two. No goal is its own start.
func (d dice) goalsFor(starts, slots []warehouse.Cell) []warehouse.Cell {
	goals := d.shuffled(slots)
	for i, start := range starts {
		if goals[i] == start {
			next := (i + 1) % len(goals)
			goals[i], goals[next] = goals[next], goals[i]
		}
	}
	return goals[:len(starts)]
}
