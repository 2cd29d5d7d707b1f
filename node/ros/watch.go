//go:build ros2

package ros

import (
	"context"
	"reflect"
	"time"

	"crest/node/fleet"
	"crest/node/ros/internal/display"
	"crest/node/ros/internal/msg"
)

// watch publishes what people look at, until ctx ends. With nobody looking it takes one view a second.
func (b *bridge) watch(ctx context.Context) {
	second := time.NewTicker(time.Second)
	defer second.Stop()
	frame := time.NewTimer(0)
	defer frame.Stop()
	lastEvent, more := b.relayNotices(0)
	var jobs []msg.Job
	for {
		diagnose, draw := false, false
		select {
		case <-ctx.Done():
			return
		case <-more:
			lastEvent, more = b.relayNotices(lastEvent)
		case <-second.C:
			diagnose = true
		case <-frame.C:
			frame.Reset(time.Duration(float64(time.Second) / b.parameters.displayRate()))
			if draw = b.markers.Subscribed(); !draw && jobs != nil {
				continue
			}
		}
		view, err := b.service.View(ctx)
		if err != nil {
			return
		}
		b.attachNewcomers(view)
		if now := msg.JobsOf(view); !reflect.DeepEqual(now, jobs) {
			jobs = now
			send(b.Node, b.jobs, &msg.JobList{Header: b.header(""), Jobs: jobs})
		}
		if draw {
			send(b.Node, b.markers, display.Markers(b.header(b.mapFrame), b.service.Floor(), view))
		}
		if diagnose {
			b.diagnose(func() []msg.DiagnosticStatus { return display.Diagnostics(view) })
		}
	}
}

func (b *bridge) relayNotices(after uint64) (last uint64, more <-chan struct{}) {
	events, more := b.service.Events(after)
	for _, event := range events {
		notice := msg.NoticeOf(b.header(b.mapFrame), b.service.Floor(), event.Notice)
		send(b.Node, b.notices, &notice)
		after = event.ID
	}
	return after, more
}

// attachNewcomers connects the robots that were added over ROS or HTTP.
func (b *bridge) attachNewcomers(view *fleet.View) {
	for i := range view.Robots {
		if err := b.attach(view.Robots[i].Name); err != nil {
			b.Log.Error("a new robot has no topics", "error", err)
		}
	}
}
