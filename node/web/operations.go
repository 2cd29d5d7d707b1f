package web

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// cell resolves a field that is needed. One that was left out must not be taken for [0, 0].
func (a *api) cell(field string, given *place.Place) (warehouse.Cell, error) {
	if given == nil {
		return warehouse.Cell{}, invalid("%q should be a cell [x, y] or the name of a location", field)
	}
	return given.Cell(a.fleet.Floor())
}

func (a *api) onName(apply func(context.Context, string) error) http.HandlerFunc {
	return a.command(func(r *http.Request) error { return apply(r.Context(), r.PathValue("name")) })
}

func (a *api) onCells(apply func(context.Context, []warehouse.Cell) error) http.HandlerFunc {
	return a.command(func(r *http.Request) error {
		var body struct {
			Cells []place.Place `json:"cells"`
		}
		if err := a.decode(r, &body); err != nil {
			return err
		}
		if len(body.Cells) == 0 {
			return invalid(`"cells" should list at least one cell [x, y], location or area`)
		}
		cells, err := place.Cells(a.fleet.Floor(), body.Cells)
		if err != nil {
			return err
		}
		return apply(r.Context(), cells)
	})
}

func (a *api) onPosition(correct func(context.Context, string, warehouse.Cell) error) http.HandlerFunc {
	return a.command(func(r *http.Request) error {
		var body struct {
			At *place.Place `json:"at"`
		}
		if err := a.decode(r, &body); err != nil {
			return err
		}
		at, err := a.cell("at", body.At)
		if err != nil {
			return err
		}
		return correct(r.Context(), r.PathValue("name"), at)
	})
}

func (a *api) addShelf(r *http.Request) error {
	var body struct {
		Name   string         `json:"name"`
		At     *place.Place   `json:"at"`
		Facing warehouse.Side `json:"facing"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	if body.Name == "" {
		return invalid(`a shelf needs a "name"`)
	}
	at, err := a.cell("at", body.At)
	if err != nil {
		return err
	}
	return a.fleet.AddFacingShelf(r.Context(), body.Name, at, body.Facing)
}

func (a *api) addRobot(r *http.Request) error {
	var body struct {
		Name string       `json:"name"`
		At   *place.Place `json:"at"`
		Home *place.Place `json:"home"`
		warehouse.Vehicle
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	start := cmp.Or(body.At, body.Home)
	if body.Name == "" || start == nil {
		return invalid(`a robot needs a "name", and an "at" or a "home", each a cell [x, y] or the name of a location`)
	}
	at, atErr := start.Cell(a.fleet.Floor())
	home, homeErr := place.Optional(a.fleet.Floor(), body.Home)
	if err := cmp.Or(atErr, homeErr); err != nil {
		return err
	}
	return a.fleet.AddVehicle(r.Context(), body.Name, at, home, body.Vehicle)
}

func (a *api) setHome(r *http.Request) error {
	var body struct {
		// A field that was left out must not take the home away, as null does.
		Home json.RawMessage `json:"home"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	var given *place.Place
	if json.Unmarshal(body.Home, &given) != nil {
		return invalid(`"home" should be a cell [x, y], the name of a location, or null for a robot that parks`)
	}
	home, err := place.Optional(a.fleet.Floor(), given)
	if err != nil {
		return err
	}
	return a.fleet.SetHome(r.Context(), r.PathValue("name"), home)
}

func (a *api) sendRobot(r *http.Request) error {
	var body struct {
		To *place.Place `json:"to"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	to, err := a.cell("to", body.To)
	if err != nil {
		return err
	}
	return a.fleet.SendRobot(r.Context(), r.PathValue("name"), to)
}

func (a *api) setService(r *http.Request) error {
	var body struct {
		Service fleet.Service `json:"service"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	if body.Service != fleet.InService && body.Service != fleet.OutOfService && body.Service != fleet.Removed {
		return invalid(`"service" should be "in", "out" or "removed"`)
	}
	return a.fleet.SetService(r.Context(), r.PathValue("name"), body.Service)
}

func (a *api) clearInspections(r *http.Request) error {
	var body struct {
		Robot string `json:"robot"`
		Shelf string `json:"shelf"`
		// A name that was left out must not clear every alarm.
		All bool `json:"all"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	if body.All == (body.Robot != "" || body.Shelf != "") {
		return invalid(`name a "shelf" or a "robot", or else set "all" to true`)
	}
	return a.fleet.ClearInspections(r.Context(), body.Robot, body.Shelf)
}
