package web

import (
	"net/http"

	"crest/node/fleet"
)

func listAlarms(_ *http.Request, view fleet.View) (any, error) {
	return map[string]any{"alarms": view.Alarms}, nil
}

func (a *api) acknowledge(r *http.Request) error {
	var body struct {
		Alarms []string `json:"alarms"`
	}
	if err := a.decode(r, &body); err != nil {
		return err
	}
	if len(body.Alarms) == 0 {
		return invalid(`"alarms" should list the ID of at least one alarm`)
	}
	return a.fleet.Acknowledge(r.Context(), body.Alarms)
}
