package fleet

import (
	"slices"
	"time"
)

// AlarmRecord is what a node remembers of a standing alarm. The coordinator only keeps it, as it has no time of day.
type AlarmRecord struct {
	// Kind and Subject tell it from the other alarms, and Since from its own earlier occurrences.
	Kind           string    `json:"kind"`
	Subject        string    `json:"subject,omitempty"`
	Since          time.Time `json:"since"`
	AcknowledgedBy string    `json:"acknowledged_by,omitempty"`
	AcknowledgedAt time.Time `json:"acknowledged_at,omitzero"`
}

// KeepAlarms has the records saved in place of the earlier ones. The caller must not change them afterwards.
func (c *Coordinator) KeepAlarms(records []AlarmRecord) {
	if !slices.Equal(records, c.record.Alarms) {
		c.record.Alarms, c.unsaved.fleet = records, true
	}
}

// KeptAlarms returns what KeepAlarms was last given, also before a restart.
func (c *Coordinator) KeptAlarms() []AlarmRecord { return c.record.Alarms }

// Alarms returns those of a View, at a small part of its cost.
func (c *Coordinator) Alarms() []Notice {
	alarms := []Notice{}
	if c.storeIsLost() {
		alarms = append(alarms, c.lostStoreAlarm())
	}
	if c.isBehind() {
		alarms = append(alarms, c.behindAlarm())
	}
	if c.liaison.overdue {
		alarms = append(alarms, overdueAlarm())
	}
	var inspections []Notice
	for r := range c.roster() {
		if alarms = c.addAlarmsOf(r, alarms); r.inspection != nil {
			inspections = append(inspections, *r.inspection)
		}
	}
	for s := range c.shelfIDs() {
		if stuck := c.ledger.Stuck(s); stuck != "" {
			at := c.ledger.Place(s)
			alarms = append(alarms, Notice{Severity: Error, Kind: "shelf_stuck", Message: stuck, Shelf: c.shelves[s].name, Cell: &at})
		}
		if alarm := c.shelves[s].inspection; alarm != nil {
			inspections = append(inspections, *alarm)
		}
	}
	// Causes come before the jobs that they block. Inspections come last, so that they hide nothing that holds work up.
	alarms = append(append(alarms, c.powerAlarms()...), c.blockedAlarms()...)
	return c.located(append(alarms, inspections...))
}

func (c *Coordinator) addAlarmsOf(r *robot, alarms []Notice) []Notice {
	if r.liftAlarm != nil {
		alarms = append(alarms, *r.liftAlarm)
	}
	if r.turnAlarm != nil {
		alarms = append(alarms, *r.turnAlarm)
	}
	if r.trouble != healthy && r.trouble != stopped && (r.trouble != faulted || !r.jammed) {
		alarms = append(alarms, c.noticeOfTrouble(r))
	}
	if r.heldBack && r.trouble == healthy {
		alarms = append(alarms, c.heldBackAlarm(r))
	}
	return alarms
}
