package layout

import (
	"crest/planner/internal/floors"
	"crest/planner/warehouse"
)

// Pillared is Named with a wall cell every so many cells both ways, though none in or beside the border that has the homes.
// It leaves out the shelves that would start or end in one.
func Pillared(name string, every int, seed uint64) (*warehouse.Scenario, error) {
	if every < 2 {
		return nil, refuse("pillars must be at least 2 cells apart, not %d", every)
	}
	r, err := recipeOf(name)
	if err != nil {
		return nil, err
	}
	_, depth := r.homes()
	isPillar := floors.PillarsEvery(every)
	scenario := floors.Walls(func(c warehouse.Cell) bool {
		return isPillar(c) && min(c.X, c.Y, r.width-1-c.X, r.height-1-c.Y) > depth
	}).Build(r.scenario(seed))
	if Area(scenario.Floor) == r.width*r.height {
		return nil, refuse("%s has %d x %d cells, which is too few for pillars %d cells apart", name, r.width, r.height, every)
	}
	return scenario, nil
}
