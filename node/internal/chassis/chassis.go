// Package chassis models a differential-drive base as imperfect as a real one. It has no I/O and no clock.
package chassis

import (
	"math"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/internal/gauge"
)

// Flaws are what sets a base apart from one that does just what it is told, which is the zero value.
type Flaws struct {
	// Delay is how long a command takes to reach the motors.
	Delay time.Duration
	// Watchdog is how long the wheels and the turntable keep to a command. With 0 a command lasts for one Step.
	Watchdog time.Duration
	// Weakness is the share of its stated acceleration and braking that the base lacks.
	Weakness float64
	// MinSpeed and MinTurnRate are the deadbands: a command below them counts as 0.
	MinSpeed, MinTurnRate float64
	// StiffSteering makes MinTurnRate hold while the base drives too, and not only on the spot.
	StiffSteering bool
	// WheelMismatch is by what share the right wheel is larger than the left, and Track the metres between them.
	WheelMismatch, Track float64
}

// Velocity is in m/s and rad/s.
type Velocity struct{ Linear, Angular, Turntable float64 }

// Motors are the wheels and the turntable.
type Motors struct {
	Flaws
	Limits drive.Limits
	// Velocity is what they do now.
	Velocity Velocity

	now time.Duration
	// pending are the commands on their way, and held the one that the motors obey until heldUntil.
	pending   []timedCommand
	held      Velocity
	heldUntil time.Duration
}

type timedCommand struct {
	due     time.Duration
	command Velocity
}

// Motion is how far a base went, in metres and radians.
type Motion struct{ Travel, Turn, Turntable float64 }

// Send puts a command on its way.
func (m *Motors) Send(command Velocity) {
	m.pending = append(m.pending, timedCommand{m.now + m.Delay, command})
}

// Clone returns motors that go on from here by themselves.
func (m *Motors) Clone() Motors {
	clone := *m
	clone.pending = slices.Clone(m.pending)
	return clone
}

// Halt stops the base dead, as a person's hands would, and forgets every command.
func (m *Motors) Halt() { m.Velocity, m.held, m.pending = Velocity{}, Velocity{}, m.pending[:0] }

// Step lets dt pass. pace is the share of its top speed and of the commanded rates that the base manages.
func (m *Motors) Step(dt time.Duration, pace float64) (moved Motion) {
	for end := m.now + dt; m.now < end; {
		for len(m.pending) > 0 && m.pending[0].due <= m.now {
			m.held, m.heldUntil = m.obeyed(m.pending[0].command), m.now+m.Watchdog
			if m.Watchdog == 0 {
				m.heldUntil += dt
			}
			m.pending = m.pending[:copy(m.pending, m.pending[1:])]
		}
		until := end
		if m.now < m.heldUntil {
			until = min(until, m.heldUntil)
		} else {
			m.held = Velocity{}
		}
		if len(m.pending) > 0 {
			until = min(until, m.pending[0].due)
		}
		m.roll((until - m.now).Seconds(), pace, &moved)
		m.now = until
	}
	return moved
}

func (m *Motors) obeyed(command Velocity) Velocity {
	if math.Abs(command.Linear) < m.MinSpeed {
		command.Linear = 0
	}
	if math.Abs(command.Angular) < m.MinTurnRate && (m.StiffSteering || command.Linear == 0) {
		command.Angular = 0
	}
	return command
}

func (m *Motors) roll(seconds, pace float64, moved *Motion) {
	v, limits := &m.Velocity, &m.Limits
	v.Linear = gauge.Towards(v.Linear, gauge.Towards(0, m.held.Linear, pace*limits.Speed), (1-m.Weakness)*limits.Acceleration*seconds)
	v.Angular = gauge.Towards(v.Angular, pace*m.held.Angular, limits.TurnAcceleration*seconds)
	v.Turntable = gauge.Towards(v.Turntable, pace*m.held.Turntable, limits.TurnAcceleration*seconds)
	moved.Travel += v.Linear * seconds
	moved.Turn += v.Angular * seconds
	moved.Turntable += v.Turntable * seconds
	if m.WheelMismatch != 0 {
		moved.Travel += m.WheelMismatch * m.Track / 4 * v.Angular * seconds
		moved.Turn += m.WheelMismatch / m.Track * v.Linear * seconds
	}
}

// From returns where the motion takes a base. The yaw is not wrapped.
func (m Motion) From(pose drive.Pose) drive.Pose {
	if m.Travel != 0 {
		sin, cos := math.Sincos(pose.Yaw + m.Turn/2)
		pose.X, pose.Y = pose.X+m.Travel*cos, pose.Y+m.Travel*sin
	}
	pose.Yaw += m.Turn
	return pose
}
