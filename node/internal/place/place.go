// Package place lets a client name a place wherever it may give a cell, and tells it a floor's names.
package place

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Place is a name if it has one, and otherwise a cell. In JSON it is a string or [x, y].
type Place struct {
	Name string
	At   warehouse.Cell
}

// MarshalJSON writes the name or the cell.
func (p Place) MarshalJSON() ([]byte, error) {
	if p.Name != "" {
		return json.Marshal(p.Name)
	}
	return p.At.MarshalJSON()
}

// UnmarshalJSON refuses an empty name, which would pass for [0, 0].
func (p *Place) UnmarshalJSON(data []byte) error {
	if *p = (Place{}); !bytes.HasPrefix(data, []byte(`"`)) {
		if p.At.UnmarshalJSON(data) != nil {
			return fmt.Errorf("a place is two whole numbers [x, y] or a name in quotes, not %.40s", data)
		}
		return nil
	}
	if err := json.Unmarshal(data, &p.Name); err != nil || p.Name != "" {
		return err
	}
	return errors.New("the name of a place cannot be empty")
}

// Cell returns the one cell that the place stands for. Whether a cell is on the floor is left to the command.
func (p Place) Cell(floor *warehouse.Floor) (warehouse.Cell, error) {
	if p.Name == "" {
		return p.At, nil
	}
	if cell, found := floor.CellNamed(p.Name); found {
		return cell, nil
	}
	reason := "the site has no location, station, charger or area named %.100q"
	if floor.AreaNamed(p.Name) != nil {
		reason = "%.100q is an area, but one cell is needed here"
	}
	return warehouse.Cell{}, &fleet.Refusal{Cause: fleet.Invalid, Reason: fmt.Sprintf(reason, p.Name)}
}

// Optional is Cell for a place that may be nil.
func Optional(floor *warehouse.Floor, p *Place) (*warehouse.Cell, error) {
	if p == nil {
		return nil, nil
	}
	cell, err := p.Cell(floor)
	return &cell, err
}

// Cells returns each cell of the places once. An area stands for its open cells.
func Cells(floor *warehouse.Floor, places []Place) (cells []warehouse.Cell, err error) {
	listed, areas := map[warehouse.Cell]bool{}, map[*warehouse.Area]bool{}
	add := func(cell warehouse.Cell) {
		if !listed[cell] {
			listed[cell], cells = true, append(cells, cell)
		}
	}
	for _, p := range places {
		switch area := floor.AreaNamed(p.Name); {
		case area == nil:
			cell, err := p.Cell(floor)
			if err != nil {
				return nil, err
			}
			add(cell)
		case !areas[area]:
			areas[area] = true
			for cell := range area.Cells() {
				if floor.IsOpen(cell) {
					add(cell)
				}
			}
		}
	}
	return cells, nil
}
