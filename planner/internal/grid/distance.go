package grid

// Unreachable is the distance between cells that no path joins. Small sums and multiples of it fit an int32.
const Unreachable = 1 << 22

const (
	// cachedBytes bounds the memory of a Distances.
	cachedBytes = 32 << 20
	// heldCells bounds the fields that a caller keeps, which seldom take over a byte a cell.
	heldCells = 32 << 20
)

// Field gives every open cell's distance to one target, around walls and along lanes.
type Field struct {
	grid    *Grid
	target  Point
	detours *Detours
}

// From returns the distance from c to the field's target, or Unreachable.
func (f Field) From(c Cell) int32 {
	p := f.grid.Point(c)
	if f.detours == nil {
		return p.Manhattan(f.target)
	}
	return min(p.Manhattan(f.target)+f.detours.At(c), Unreachable)
}

// Nearing says which headings lead from c to a cell that is nearer the target, if they lead to an open one.
func (f Field) Nearing(c Cell) (nearing [4]bool) {
	if f.detours == nil {
		p := f.grid.Point(c)
		return [4]bool{East: p.X < f.target.X, North: p.Y > f.target.Y, West: p.X > f.target.X, South: p.Y < f.target.Y}
	}
	left := f.From(c)
	for heading, next := range &f.grid.Next[c] {
		nearing[heading] = next != None && f.From(next) < left
	}
	return nearing
}

// Target returns where the field leads.
func (f Field) Target() Point { return f.target }

// Detours returns what walls add to the Manhattan distance, or nil if they add nothing anywhere.
func (f Field) Detours() *Detours { return f.detours }

// Distances computes fields on demand and keeps the latest. It is not safe for concurrent use.
type Distances struct {
	grid  *Grid
	known Paged[*Detours]
	// cached lists the known targets that take memory, the oldest first, and bytes is how much.
	cached []Cell
	bytes  int
	flood  flood
	work   int64
}

// NewDistances returns an empty cache.
func NewDistances(g *Grid) *Distances {
	return &Distances{grid: g, known: NewPaged[*Detours](g.Size(), nil), flood: flood{Grid: g}}
}

// To returns the field of a target. On a floor without walls it costs nothing.
func (d *Distances) To(target Cell) Field {
	field := Field{grid: d.grid, target: d.grid.Point(target)}
	if d.grid.open != nil || d.grid.lanes {
		field.detours = d.detoursTo(target)
	}
	return field
}

// Work counts the steps of making all the fields so far. A step takes one cell or, where there are no lanes, up to 64.
func (d *Distances) Work() int64 { return d.work }

// Holds reports whether a caller may keep so many fields.
func (d *Distances) Holds(fields int) bool { return fields*d.grid.Size() <= heldCells }

// Between returns the distance between two cells. If neither has a field yet, it makes the one of target.
func (d *Distances) Between(from, target Cell) int32 {
	if d.known.Get(from) != nil && !d.grid.lanes {
		from, target = target, from
	}
	return d.To(target).From(from)
}

func (d *Distances) detoursTo(target Cell) *Detours {
	detours := d.known.Get(target)
	if detours == nil {
		if d.grid.lanes {
			detours, d.work = d.grid.detoursOnLanes(target), d.work+int64(d.grid.Size())
		} else {
			detours = d.flood.from(d.grid.Point(target))
			d.work += int64(len(d.flood.found))
		}
		d.keep(target, detours)
	}
	if detours == straight {
		return nil
	}
	return detours
}

func (d *Distances) keep(target Cell, detours *Detours) {
	if d.known.Set(target, detours); detours == straight {
		return
	}
	for d.bytes += detours.bytes(); d.bytes > cachedBytes && len(d.cached) > 0; d.cached = d.cached[1:] {
		d.bytes -= d.known.Get(d.cached[0]).bytes()
		d.known.Set(d.cached[0], nil)
	}
	d.cached = append(d.cached, target)
}
