package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Point names the columns that give one position, by its numbers or by its name.
type Point struct{ X, Y, Name string }

// Where a thing is, and where it must go.
var (
	Start = Point{"x", "y", "location"}
	Goal  = Point{"to_x", "to_y", "to_location"}
)

func isCoordinate(column string) bool {
	return slices.Contains([]string{Start.X, Start.Y, Goal.X, Goal.Y}, column)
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
	// otherLength is a unit of length that we do not read.
	otherLength = regexp.MustCompile(`^(yds?|yards?|px|pixels?|[kdµμun]m|mi|miles?|["'′″])\.?$|met(er|re)|^inch`)
	withUnit    = regexp.MustCompile(`^(.*[0-9]) *(\pL+)$`)
	thousands   = regexp.MustCompile(`^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$`)
)

// Has reports whether the row gives any part of a position.
func (r Row) Has(p Point) bool { return r.hasNumbers(p) || !IsAbsent(r.Fields[p.Name]) }

func (r Row) hasNumbers(p Point) bool { return !IsAbsent(r.Fields[p.X]) || !IsAbsent(r.Fields[p.Y]) }

// IsAbsent knows how people and programs write an empty field. A formula's error, such as #N/A, is not one.
func IsAbsent(field document.Node) bool {
	return slices.Contains([]string{"", "-", "–", "—", "na", "n/a", "nan", "null", "none", `\n`}, strings.ToLower(field.Text))
}

// Position reads a position from its numbers, or else from its name.
func (r Row) Position(p Point) (Position, error) {
	label := r.Fields[p.Name]
	if !r.hasNumbers(p) && (!IsAbsent(label) || r.table.index(p.X) < 0) {
		name, err := label.Name()
		return Position{Name: name, OnlyName: true}, err
	}
	position, err := r.numbers(p)
	if !IsAbsent(label) {
		position.Name = document.Name(label.Text)
	}
	return position, err
}

func (r Row) cell(locator *Locator, p Point) (warehouse.Cell, error) {
	position, err := r.Position(p)
	if err != nil {
		return warehouse.Cell{}, err
	}
	return locator.Cell(r.Place, position)
}

// numbers reads a position in the unit that the fields, their headings or the column "unit" give.
func (r Row) numbers(p Point) (Position, error) {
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
	case !known && !otherLength.MatchString(unit):
		r.table.warnOnce("unit", r.Place, "unit is %.40q, which is no length; such values are taken to be about the goods", field.Text)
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
