package gateway

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"sync/atomic"
	"time"

	"crest/node/fleet"
	"crest/node/internal/vda5050"
	"crest/planner/warehouse"
)

// rosterPeriod is how often the roster is read with no event that calls for it.
const rosterPeriod = 5 * time.Second

// member is a robot that is a vehicle.
type member struct {
	robot   string
	vehicle warehouse.Vehicle
	// topics is the start of each of its topics, with the last slash.
	topics string
	// queued is the weight of its messages in the inbox.
	queued atomic.Int64

	// These belong to the loop.
	*vda5050.Vehicle
	complained time.Time
}

// roster is the vehicles of one moment. It is never changed, so any goroutine may read it.
type roster struct {
	byRobot, byTopics map[string]*member
	byDigest          map[uint64]*member
	// digests lists the keys of byDigest as a claim does.
	digests []byte
}

// followRoster keeps up with the robots that are added and deleted, until ctx ends.
func (g *Gateway) followRoster(ctx context.Context) {
	ticker := time.NewTicker(rosterPeriod)
	defer ticker.Stop()
	var after uint64
	for due := false; ctx.Err() == nil; {
		// A robot that is added anew at once is missing from no view.
		deleted := map[string]bool{}
		events, more := g.service.Events(after)
		for _, event := range events {
			if event.Kind == "robot_deleted" {
				deleted[event.Robot] = true
			}
			due, after = due || event.Kind == "robot_added" || event.Kind == "robot_deleted", event.ID
		}
		if due && g.readRoster(ctx, deleted) != nil {
			return
		}
		select {
		case <-ctx.Done():
		case <-more:
			due = false
		case <-ticker.C:
			due = true
		}
	}
}

// readRoster fails only if the service has stopped.
func (g *Gateway) readRoster(ctx context.Context, deleted map[string]bool) error {
	view, err := g.service.View(ctx)
	if err != nil {
		return err
	}
	old := g.roster.Load()
	r := &roster{byRobot: map[string]*member{}, byTopics: map[string]*member{}, byDigest: map[uint64]*member{}}
	for i := range view.Robots {
		robot := &view.Robots[i]
		m := old.byRobot[robot.Name]
		if m == nil || m.vehicle != robot.Vehicle || deleted[robot.Name] {
			m = g.enrol(robot)
		}
		if m == nil {
			continue
		}
		r.byRobot[m.robot], r.byTopics[m.topics], r.byDigest[digest(m.topics)] = m, m, m
		r.digests = binary.BigEndian.AppendUint64(r.digests, digest(m.topics))
	}
	g.roster.Store(r)
	g.metrics.vehicles.Set(float64(len(r.byRobot)))
	return nil
}

// enrol returns nil for a ROS robot, and for one of an unknown kind, of which the node warns at its start.
func (g *Gateway) enrol(robot *fleet.RobotView) *member {
	id, kind, err := g.config.Kinds.Of(robot.Vehicle)
	if robot.VDA5050 == "" || err != nil {
		return nil
	}
	return &member{robot: robot.Name, vehicle: robot.Vehicle, topics: kind.Topic(id, ""), Vehicle: vda5050.NewVehicle(id, kind, g.site, rand.Text())}
}

// CheckUnclaimed refuses a vehicle that another node on the broker commands.
func (g *Gateway) CheckUnclaimed(vehicle warehouse.Vehicle) error {
	id, kind, err := g.config.Kinds.Of(vehicle)
	if err != nil {
		return err
	}
	if owner, claimed := g.neighbours.owner(digest(kind.Topic(id, ""))); claimed {
		return fmt.Errorf("the vehicle %s belongs to another fleet node, %s; delete it there first", id, owner)
	}
	return nil
}
