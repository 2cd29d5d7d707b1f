package web

import (
	"context"
	"net/http"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func (a *api) onCells(apply func(context.Context, []warehouse.Cell) error) http.HandlerFunc {
	return a.command(func(r *http.Request) error {
		var body struct {
			Cells []warehouse.Cell `json:"cells"`
		}
		if err := a.decode(r, &body); err != nil {
			return err
		}
		if len(body.Cells) == 0 {
			return invalid(`"cells" should list at least one cell [x, y]`)
		}
		return apply(r.Context(), body.Cells)
	})
}

func (a *api) onPosition(correct func(context.Context, string, warehouse.Cell) error) http.HandlerFunc {
	return a.command(func(r *http.Request) error {
		var body struct {
			// A cell that was left out must not be taken for [0, 0].
			At *warehouse.Cell `json:"at"`
		}
		if err := a.decode(r, &body); err != nil {
			return err
		}
		if body.At == nil {
			return invalid(`"at" should be a cell [x, y]`)
		}
		return correct(r.Context(), r.PathValue("name"), *body.At)
	})
}

func (a *api) addRobot(r *http.Request) error {
	var body struct {
		Name string          `json:"name"`
		Home *warehouse.Cell `json:"home"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	if body.Name == "" || body.Home == nil {
		return invalid(`a robot needs a "name" and a "home" [x, y]`)
	}
	return a.fleet.AddRobot(r.Context(), body.Name, *body.Home)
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
