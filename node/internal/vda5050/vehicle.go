// Package vda5050 lets a vehicle of VDA 5050 2.0 or 2.1 pass for a robot of the trajectory protocol.
// Clearances become the base of its orders, and its states become poses and statuses. It has no I/O or clock.
//
// Nothing here is saved. An order's ID says which waypoints it stands for, so after a restart the vehicle's state tells all that is needed.
package vda5050

import (
	"cmp"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/outline"
	"crest/planner/warehouse"
)

// Site is what all vehicles share.
type Site struct {
	Floor    *warehouse.Floor
	MapFrame string
	// ArrivalTolerance is how near a cell's centre, in cells, a vehicle counts as on it.
	ArrivalTolerance float64
	Limits           drive.Limits
}

// NewSite has the tolerance that a coordinator with these settings uses.
func NewSite(floor *warehouse.Floor, config fleet.Config) Site {
	sizes := outline.Sizes{Pitch: floor.Frame.Pitch, Shelf: config.ShelfSize, Robot: config.RobotSize}
	return Site{floor, config.MapFrame, min(config.ArrivalTolerance, sizes.WidestArrival()), config.Limits}
}

// Message is one to publish, with QoS 0 and not retained. Topic is the whole topic.
type Message struct {
	Topic   string
	Payload []byte
}

// Output is what is due. A report is nil unless there is news.
type Output struct {
	Messages []Message
	Odometry *fleet.Odometry
	Status   *drive.Status
	Battery  *fleet.Battery
	// Warnings are for the log. Each is given once.
	Warnings []string
}

// Vehicle is the conversation with one vehicle.
type Vehicle struct {
	id    ID
	kind  Kind
	site  Site
	mapID string
	names names

	// told is the newest trajectory. Its epoch is 0 before the first.
	told fleet.Dispatch
	heard
	progress
	orders
	requests
	sheet factsheet

	// headers counts the messages of each topic.
	headers  map[string]uint64
	reported drive.Status
	warned   map[string]bool
	out      Output
}

// NewVehicle starts a conversation. run must differ from that of every earlier one with this vehicle.
func NewVehicle(id ID, kind Kind, site Site, run string) *Vehicle {
	v := &Vehicle{
		id: id, kind: kind, site: site, mapID: cmp.Or(kind.MapID, site.MapFrame), names: newNames(run),
		headers: map[string]uint64{}, warned: map[string]bool{},
	}
	// An order of an earlier run may still be on its way.
	v.doubt()
	return v
}

// Follow takes a trajectory, unless it has a newer one.
func (v *Vehicle) Follow(dispatch fleet.Dispatch) {
	next, last := dispatch.Trajectory, v.told.Trajectory
	if cmp.Or(cmp.Compare(next.Epoch, last.Epoch), cmp.Compare(next.Revision, last.Revision)) < 0 ||
		next.Cleared < next.First || next.Cleared-next.First >= uint64(len(next.Waypoints)) {
		return
	}
	if next.Epoch != last.Epoch {
		v.progress = progress{}
		v.voidOrders()
	}
	if last.Epoch == 0 {
		v.orderedLift = next.Cleared
	}
	v.told = dispatch
	v.held = v.held && next.Hold
	v.reach(next.First)
}

// Reconnected says that messages may have been lost, in either direction.
func (v *Vehicle) Reconnected() {
	v.doubt()
	v.askedAt = time.Time{}
}

// Advance returns what is due. Call it after each of the other methods, and a few times a second.
func (v *Vehicle) Advance(now time.Time) Output {
	if v.state != nil {
		if v.isCommanded() {
			v.track(now)
			v.command(now)
		}
		v.report(now)
	}
	v.request(now)
	out := v.out
	v.out = Output{}
	return out
}

// isCommanded is false without a trajectory, and for a vehicle that has worked under a later epoch than ours.
func (v *Vehicle) isCommanded() bool {
	return v.told.Trajectory.Epoch != 0 && v.order.epoch <= v.told.Trajectory.Epoch
}

// mostWarnings bounds what a vehicle whose every error differs can put in the log.
const mostWarnings = 64

func (v *Vehicle) warn(text string) {
	if !v.warned[text] && len(v.warned) < mostWarnings {
		v.warned[text] = true
		v.out.Warnings = append(v.out.Warnings, text)
	}
}

// tolerance is how near a waypoint the vehicle counts as on it, in metres.
func (v *Vehicle) tolerance() float64 { return v.site.ArrivalTolerance * v.site.Floor.Frame.Pitch }

// deviation is how exactly the vehicle is asked to drive, so that a node which it has passed counts as reached.
func (v *Vehicle) deviation() float64 { return v.tolerance() / 2 }
