package sites

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	backupFormat = "crest backup"
	// A backup of plain contents has the first version.
	plainBackup  = 1
	markedBackup = 2
	// backupVersion adds vehicles.
	backupVersion = 3
	// LargestBackup is in bytes, and has room for the largest site.
	LargestBackup = 512 << 20
	// skippedJobs is more than a node accepts between two backups. A client that asks after a job
	// which a restore has lost must not be told of another.
	skippedJobs = 1_000_000
)

type backupHead struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type backup struct {
	backupHead
	Taken time.Time       `json:"taken"`
	Site  json.RawMessage `json:"site"`
	State *fleet.State    `json:"state"`
}

// Backup returns the contents as one JSON document.
func (c Contents) Backup(taken time.Time) (json.RawMessage, error) {
	head := backupHead{backupFormat, markedBackup}
	if c.IsPlain() {
		head.Version = plainBackup
	} else if c.HasVehicles() {
		head.Version = backupVersion
	}
	return json.Marshal(backup{head, taken.UTC().Truncate(time.Second), Encode(c.Site), c.State})
}

// IsBackup reports whether a document says that it is one, of whatever release.
func IsBackup(text []byte) bool {
	var head backupHead
	return json.Unmarshal(text, &head) == nil && head.Format == backupFormat
}

// Restore reads a backup, whose name is for errors. The result waits for a person's word.
func Restore(name string, text []byte) (Contents, error) {
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	contents, err := restore(text)
	if err == nil {
		return contents, nil
	}
	if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
		name = fmt.Sprintf("%s:%d", name, 1+bytes.Count(text[:syntax.Offset], []byte("\n")))
	}
	return Contents{}, &warehouse.InputError{Source: name, Reason: "this is no usable backup: " + strings.TrimPrefix(err.Error(), "json: ")}
}

func restore(text []byte) (Contents, error) {
	var document backup
	switch err := json.Unmarshal(text, &document.backupHead); {
	case err != nil:
		return Contents{}, err
	case document.Format != backupFormat || document.Version < 1:
		return Contents{}, errors.New("crest backup did not write it")
	case document.Version > backupVersion:
		return Contents{}, fmt.Errorf("%w: it has version %d, and this release reads up to %d", ErrNewer, document.Version, backupVersion)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	// To pass over a field would be to lose it.
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&document); err != nil {
		return Contents{}, err
	}
	if document.Site == nil {
		return Contents{}, errors.New("it has no site")
	}
	site, err := Decode(document.Site)
	if err != nil {
		return Contents{}, err
	}
	if _, err := fleet.Restore(site.Floor, document.State, fleet.DefaultConfig()); err != nil {
		return Contents{}, err
	}
	markBehind(document.State, "restored from a backup of "+document.Taken.Format(time.RFC3339))
	return Contents{site, document.State}, nil
}

// markBehind voids all that a state has promised, as the floor has moved on. how says where the state comes from.
func markBehind(state *fleet.State, how string) {
	record := state.Fleet
	record.Behind, record.LastJob = how, record.LastJob+skippedJobs
	record.Assembled, record.Recalling, record.Unvouched, record.Veteran = false, false, false, ""
	handlers := handlersOf(state)
	for i := range state.Shelves {
		s := &state.Shelves[i]
		if s.Trip != nil {
			s.Trip.Presented = false
		}
		if r, handled := handlers[s.Name]; handled {
			s.At = handlers.cellOf(s)
			s.Stuck = fmt.Sprintf("robot %s had shelf %s near %v, as far as the store knows; say where the shelf stands", r.Name, s.Name, s.At)
		}
	}
	for i := range state.Robots {
		r := &state.Robots[i]
		r.Epoch, r.First, r.Load, r.MayHold, r.Retry, r.Reach = 0, 0, "", "", "", nil
		if r.Turntable != nil {
			r.Turntable.Grip = nil
		}
		if len(r.Clearance) > 0 {
			r.Clearance = []fleet.Grant{{Cell: r.Clearance[0].Cell}}
		}
	}
	state.ForgottenJobs, state.ForgottenRobots, state.ForgottenShelves = nil, nil, nil
	renumber(state)
}
