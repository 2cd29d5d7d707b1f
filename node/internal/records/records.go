// Package records says how a state falls into numbered records, and what versions those have. Every store goes by it.
package records

import (
	"errors"
	"fmt"

	"crest/node/fleet"
	"crest/node/internal/sites"
)

// The kinds of record that make up the contents of a store.
const (
	Delivery = 'd'
	Event    = 'e'
	Fleet    = 'f'
	Job      = 'j'
	Site     = 'p'
	Robot    = 'r'
	Shelf    = 's'
)

// A store has the lowest version whose readers understand all of it.
const (
	FirstVersion = 1
	// RestoredVersion keeps out the first release, which would move robots by a state that is behind the floor.
	RestoredVersion = 2
	// RichVersion is for contents that are not plain, as package sites has it.
	RichVersion = 3
	// VehicleVersion is for contents with VDA 5050 vehicles.
	VehicleVersion = 4
	// MarkedVersion keeps the releases that know of no Mark out of a store that has one.
	MarkedVersion = 5
	newestVersion = MarkedVersion
)

// The reasons for which any store may refuse to open.
var (
	ErrLocked  = errors.New("another node is using it")
	ErrDamaged = errors.New("it is damaged")
)

// Damaged returns an error that wraps ErrDamaged.
func Damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(format, args...))
}

// CheckVersion refuses what this release might misread.
func CheckVersion(version int) error {
	if version > newestVersion {
		return fmt.Errorf("%w: its format is version %d, and this release reads up to %d", sites.ErrNewer, version, newestVersion)
	}
	return nil
}

// VersionOf returns the version that contents with a site need.
func VersionOf(contents sites.Contents) int {
	switch state := contents.State; {
	case contents.HasVehicles():
		return VehicleVersion
	case !contents.IsPlain():
		return RichVersion
	case state != nil && state.Fleet != nil && (state.Fleet.Behind != "" || state.Fleet.Recalling):
		return RestoredVersion
	}
	return FirstVersion
}

// VersionFor returns the version that a store needs at least, once it has saved the changes.
func VersionFor(changes *fleet.State) int {
	switch {
	case sites.ArePlain(changes):
		return FirstVersion
	case sites.Contents{State: changes}.HasVehicles():
		return VehicleVersion
	}
	return RichVersion
}

// Writer changes the records of a store. A record is stored as its JSON.
type Writer interface {
	Put(kind byte, number uint64, record any)
	Remove(kind byte, number uint64)
	// RemoveThrough removes the records of a kind up to and including the last.
	RemoveThrough(kind byte, last uint64)
}

// Write tells w what the changes mean for the records.
func Write(w Writer, changes *fleet.State) {
	if changes.Fleet != nil {
		w.Put(Fleet, 0, changes.Fleet)
	}
	for _, robot := range changes.Robots {
		w.Put(Robot, uint64(robot.Index), robot)
	}
	for _, shelf := range changes.Shelves {
		w.Put(Shelf, uint64(shelf.Index), shelf)
	}
	for _, job := range changes.Jobs {
		w.Put(Job, job.ID, job)
	}
	for _, id := range changes.ForgottenJobs {
		w.Remove(Job, id)
	}
	for _, index := range changes.ForgottenRobots {
		w.Remove(Robot, uint64(index))
	}
	for _, index := range changes.ForgottenShelves {
		w.Remove(Shelf, uint64(index))
	}
	for _, event := range changes.Events {
		w.Put(Event, event.ID, event)
	}
	if changes.Delivery != nil {
		w.Put(Delivery, 0, changes.Delivery)
		w.RemoveThrough(Event, changes.Delivery.Forgotten)
	}
}

// PlaceFor makes room in a state for a record, and returns it. It is nil for a kind that is no part of a state.
func PlaceFor(state *fleet.State, kind byte) any {
	switch kind {
	case Fleet:
		state.Fleet = &fleet.FleetRecord{}
		return state.Fleet
	case Robot:
		return extend(&state.Robots)
	case Shelf:
		return extend(&state.Shelves)
	case Job:
		return extend(&state.Jobs)
	case Event:
		return extend(&state.Events)
	case Delivery:
		state.Delivery = &fleet.DeliveryRecord{}
		return state.Delivery
	}
	return nil
}

// extend adds a zero record to a list and returns it.
func extend[Record any](list *[]Record) *Record {
	*list = append(*list, *new(Record))
	return &(*list)[len(*list)-1]
}
