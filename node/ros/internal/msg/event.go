package msg

import (
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Event is msgs/msg/Event.msg, where its fields are explained.
type Event struct {
	Header                     Header
	ID, Previous               uint64
	Type                       string
	Time                       Time
	Job                        uint64
	Key, Shelf, Robot, Station string
	Visit                      uint32
	HasPosition                bool
	Position                   Point
	Location                   string
	IsFinal                    bool
	Reason                     string
}

func (Event) ROSType() string { return "crest/msg/Event" }

// EventOf converts an event.
func EventOf(header Header, floor *warehouse.Floor, e fleet.EventRecord) Event {
	m := Event{
		Header: header, ID: e.ID, Previous: e.Previous, Type: e.Type, Time: TimeOf(time.Duration(e.Time.UnixNano())), Job: e.Job, Key: e.Key,
		Shelf: e.Shelf, Robot: e.Robot, Station: e.Station, Visit: uint32(e.Visit), Location: e.Location, IsFinal: e.Final, Reason: e.Reason,
	}
	if e.Cell != nil {
		m.HasPosition, m.Position = true, Centre(floor, *e.Cell)
	}
	return m
}
