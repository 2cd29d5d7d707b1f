//go:build ros2

package ros

import (
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
)

// turntableHeartbeat is how often a turntable's status that has not changed is sent again.
const turntableHeartbeat = time.Second

// statusOutlet sends one robot's statuses, each in two messages.
type statusOutlet struct {
	node      *Node
	lift      *rcl.Publisher[msg.LiftStatus]
	turntable *rcl.Publisher[msg.TurntableStatus]
	sent      msg.TurntableStatus
	sentAt    time.Duration
}

func newStatusOutlet(e *endpoints) *statusOutlet {
	return &statusOutlet{
		node: e.node, lift: advertise[msg.LiftStatus](e, "lift_status", reliable), turntable: advertise[msg.TurntableStatus](e, "turntable_status", reliable),
	}
}

// send begins with the turntable, as the fleet node looks at that when the other message comes.
func (out *statusOutlet) send(status drive.Status) {
	header, now := out.node.header(""), out.node.Now()
	if turntable := msg.TurntableStatusOf(status); turntable != out.sent || (now-out.sentAt).Abs() >= turntableHeartbeat {
		out.sent, out.sentAt = turntable, now
		turntable.Header = header
		send(out.node, out.turntable, &turntable)
	}
	lift := msg.LiftStatusOf(header.Stamp, status)
	send(out.node, out.lift, &lift)
}
