package grid

// Unreachable is the distance between cells that no path joins. Small sums and multiples of it fit an int32.
const Unreachable = 1 << 22

// cachedCells bounds the memory of a Distances to 128 MB.
const cachedCells = 32 << 20

// Field gives every cell's distance to one target, around walls.
type Field struct {
	points []Point
	target Point
	steps  []int32
}

// From returns the distance from c to the field's target, or Unreachable.
func (f Field) From(c Cell) int32 {
	if f.steps == nil {
		return f.points[c].Manhattan(f.target)
	}
	return f.steps[c]
}

// Target returns where the field leads.
func (f Field) Target() Point { return f.target }

// Steps returns the distance from every cell, or nil if that is the Manhattan distance. It must not be changed.
func (f Field) Steps() []int32 { return f.steps }

// Distances computes fields on demand and keeps the latest. It is not safe for concurrent use.
type Distances struct {
	grid   *Grid
	fields [][]int32
	cached []Cell
	queue  []Cell
}

// NewDistances returns an empty cache.
func NewDistances(g *Grid) *Distances {
	return &Distances{grid: g, fields: make([][]int32, g.Size())}
}

// To returns the field of a target. On a floor without walls it costs nothing.
func (d *Distances) To(target Cell) Field {
	if d.grid.hasWalls && d.fields[target] == nil {
		if len(d.cached) > 0 && len(d.cached)*d.grid.Size() >= cachedCells {
			d.fields[d.cached[0]] = nil
			d.cached = d.cached[1:]
		}
		d.fields[target] = d.flood(target)
		d.cached = append(d.cached, target)
	}
	return Field{d.grid.Points, d.grid.Points[target], d.fields[target]}
}

// Holds reports whether the cache has room for so many fields.
func (d *Distances) Holds(fields int) bool { return fields*d.grid.Size() <= cachedCells }

// Between returns the distance between two cells. If neither has a field yet, it makes the one of target.
func (d *Distances) Between(from, target Cell) int32 {
	if steps := d.fields[from]; steps != nil {
		return steps[target]
	}
	return d.To(target).From(from)
}

func (d *Distances) flood(target Cell) []int32 {
	steps := make([]int32, d.grid.Size())
	for c := range steps {
		steps[c] = Unreachable
	}
	steps[target] = 0
	queue := append(d.queue[:0], target)
	for head := 0; head < len(queue); head++ {
		cell := queue[head]
		for _, next := range &d.grid.Next[cell] {
			if next != None && steps[next] == Unreachable {
				steps[next] = steps[cell] + 1
				queue = append(queue, next)
			}
		}
	}
	d.queue = queue
	return steps
}

// Regions numbers the connected parts of the open cells for which usable holds. Other cells get None.
func (g *Grid) Regions(usable func(Cell) bool) []int32 {
	regions := make([]int32, g.Size())
	for c := range regions {
		regions[c] = None
	}
	var stack []Cell
	count := int32(0)
	for seed := range Cell(g.Size()) {
		if g.Wall[seed] || regions[seed] != None || !usable(seed) {
			continue
		}
		regions[seed] = count
		for stack = append(stack, seed); len(stack) > 0; {
			cell := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, next := range g.Next[cell] {
				if next != None && regions[next] == None && usable(next) {
					regions[next] = count
					stack = append(stack, next)
				}
			}
		}
		count++
	}
	return regions
}
