package place

import (
	"bytes"
	"encoding/json"
	"fmt"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Release is a fleet.Release as a client gives it.
type Release struct {
	Job   uint64  `json:"job"`
	Shelf string  `json:"shelf"`
	Visit int     `json:"visit,omitempty"`
	Via   []Visit `json:"via,omitempty"`
	To    *Place  `json:"to,omitempty"`
}

// Visit is a fleet.Visit that JSON may also give as the name of its station.
type Visit fleet.Visit

// UnmarshalJSON refuses an unknown field, so that a misspelt face does not pass for any.
func (v *Visit) UnmarshalJSON(data []byte) error {
	*v = Visit{}
	decoder, into := json.NewDecoder(bytes.NewReader(data)), any((*fleet.Visit)(v))
	if decoder.DisallowUnknownFields(); bytes.HasPrefix(data, []byte(`"`)) {
		into = &v.Station
	}
	if decoder.Decode(into) != nil || v.Station == "" {
		return fmt.Errorf(`a visit is a station's name in quotes or {"station": "P1", "face": "back"}, not %.60s`, data)
	}
	return nil
}

// Resolve looks up the name, if any, of where the shelf is to be stored.
func (r Release) Resolve(floor *warehouse.Floor) (release fleet.Release, err error) {
	release = fleet.Release{Job: r.Job, Shelf: r.Shelf, Visit: r.Visit}
	for _, visit := range r.Via {
		release.Via = append(release.Via, fleet.Visit(visit))
	}
	if r.Visit < 0 {
		return release, &fleet.Refusal{Cause: fleet.Invalid, Reason: fmt.Sprintf("visits are numbered from 1, so there is no visit %d", r.Visit)}
	}
	if r.To != nil && floor.AreaNamed(r.To.Name) != nil {
		release.Area = r.To.Name
		return release, nil
	}
	release.To, err = Optional(floor, r.To)
	return release, err
}
