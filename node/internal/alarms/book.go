// Package alarms follows each alarm from its start to its end: it gives it an ID, and keeps who has acknowledged it.
package alarms

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"time"

	"crest/node/fleet"
)

const (
	// recallTime is how long after a start, in the robots' time, a remembered alarm may take to be raised again.
	recallTime = 2 * time.Minute
	// keptRecords bounds what is saved, since that is written anew with every job.
	keptRecords = 500
	// absent stands for both kinds of alarm of a robot that does not report, as a restart turns one into the other.
	absent = "robot_silent"
)

type key struct{ kind, subject string }

func keyOf(alarm fleet.Notice) key {
	switch alarm.Kind {
	case "robot_missing":
		return key{absent, alarm.Robot}
	case "job_blocked":
		return key{alarm.Kind, strconv.FormatUint(alarm.Job, 10)}
	case "charge_failed":
		return key{alarm.Kind, fmt.Sprint(alarm.Cell)}
	case "contact_possible":
		// Another contact of the same shelf has other words.
		return key{alarm.Kind, digest(alarm.Robot, alarm.Shelf, alarm.Message)}
	}
	return key{alarm.Kind, cmp.Or(alarm.Robot, alarm.Shelf, alarm.Webhook)}
}

func digest(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return fmt.Sprintf("%x", sum[:5])
}

type entry struct {
	fleet.AlarmRecord
	id string
	// recalled is true from a start of the node until the alarm is raised again.
	recalled bool
}

func newEntry(record fleet.AlarmRecord, recalled bool) *entry {
	return &entry{record, digest(record.Kind, record.Subject, strconv.FormatInt(record.Since.UnixMilli(), 10)), recalled}
}

// Book is the standing alarms. It is not safe for concurrent use.
type Book struct {
	entries  map[key]*entry
	standing []fleet.Notice
}

// Open carries on from the Records of an earlier book.
func Open(records []fleet.AlarmRecord) *Book {
	b := &Book{entries: map[key]*entry{}}
	for _, record := range records {
		b.entries[key{record.Kind, record.Subject}] = newEntry(record, true)
	}
	return b
}

// Moment is when a review is made.
type Moment struct {
	Time time.Time
	// Running is the robots' time since the node started.
	Running time.Duration
	// Reports tells whether a robot has been heard since then.
	Reports func(robot string) bool
}

// Review takes all the alarms that stand, and returns them completed. Any other has ended, and is a new one if it comes back.
func (b *Book) Review(standing []fleet.Notice, now Moment) []fleet.Notice {
	entries := make(map[key]*entry, len(standing))
	b.standing = make([]fleet.Notice, len(standing))
	for i, alarm := range standing {
		k := keyOf(alarm)
		e := cmp.Or(entries[k], b.entries[k])
		if e == nil {
			e = newEntry(fleet.AlarmRecord{Kind: k.kind, Subject: k.subject, Since: now.Time}, false)
		}
		entries[k], e.recalled = e, false
		alarm.Alarm, alarm.Since, alarm.Advice = e.id, e.Since, advice[alarm.Kind]
		alarm.AcknowledgedBy, alarm.AcknowledgedAt = e.AcknowledgedBy, e.AcknowledgedAt
		b.standing[i] = alarm
	}
	for k, e := range b.entries {
		if e.recalled && now.Running < recallTime && (k.kind != absent || !now.Reports(k.subject)) {
			entries[k] = e
		}
	}
	b.entries = entries
	return b.standing
}

// Acknowledge marks alarms of the last review, or refuses them all. It returns those that nobody had acknowledged before.
func (b *Book) Acknowledge(ids []string, by string, now time.Time) (fresh []fleet.Notice, err error) {
	byID := make(map[string]fleet.Notice, len(b.standing))
	for _, alarm := range b.standing {
		byID[alarm.Alarm] = alarm
	}
	for _, id := range ids {
		if _, stands := byID[id]; !stands {
			return nil, &fleet.Refusal{Cause: fleet.NotFound, Reason: fmt.Sprintf("there is no alarm %.40q; it may have ended", id)}
		}
	}
	for _, id := range ids {
		if e := b.entries[keyOf(byID[id])]; e.AcknowledgedAt.IsZero() {
			e.AcknowledgedBy, e.AcknowledgedAt, fresh = by, now, append(fresh, byID[id])
		}
	}
	return fresh, nil
}

// Records returns what to save. If that is too much, it keeps the latest acknowledged and then the oldest.
func (b *Book) Records() (records []fleet.AlarmRecord) {
	for _, e := range b.entries {
		records = append(records, e.AlarmRecord)
	}
	slices.SortFunc(records, func(a, b fleet.AlarmRecord) int {
		return cmp.Or(b.AcknowledgedAt.Compare(a.AcknowledgedAt), a.Since.Compare(b.Since), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Subject, b.Subject))
	})
	return records[:min(len(records), keptRecords)]
}
