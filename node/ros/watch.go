//go:build ros2

package ros

import (
	"context"
	"reflect"
	"time"

	"crest/node/fleet"
	"crest/node/internal/service"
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
	named := 0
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
		b.followRoster(view)
		if now := msg.JobsOf(view); !reflect.DeepEqual(now, jobs) {
			jobs = now
			send(b.Node, b.jobs, &msg.JobList{Header: b.header(""), Jobs: jobs})
		}
		if draw {
			send(b.Node, b.markers, display.Markers(b.header(b.mapFrame), b.service.Floor(), view, named))
			named = max(named, len(view.Robots))
		}
		if diagnose {
			b.diagnose(func() []msg.DiagnosticStatus { return display.Diagnostics(view) })
		}
	}
}

func (b *bridge) relayNotices(after uint64) (last uint64, more <-chan struct{}) {
	events, more := b.service.Events(after)
	for _, event := range events {
		// A robot that is added anew at once is missing from no view.
		if event.Kind == "robot_deleted" {
			b.detach(event.Robot)
		}
		if event.Event != "" {
			step := msg.EventOf(b.header(b.mapFrame), b.service.Floor(), event.Record())
			send(b.Node, b.events, &step)
		}
		// The steps of trips would push the alarms out of the notices that are kept for late subscribers.
		if !service.IsTripStep(event.Notice) {
			notice := msg.NoticeOf(b.header(b.mapFrame), b.service.Floor(), event.Notice)
			send(b.Node, b.notices, &notice)
		}
		after = event.ID
	}
	return after, more
}

// followRoster gives topics to the ROS robots of a view, and takes them from all others, such as those that only the scenario still has.
func (b *bridge) followRoster(view *fleet.View) {
	present := make(map[string]bool, len(view.Robots))
	for i := range view.Robots {
		present[view.Robots[i].Name] = view.Robots[i].VDA5050 == ""
	}
	for robot := range b.outlets {
		if !present[robot] {
			b.detach(robot)
		}
	}
	for i := range view.Robots {
		if !present[view.Robots[i].Name] {
			continue
		}
		if err := b.attach(view.Robots[i].Name); err != nil {
			b.Log.Error("a new robot has no topics", "error", err)
		}
	}
}
