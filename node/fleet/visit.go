package fleet

import "crest/planner/warehouse"

// Visit is one presentation of a shelf at a station.
type Visit struct {
	Station string `json:"station"`
	// Face, if set, is the side of the shelf that must look towards the station's picker.
	Face warehouse.Face `json:"face,omitempty"`
}

// Release lets a presented shelf go. It names the visit, so that a repeat cannot send another away.
type Release struct {
	Job   uint64 `json:"job"`
	Shelf string `json:"shelf"`
	// Visit, if set, is the number of the visit. It tells apart two of one job and shelf at one station.
	Visit int `json:"visit,omitempty"`
	// Via are further visits, which come before any that the job still has.
	Via []Visit `json:"via,omitempty"`
	// To or Area, if set, is where the shelf is stored in the end.
	To   *warehouse.Cell `json:"to,omitempty"`
	Area string          `json:"area,omitempty"`
}

// VisitRecord is a visit that has yet to end.
type VisitRecord struct {
	Visit
	Job uint64 `json:"job"`
	// Number rises from 1 with the visits of one job and shelf.
	Number int `json:"number"`
	// MadeAt has the stations at which the job's earlier visits with the shelf were made, and Diverted is true if
	// any was meant for another. Only the next of a job's visits has these.
	MadeAt   []string `json:"made_at,omitempty"`
	Diverted bool     `json:"diverted,omitempty"`
}

// TripRecord is what is wanted of a shelf besides its goal.
type TripRecord struct {
	// Visits are in their order. Presented is true while the first is being made.
	Visits    []VisitRecord `json:"visits,omitempty"`
	Presented bool          `json:"presented,omitempty"`
	// Owner is the running job that has given the shelf its goal, if that has visits or is in the background.
	// Guests are the running jobs that only have it visit stations, and wait for it to be stored.
	Owner  uint64   `json:"owner,omitempty"`
	Guests []uint64 `json:"guests,omitempty"`
	// Fetched are those of them that have been told that a robot has the shelf. It may have been put down since.
	Fetched []uint64 `json:"fetched,omitempty"`
	// Area is that of the goal, which a release may have changed.
	Area string `json:"area,omitempty"`
}

// StationRecord is a station that is closed.
type StationRecord struct {
	Name string `json:"name"`
	// Instead, if set, is the station that takes its visits.
	Instead string `json:"instead,omitempty"`
}

// StationView is one station.
type StationView struct {
	Name string         `json:"name"`
	At   warehouse.Cell `json:"at"`
	// Closed is true while it presents no further shelf. Instead, if set, takes its visits meanwhile.
	Closed  bool   `json:"closed,omitempty"`
	Instead string `json:"instead,omitempty"`
	// These are set only while a shelf is presented, which it has been for Seconds.
	Shelf   string         `json:"shelf,omitempty"`
	Job     uint64         `json:"job,omitempty"`
	Visit   int            `json:"visit,omitempty"`
	Face    warehouse.Face `json:"face,omitempty"`
	Robot   string         `json:"robot,omitempty"`
	Seconds float64        `json:"seconds,omitempty"`
	// Queue lists the other shelves that are on its cells, nearest first.
	Queue []string `json:"queue"`
	// Due counts the visits that running jobs have yet to make there, and Visits those released since the start.
	Due    int `json:"due"`
	Visits int `json:"visits"`
}
