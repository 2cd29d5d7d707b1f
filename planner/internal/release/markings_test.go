package release

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/floors"
	"crest/planner/internal/grid"
	"crest/planner/internal/plantest"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

// markedInstance has lanes and no-place cells that cut nothing off. For an odd seed its plan is one of stage one,
// and otherwise a random walk that Validate accepts.
func markedInstance(t *testing.T, seed uint64) instance {
	for random := rand.New(rand.NewPCG(seed, 0)); ; {
		floor := floors.Marked(4+random.IntN(4), 4+random.IntN(3), random.IntN(4), random.IntN(5), 1+random.IntN(3), random)
		g := grid.New(floor)
		p, robots := shelfplan.Problem{Grid: g, Forbidden: make([]bool, g.Size())}, 1+random.IntN(3)
		var homes []warehouse.Cell
		for _, cell := range random.Perm(g.Size()) {
			if c := grid.Cell(cell); !g.Wall[c] && g.MayStop(c) && len(homes) < robots {
				homes, p.Forbidden[c] = append(homes, g.At(c)), true
			} else if !g.Wall[c] {
				p.Starts = append(p.Starts, c)
			}
		}
		if len(homes) == 0 || len(p.Starts) < 4 || slices.ContainsFunc(append(homes, warehouse.Cell{X: -1}), func(home warehouse.Cell) bool {
			return slices.Max(g.Regions(func(c grid.Cell) bool { return !p.Forbidden[c] || g.At(c) == home })) > 0
		}) {
			continue
		}
		p.Starts = p.Starts[:2+random.IntN(len(p.Starts)/2)]
		plan := plantest.Wander(g, p.Forbidden, p.Starts, 5+random.Int32N(15), random)
		for i, path := range plan {
			for path.Moves() > 0 && !g.MayPlace(path.Cells[path.Moves()]) {
				path.Cells, path.Steps = path.Cells[:path.Moves()], path.Steps[:path.Moves()]
			}
			plan[i], p.Goals = path, append(p.Goals, path.Cells[path.Moves()])
		}
		if seed%2 == 1 {
			plan, _ = shelfplan.Solve(t.Context(), p, shelfplan.Options{Seed: seed, Effort: shelfplan.Quick})
		}
		if plan != nil && shelfplan.Validate(p, plan) == nil {
			return newInstance(floor, homes, plan)
		}
	}
}

func TestNoShelfIsPutDownOnANoPlaceCell(t *testing.T) {
	passages := 0
	for seed := range uint64(*instances) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			in := markedInstance(t, seed)
			methods := []method{decomp}
			for bits := range uint64(8) {
				methods = append(methods, crest(optionsOf(bits)))
			}
			for _, m := range methods {
				var s *schedule.Schedule
				in.solve(t, func(made *schedule.Schedule, plan []shelfplan.Trajectory) schedule.Strategy {
					s = made
					return m(s, plan)
				}, warehouse.RobustRules, int(seed%3))
				passages += checkRoutes(t, s)
			}
		})
	}
	if passages < *instances {
		t.Errorf("only %d carries entered a no-place cell", passages)
	}
}

// checkRoutes demands that the markings are kept, and counts the carries into no-place cells.
func checkRoutes(t *testing.T, s *schedule.Schedule) (passages int) {
	t.Helper()
	for robot, r := range s.Robots {
		for i, step := range r.Route[1:] {
			switch from := r.Route[i].Cell; {
			case from != step.Cell && !slices.Contains(s.Grid.Next[from][:], step.Cell):
				t.Fatalf("robot %d enters %v against a lane", robot, s.Grid.At(step.Cell))
			case s.Grid.MayPlace(step.Cell):
			case step.Kind == schedule.Place:
				t.Fatalf("robot %d puts a shelf down on %v", robot, s.Grid.At(step.Cell))
			case step.Kind == schedule.Carry:
				passages++
			}
		}
	}
	return passages
}
