package sim

import (
	"slices"
	"sort"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
)

type messageKind uint8

const (
	trajectoryMessage messageKind = iota
	odometryMessage
	statusMessage
	batteryMessage
	chargeMessage
)

// message is the one of its last five fields that its kind names.
type message struct {
	robot      *robot
	kind       messageKind
	sent, due  time.Duration
	trajectory drive.Trajectory
	odometry   fleet.Odometry
	status     drive.Status
	battery    fleet.Battery
	charge     bool
}

// radio holds the messages that are late, in order of arrival.
type radio struct{ late []*message }

// The shares of messages that a bad link loses, repeats and delays.
const (
	lostShare     = 0.3
	repeatedShare = 0.2
	lateShare     = 0.5
)

func (f *Fleet) clearLink(r *robot) bool {
	return f.now >= r.faults.silentUntil && f.now >= r.faults.badLinkUntil
}

// transmit passes a message over the robot's link. Only reports need the listener.
func (f *Fleet) transmit(m message, listener Listener) {
	m.sent = f.now
	if f.clearLink(m.robot) {
		f.deliver(&m, listener)
		return
	}
	dice := m.robot.faults.dice
	if f.now < m.robot.faults.silentUntil || dice.Float64() < lostShare {
		return
	}
	if dice.Float64() < repeatedShare {
		f.delay(m, seconds(4*dice.Float64()))
	}
	if dice.Float64() < lateShare {
		f.delay(m, seconds(0.5*dice.ExpFloat64()))
	} else {
		f.deliver(&m, listener)
	}
}

func (f *Fleet) delay(m message, by time.Duration) {
	m.due = f.now + by
	late := f.radio.late
	f.radio.late = slices.Insert(late, sort.Search(len(late), func(i int) bool { return late[i].due > m.due }), &m)
}

func (f *Fleet) deliverLate(listener Listener) {
	for len(f.radio.late) > 0 && f.radio.late[0].due <= f.now {
		m := f.radio.late[0]
		f.radio.late = f.radio.late[1:]
		f.deliver(m, listener)
	}
}

func (f *Fleet) deliver(m *message, listener Listener) {
	switch m.kind {
	case trajectoryMessage:
		// What was on its way to a process does not reach the one that replaces it.
		if m.sent >= m.robot.faults.bootedAt {
			f.hand(m.robot, m.trajectory)
		}
	case odometryMessage:
		listener.Odometry(m.robot.name, m.odometry)
	case statusMessage:
		listener.Status(m.robot.name, m.status)
	case batteryMessage:
		if ear, hears := listener.(BatteryListener); hears {
			ear.Battery(m.robot.name, m.battery)
		}
	case chargeMessage:
		m.robot.obeyCharge(m)
	}
}
