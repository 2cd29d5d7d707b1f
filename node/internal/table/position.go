package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Point names the columns that give one position.
type Point struct{ X, Y string }

// Where a thing is, and where it must go.
var (
	Start = Point{"x", "y"}
	Goal  = Point{"to_x", "to_y"}
)

func isCoordinate(column string) bool {
	return slices.Contains([]string{Start.X, Start.Y, Goal.X, Goal.Y}, column)
}

// Position is a place as a file gives it. A Locator finds its cell.
type Position struct {
	Cell warehouse.Cell
	// Metres, if set, takes the place of Cell. It is x and y in the map frame.
	Metres *[2]float64
}

// units gives each unit's length in metres, and 0 for cells.
var units = map[string]float64{
	"cell": 0, "cells": 0,
	"m": 1, "metre": 1, "metres": 1, "meter": 1, "meters": 1,
	"cm": 0.01, "centimetre": 0.01, "centimetres": 0.01, "centimeter": 0.01, "centimeters": 0.01,
	"mm": 0.001, "millimetre": 0.001, "millimetres": 0.001, "millimeter": 0.001, "millimeters": 0.001,
	"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "in": 0.0254, "inch": 0.0254, "inches": 0.0254,
}

const unitNames = "cells, m, cm, mm, ft or in"

var (
	// stockUnit is what a column "unit" holds when it is about the goods.
	stockUnit = regexp.MustCompile(`^(pcs?|pieces?|ea|each|stk|box(es)?|cases?|pallets?|kg|lbs?)\.?$`)
	withUnit  = regexp.MustCompile(`^(.*[0-9]) *(\pL+)$`)
	thousands = regexp.MustCompile(`^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$`)
)

// Has reports whether the row gives any part of a position.
func (r Row) Has(p Point) bool { return !IsAbsent(r.Fields[p.X]) || !IsAbsent(r.Fields[p.Y]) }

// IsAbsent knows how people and programs write an empty field. A formula's error, such as #N/A, is not one.
func IsAbsent(field document.Node) bool {
	return slices.Contains([]string{"", "-", "–", "—", "na", "n/a", "nan", "null", "none", `\n`}, strings.ToLower(field.Text))
}

// Position reads a position in the unit that the fields, their headings or the column "unit" give.
func (r Row) Position(p Point) (Position, error) {
	x, xScale, xErr := r.measure(p.X)
	y, yScale, yErr := r.measure(p.Y)
	switch err := cmp.Or(xErr, yErr); {
	case err != nil:
		return Position{}, err
	case xScale == 0 && yScale == 0:
		cell, err := document.Coordinates(x, y)
		return Position{Cell: cell}, err
	case x.Kind == document.Scalar && y.Kind == document.Scalar && min(xScale, yScale) == 0:
		return Position{}, r.Errorf("only one of %s and %s has a unit of length; give it for both", p.X, p.Y)
	}
	var metres [2]float64
	metres[0], xErr = length(x, xScale)
	metres[1], yErr = length(y, yScale)
	return Position{Metres: &metres}, cmp.Or(xErr, yErr)
}

// measure returns a field's number, and the length of its unit.
func (r Row) measure(name string) (number document.Node, scale float64, err error) {
	number, unit := splitUnit(r.Fields[name])
	inColumn, err := r.unit()
	if err != nil {
		return number, 0, err
	}
	inHeading := ""
	if i := r.table.index(name); i >= 0 {
		inHeading = r.table.columns[i].unit
	}
	for _, other := range []string{inHeading, inColumn} {
		if unit = cmp.Or(unit, other); other != "" && units[other] != units[unit] {
			return number, 0, r.Errorf("%s is given both in %s and in %s", name, unit, other)
		}
	}
	if unit == "" && r.table.measured != 0 {
		// It may have been filled in once for all rows.
		return number, 0, r.Errorf("unit is blank, but line %d has one; write %s", r.table.measured, unitNames)
	}
	return number, units[unit], nil
}

