package msg

import "crest/node/drive"

// TurntableStatus is msgs/msg/TurntableStatus.msg: the part of a status that LiftStatus has no fields for.
type TurntableStatus struct {
	Header         Header
	Turntable      drive.Turntable
	HasDeck        bool
	Epoch, Reached uint64
	DeckYaw        float64
}

// TurntableStatusOf has no stamp. It stays the same while the robot drives.
func TurntableStatusOf(s drive.Status) TurntableStatus {
	if !s.HasDeck {
		return TurntableStatus{Turntable: s.Turntable}
	}
	return TurntableStatus{Turntable: s.Turntable, HasDeck: true, Epoch: s.Epoch, Reached: s.Reached, DeckYaw: s.Deck}
}

// Complete adds what m says to a status from the other topic. A deck counts only for the waypoint on which it was reported.
func (m *TurntableStatus) Complete(s drive.Status) drive.Status {
	if s.Turntable = m.Turntable; m.HasDeck && m.Epoch == s.Epoch && m.Reached == s.Reached {
		s.HasDeck, s.Deck = true, m.DeckYaw
	}
	return s
}

func (TurntableStatus) ROSType() string { return "crest/msg/TurntableStatus" }
