package fleet

import (
	"slices"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// State is what must survive a restart: the whole of it, or the records that changed.
// It holds no plan, only facts and promises, so any later planner can carry on from it.
type State struct {
	Fleet   *FleetRecord  `json:"fleet,omitempty"`
	Robots  []RobotRecord `json:"robots,omitempty"`
	Shelves []ShelfRecord `json:"shelves,omitempty"`
	Jobs    []JobRecord   `json:"jobs,omitempty"`
	// ForgottenJobs are the IDs of job records to delete.
	ForgottenJobs []uint64 `json:"forgotten_jobs,omitempty"`
	// ForgottenRobots and ForgottenShelves are the indexes of records to delete.
	ForgottenRobots  []int `json:"forgotten_robots,omitempty"`
	ForgottenShelves []int `json:"forgotten_shelves,omitempty"`
	// Events, oldest first, and Delivery are a node's, for its webhooks. The coordinator neither reads nor writes them.
	Events   []EventRecord   `json:"events,omitempty"`
	Delivery *DeliveryRecord `json:"delivery,omitempty"`
}

// FleetRecord is the state that belongs to no robot, shelf or job.
type FleetRecord struct {
	// Starts counts the coordinator's starts, and every 2³² revisions as one more. It keeps revisions rising across them.
	Starts uint64 `json:"starts"`
	// Assembled is false until every robot of a new fleet has been seen. Nothing moves before.
	Assembled bool             `json:"assembled,omitempty"`
	LastJob   uint64           `json:"last_job"`
	Paused    bool             `json:"paused,omitempty"`
	Closed    []warehouse.Cell `json:"closed,omitempty"`
	// ClosedStations are in the order of their names.
	ClosedStations []StationRecord `json:"closed_stations,omitempty"`
	// Unvouched is Config.CheckOrigin, kept until the fleet has assembled.
	Unvouched bool `json:"unvouched,omitempty"`
	// Veteran is a robot that has shown meanwhile that it worked under another State. The fleet then never assembles.
	Veteran string `json:"veteran,omitempty"`
	// KnowsAsides is false in a State from before ShelfRecord.AsideFor.
	KnowsAsides bool `json:"knows_asides,omitempty"`
	// Behind, if set, says how the State came to be older than the floor. It has no clearance, and waits for ConfirmStore.
	Behind string `json:"behind,omitempty"`
	// Recalling is true from then until the fleet has assembled, which takes every robot's word that it holds its new epoch.
	Recalling bool `json:"recalling,omitempty"`
	// Alarms are those of KeepAlarms. A release that does not know them may drop them.
	Alarms []AlarmRecord `json:"alarms,omitempty"`
}

// Service says whether a robot takes part.
type Service string

const (
	// InService robots get work.
	InService Service = "in"
	// OutOfService robots put their shelf down, go home and stay there.
	OutOfService Service = "out"
	// Removed robots are off the floor. Only their home is kept for them.
	Removed Service = "removed"
)

// RobotRecord is a robot and the clearance that it may be using.
type RobotRecord struct {
	// Index is the record's key. It rises from 0, with a gap for each record that was deleted.
	Index   int            `json:"index"`
	Name    string         `json:"name"`
	Home    warehouse.Cell `json:"home"`
	Service Service        `json:"service"`
	warehouse.Vehicle
	// Parks is true for a robot with no home. Home is then only the cell on which it comes back after being removed.
	Parks bool `json:"parks,omitempty"`
	// SentTo is the cell to which it was sent out of service, and which it has to itself like a home.
	SentTo *warehouse.Cell `json:"sent_to,omitempty"`
	// Epoch is 0 until the robot has been seen on Clearance[0].
	Epoch uint64 `json:"epoch"`
	// Clearance starts with the last confirmed waypoint, whose number is First.
	First     uint64  `json:"first"`
	Clearance []Grant `json:"clearance"`
	// Load is the shelf that it is confirmed to hold.
	Load string `json:"load,omitempty"`
	// Reach are the cells that it may touch, if it has strayed from its clearance.
	Reach []warehouse.Cell `json:"reach,omitempty"`
	// MayHold is the shelf that it may have had on its lift when a person moved it.
	MayHold string `json:"may_hold,omitempty"`
	// Retry is the shelf that it failed to lift or place at waypoint First, with attempts left.
	Retry string `json:"retry,omitempty"`
	// LiftAlarm stands until it is put in service again. Jammed is true if it could not put its shelf down.
	LiftAlarm *Notice `json:"lift_alarm,omitempty"`
	Jammed    bool    `json:"jammed,omitempty"`
	// Turntable is nil if there is nothing to keep of it.
	Turntable *TurntableRecord `json:"turntable,omitempty"`
	// Battery is nil for a robot that has reported none.
	Battery *BatteryRecord `json:"battery,omitempty"`
	// Inspection is its alarm for a possible contact in which no shelf had a part.
	Inspection *Notice `json:"inspection,omitempty"`
}

// Grant is one cleared waypoint.
type Grant struct {
	Cell   warehouse.Cell `json:"cell"`
	Action drive.Action   `json:"action,omitempty"`
	Shelf  string         `json:"shelf,omitempty"`
}

// ShelfRecord is a shelf.
type ShelfRecord struct {
	// Index is the record's key. It rises from 0, with a gap for each record that was deleted.
	Index int    `json:"index"`
	Name  string `json:"name"`
	// At is where it rests, or last rested if a robot holds it.
	At   warehouse.Cell `json:"at"`
	Goal warehouse.Cell `json:"goal"`
	// Unchosen is true while a running job sends it to an area whose cell is not yet chosen. Goal is its place until then.
	Unchosen bool `json:"unchosen,omitempty"`
	// Trip is nil unless the shelf is to visit a station, is on its way back from one, or is in a background job.
	Trip *TripRecord `json:"trip,omitempty"`
	// Facing is where its front looks, and Visited counts its visits to stations.
	Facing  warehouse.Side `json:"facing,omitempty"`
	Visited int            `json:"visited,omitempty"`
	// Turn is nil unless it may stand diagonal. Facing is then as it was before.
	Turn *TurnRecord `json:"turn,omitempty"`
	// Stuck, if set, says why no robot may lift it until a person has confirmed where it is.
	Stuck string `json:"stuck,omitempty"`
	// MayRest are the cells on which a robot may have left it unseen. They are closed until it is found.
	MayRest []warehouse.Cell `json:"may_rest,omitempty"`
	// AsideFor are the running jobs for which it is moved off its goal, and which wait until it is back.
	AsideFor []uint64 `json:"aside_for,omitempty"`
	// Defeated is the robot that has used up its attempts to lift it.
	Defeated string `json:"defeated,omitempty"`
	// Inspection is its alarm, if something may have touched it.
	Inspection *Notice `json:"inspection,omitempty"`
}

// JobState is how far a job has come.
type JobState string

// A job is saved as queued, running, done or cancelled. A view shows a running job as blocked while all that is left
// of it is, and a queued one while it waits for a cell that no job will free, or in a circle.
const (
	JobQueued    JobState = "queued"
	JobRunning   JobState = "running"
	JobBlocked   JobState = "blocked"
	JobDone      JobState = "done"
	JobCancelled JobState = "cancelled"
)

// JobRecord is an accepted job.
type JobRecord struct {
	// ID counts from 1, and is the record's key.
	ID uint64 `json:"id"`
	JobRequest
	State JobState `json:"state"`
	// Delivered is how many of its shelves were on their goals when it ended.
	Delivered int `json:"delivered,omitempty"`
	// Ended rises in the order in which jobs end, which is the order in which they are forgotten.
	Ended uint64 `json:"ended,omitempty"`
}

// Merge lays later changes over s. The result deletes every record that either deletes.
func (s *State) Merge(changes *State) {
	if changes.Fleet != nil {
		s.Fleet = changes.Fleet
	}
	s.mergeEvents(changes)
	s.Robots = overlay(s.Robots, changes.Robots, func(r RobotRecord) int { return r.Index })
	s.Shelves = overlay(s.Shelves, changes.Shelves, func(r ShelfRecord) int { return r.Index })
	s.Jobs = overlay(s.Jobs, changes.Jobs, func(r JobRecord) int { return int(r.ID) })
	s.Jobs = slices.DeleteFunc(s.Jobs, func(r JobRecord) bool { return slices.Contains(changes.ForgottenJobs, r.ID) })
	s.ForgottenJobs = append(s.ForgottenJobs, changes.ForgottenJobs...)
	if len(changes.ForgottenRobots)+len(changes.ForgottenShelves) > 0 {
		s.Robots = slices.DeleteFunc(s.Robots, func(r RobotRecord) bool { return slices.Contains(changes.ForgottenRobots, r.Index) })
		s.Shelves = slices.DeleteFunc(s.Shelves, func(r ShelfRecord) bool { return slices.Contains(changes.ForgottenShelves, r.Index) })
		s.ForgottenRobots = append(s.ForgottenRobots, changes.ForgottenRobots...)
		s.ForgottenShelves = append(s.ForgottenShelves, changes.ForgottenShelves...)
	}
}

// overlay replaces or inserts records in a list that is sorted by key.
func overlay[Record any](records, changes []Record, key func(Record) int) []Record {
	for _, change := range changes {
		at, found := slices.BinarySearchFunc(records, key(change), func(r Record, wanted int) int { return key(r) - wanted })
		if found {
			records[at] = change
		} else {
			records = slices.Insert(records, at, change)
		}
	}
	return records
}
