package grid

import (
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/floors"
	"crest/planner/warehouse"
)

func walled(width, height int, walls floors.Walls) *Grid {
	floor := warehouse.NewFloor(width, height)
	for c := range width * height {
		at := warehouse.Cell{X: c % width, Y: c / width}
		floor.SetWall(at, walls(at))
	}
	return New(floor)
}

func breadthFirst(g *Grid, target Cell) []int32 {
	steps := slices.Repeat([]int32{Unreachable}, g.Size())
	steps[target] = 0
	for queue := []Cell{target}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g.Next[queue[0]] {
			if next != None && steps[next] == Unreachable {
				steps[next], queue = steps[queue[0]]+1, append(queue, next)
			}
		}
	}
	return steps
}

func TestFieldsAgreeWithBreadthFirstSearch(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		width, height := []int{1, 63, 64, 65, 128, 1 + random.IntN(200)}[random.IntN(6)], 1+random.IntN(70)
		share := random.Float64() * random.Float64() / 2
		scattered := func(warehouse.Cell) bool { return random.Float64() < share }
		winding := func(c warehouse.Cell) bool { return c.Y%2 == 1 && c.X != c.Y/2%2*(width-1) }
		g := walled(width, height, []floors.Walls{scattered, scattered, winding, floors.Pillars, floors.Halls}[seed%5])
		distances := NewDistances(g)
		for range 6 {
			target := random.Int32N(int32(g.Size()))
			field, steps := distances.To(target), breadthFirst(g, target)
			for c, want := range steps {
				if got := field.From(Cell(c)); !g.Wall[c] && got != want {
					t.Fatalf("seed %d: %d from %v to %v, want %d", seed, got, g.At(Cell(c)), g.At(target), want)
				}
				for heading, next := range g.Next[c] {
					if next != None && field.Nearing(Cell(c))[heading] != (steps[next] < want) {
						t.Fatalf("seed %d: wrong about heading %d from %v to %v", seed, heading, g.At(Cell(c)), g.At(target))
					}
				}
			}
		}
	}
}

func TestAFieldOutlivesItsPlaceInTheCache(t *testing.T) {
	g := walled(1024, 1024, floors.Halls)
	distances := NewDistances(g)
	first := distances.To(0)
	want := first.From(200)
	for target := Cell(1); distances.known.Get(0) != nil; target++ {
		if distances.To(target); distances.bytes > cachedBytes {
			t.Fatalf("the cache holds %d bytes", distances.bytes)
		}
	}
	if kept, again := first.From(200), distances.To(0).From(200); kept != want || again != want {
		t.Errorf("got %d from the old field and %d from a new one, want %d", kept, again, want)
	}
}

func TestATargetOutOfLineWithThePillarsNeedsNoTable(t *testing.T) {
	g := walled(100, 100, floors.Pillars)
	if NewDistances(g).To(g.Index(warehouse.Cell{X: 50, Y: 50})).Detours() != nil {
		t.Error("the field has detours")
	}
}

// BenchmarkNewTarget is what a distance costs on r2r-xl's floor when its target is not in the cache.
func BenchmarkNewTarget(b *testing.B) {
	for _, floor := range []struct {
		name  string
		walls floors.Walls
	}{{"pillars", floors.Pillars}, {"halls", floors.Halls}} {
		b.Run(floor.name, func(b *testing.B) {
			g, random := walled(304, 304, floor.walls), rand.New(rand.NewPCG(1, 0))
			f := flood{Grid: g}
			b.ReportAllocs()
			for b.Loop() {
				f.from(g.Point(random.Int32N(int32(g.Size()))))
			}
		})
	}
}