func (r Row) unit() (string, error) {
	field := r.Fields["unit"]
	unit := strings.ToLower(width.Fold.String(field.Text))
	scale, known := units[unit]
	switch {
	case IsAbsent(field), stockUnit.MatchString(unit):
		return "", nil
	case !known:
		return "", r.Errorf("unit must be %s, not %.40q; rename the column if it is not about positions", unitNames, field.Text)
	case scale != 0:
		r.table.measured = r.Line
	}
	return unit, nil
}

// splitUnit takes the unit off a field such as "8.5 m".
func splitUnit(field document.Node) (number document.Node, unit string) {
	if match := withUnit.FindStringSubmatch(field.Text); match != nil {
		if _, known := units[strings.ToLower(match[2])]; known {
			field.Text, unit = match[1], strings.ToLower(match[2])
		}
	}
	return field, unit
}

func length(number document.Node, scale float64) (float64, error) {
	// Metres are often given to the millimetre, and floors are seldom a kilometre long.
	if scale != 1 && thousands.MatchString(width.Fold.String(number.Text)) {
		return 0, number.Errorf("%s is %q, which is ambiguous; write it with no mark for thousands, or in metres", number.Key, number.Text)
	}
	value, err := decimal(number)
	return value * scale, err
}

var decimalSigns = strings.NewReplacer(",", ".", "−", "-")

// grouped matches a number whose marks for thousands cannot be taken for a decimal mark.
var grouped = regexp.MustCompile(`^([-−+]?[0-9]{1,3}(?:[ '’\x{202F}][0-9]{3})+)([.,][0-9]+)?$|` +
	`^([-−+]?[0-9]{1,3}(?:,[0-9]{3})+)(\.[0-9]+)$|^([-−+]?[0-9]{1,3}(?:\.[0-9]{3})+)(,[0-9]+)$`)

var groupMarks = strings.NewReplacer(" ", "", "'", "", "’", "", "\u202f", "", ",", "", ".", "")

// decimal also reads a decimal comma, and groups of thousands.
func decimal(number document.Node) (float64, error) {
	text := width.Fold.String(number.Text)
	if parts := grouped.FindStringSubmatch(text); parts != nil {
		text = groupMarks.Replace(parts[1]+parts[3]+parts[5]) + parts[2] + parts[4] + parts[6]
	}
	value, err := document.Node{Text: decimalSigns.Replace(text)}.Float()
	if err != nil {
		return 0, number.Mismatch("a number")
	}
	return value, nil
}

// Locator turns the positions of one file into cells.
type Locator struct {
	// Floor is nil if the site is not known.
	Floor *warehouse.Floor
	// far counts the positions that are far from the centre of their cell.
	far       int
	first     document.Place
	firstCell warehouse.Cell
}

// Cell finds the cell that holds a position. As in Nav2, a border belongs to the cell on its right, or above it.
func (l *Locator) Cell(place document.Place, p Position) (warehouse.Cell, error) {
	if p.Metres == nil {
		return p.Cell, nil
	}
	if l.Floor == nil {
		return p.Cell, place.Errorf("a position in metres needs the site's floor; submit the file to a running node")
	}
	const slack = 1e-6
	column, row := l.Floor.Locate(p.Metres[0], p.Metres[1])
	x, y := math.Floor(column+0.5+slack), math.Ceil(row-0.5-slack)
	if !(x >= 0 && y >= 0 && x < float64(l.Floor.Width()) && y < float64(l.Floor.Height())) {
		return p.Cell, place.Errorf("the position %.10g, %.10g m of the map frame is off the floor", p.Metres[0], p.Metres[1])
	}
	cell := warehouse.Cell{X: int(x), Y: int(y)}
	if max(math.Abs(column-x), math.Abs(row-y)) > 0.25 {
		if l.far++; l.far == 1 {
			l.first, l.firstCell = place, cell
		}
	}
	return cell, nil
}

// Warn tells of positions that were far from a centre, since the file may be in another frame.
func (l *Locator) Warn(d document.Decoder) {
	if l.far > 0 {
		x, y := l.Floor.Centre(l.firstCell)
		d.Warnf(l.first, "found %s over a quarter of a cell from any centre; this one is taken as cell %v, whose centre is at %.3f, %.3f m",
			document.Count(l.far, "position"), l.firstCell, x, y)
	}
}
