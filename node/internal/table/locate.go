package table

import (
	"fmt"
	"math"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Position is a place as a file gives it. A Locator finds its cell.
type Position struct {
	Cell warehouse.Cell
	// Metres, if set, takes the place of Cell. It is x and y in the map frame.
	Metres *[2]float64
	// Name is that of a location or an area. Unless OnlyName, it is a label for people, and the numbers count.
	Name     string
	OnlyName bool
}

// ReadPosition reads a cell or a name from YAML or JSON. The label is Null, or the name that is written beside a cell.
func ReadPosition(value, label document.Node) (p Position, err error) {
	if label.Kind != document.Null {
		if p.Name, err = label.Name(); err != nil || value.Kind == document.Null {
			return Position{Name: p.Name, OnlyName: true}, err
		}
	}
	switch {
	case value.Kind == document.Scalar:
		p.OnlyName = true
		p.Name, err = value.Name()
	case value.Kind == document.List && len(value.Items) == 2:
		p.Cell, err = value.Cell()
	default:
		err = value.Mismatch("a cell [x, y] or a name")
	}
	return p, err
}

// Locator turns the positions of one file into cells.
type Locator struct {
	// Floor is nil if the site is not known. Its markings must not change.
	Floor *warehouse.Floor
	// far has the positions that are far from the centre of their cell, and mislabelled those beside another cell's name.
	far, mislabelled doubts
	speller          *document.Speller
}

// doubts counts positions of one kind, and describes the first.
type doubts struct {
	count int
	place document.Place
	first string
}

func (d *doubts) add(place document.Place, format string, args ...any) {
	if d.count++; d.count == 1 {
		d.place, d.first = place, fmt.Sprintf(format, args...)
	}
}

// Cell finds the cell of a position.
func (l *Locator) Cell(place document.Place, p Position) (warehouse.Cell, error) {
	cell, area, err := l.CellOrArea(place, p)
	if area != "" {
		err = place.Errorf("%q is an area, and one cell is needed here", area)
	}
	return cell, err
}

// CellOrArea finds the cell of a position, unless it names an area.
func (l *Locator) CellOrArea(place document.Place, p Position) (cell warehouse.Cell, area string, err error) {
	switch {
	case l.Floor == nil && p.OnlyName:
		return cell, "", needsFloor(place, fmt.Sprintf("the name %q", p.Name))
	case l.Floor == nil && p.Metres != nil:
		return cell, "", needsFloor(place, "a position in metres")
	case p.OnlyName && l.Floor.AreaNamed(p.Name) != nil:
		return cell, p.Name, nil
	case p.OnlyName:
		cell, err = l.named(place, p.Name)
		return cell, "", err
	case p.Metres != nil:
		p.Cell, err = l.holding(place, p.Metres[0], p.Metres[1])
	}
	if err == nil && p.Name != "" && l.Floor != nil {
		l.checkLabel(place, p.Cell, p.Name)
	}
	return p.Cell, "", err
}

func needsFloor(place document.Place, what string) error {
	return place.Errorf("%s needs the site's floor; submit the file to a running node", what)
}

func (l *Locator) named(place document.Place, name string) (warehouse.Cell, error) {
	cell, found := l.Floor.CellNamed(name)
	if found {
		return cell, nil
	}
	if l.speller == nil {
		l.speller = document.NewSpeller(names(l.Floor.Markings()))
	}
	return cell, place.Errorf("there is no location or area %q%s", name, l.speller.Hint(name))
}

func names(m warehouse.Markings) (names []string) {
	for _, location := range m.Locations {
		names = append(names, location.Name)
	}
	for _, area := range m.Areas {
		names = append(names, area.Name)
	}
	for _, station := range m.Stations {
		names = append(names, station.Name)
	}
	for _, charger := range m.Chargers {
		names = append(names, charger.Name)
	}
	return names
}

func (l *Locator) checkLabel(place document.Place, cell warehouse.Cell, label string) {
	named, found := l.Floor.CellNamed(label)
	switch area := l.Floor.AreaNamed(label); {
	case found && named != cell:
		l.mislabelled.add(place, "%q is on %v, not on %v", label, named, cell)
	case area != nil && !area.Contains(cell):
		l.mislabelled.add(place, "%v is not in area %q", cell, label)
	case !found && area == nil:
		l.mislabelled.add(place, "there is no location %q on %v", label, cell)
	}
}

// holding finds the cell that holds a point. As in Nav2, a border belongs to the cell on its right, or above it.
func (l *Locator) holding(place document.Place, mapX, mapY float64) (warehouse.Cell, error) {
	const slack = 1e-6
	column, row := l.Floor.Locate(mapX, mapY)
	x, y := math.Floor(column+0.5+slack), math.Ceil(row-0.5-slack)
	if !(x >= 0 && y >= 0 && x < float64(l.Floor.Width()) && y < float64(l.Floor.Height())) {
		return warehouse.Cell{}, place.Errorf("the position %.10g, %.10g m of the map frame is off the floor", mapX, mapY)
	}
	cell := warehouse.Cell{X: int(x), Y: int(y)}
	if max(math.Abs(column-x), math.Abs(row-y)) > 0.25 {
		centreX, centreY := l.Floor.Centre(cell)
		l.far.add(place, "cell %v, whose centre is at %.3f, %.3f m", cell, centreX, centreY)
	}
	return cell, nil
}

// Warn tells of positions that were far from a centre, since the file may be in another frame, and of wrong labels.
func (l *Locator) Warn(d document.Decoder) {
	if l.far.count > 0 {
		d.Warnf(l.far.place, "found %s over a quarter of a cell from any centre; this one is taken as %s",
			document.Count(l.far.count, "position"), l.far.first)
	}
	if l.mislabelled.count > 0 {
		d.Warnf(l.mislabelled.place, "%s; found %s beside a name that does not match, and the cell is what counts",
			l.mislabelled.first, document.Count(l.mislabelled.count, "cell"))
	}
}

// Read finds the cell that a node of YAML or JSON gives. The label is as for ReadPosition.
func (l *Locator) Read(value, label document.Node) (warehouse.Cell, error) {
	p, err := ReadPosition(value, label)
	if err != nil {
		return warehouse.Cell{}, err
	}
	return l.Cell(value.Place, p)
}

// SetGoal gives a shelf the cell or the area of a position.
func (l *Locator) SetGoal(shelf *warehouse.Shelf, place document.Place, p Position) error {
	cell, area, err := l.CellOrArea(place, p)
	if shelf.Area = area; area == "" {
		shelf.To = &cell
	}
	return err
}
