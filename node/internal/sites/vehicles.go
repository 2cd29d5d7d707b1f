package sites

import (
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// HasVehicles reports whether any robot speaks VDA 5050. An older release would take it for a ROS robot, and forget its address.
func (c Contents) HasVehicles() bool {
	return c.Site != nil && slices.ContainsFunc(c.Site.Robots, func(r warehouse.Robot) bool { return r.VDA5050 != "" }) ||
		c.State != nil && slices.ContainsFunc(c.State.Robots, func(r fleet.RobotRecord) bool { return r.VDA5050 != "" })
}

// editVehicles applies the changed keys vda5050 and kind.
func (e *editor) editVehicles() {
	before, records := byName(e.old.Robots, robotName), byName(e.state.Robots, robotRecordName)
	sources := map[string]string{}
	for _, now := range e.site.Robots {
		was, record := before[now.Name], records[now.Name]
		if record == nil || was != nil && was.Vehicle == now.Vehicle {
			continue
		}
		sources[now.VDA5050] = now.Source
		switch busy := len(record.Clearance) > 1 || handledBy(record) != ""; {
		case record.Vehicle == now.Vehicle:
		case record.VDA5050 != now.VDA5050 && busy:
			// Whatever had the old address may still be driving, and nobody would hear it.
			e.conflict(now.Source, "robot %q cannot become %s, as it is under way or has a shelf; take it out of service first, or mark it as removed",
				now.Name, describeVehicle(now.Vehicle))
		default:
			e.change("robot %s is %s, and was %s", now.Name, describeVehicle(now.Vehicle), describeVehicle(record.Vehicle))
			record.Vehicle = now.Vehicle
		}
	}
	owners := map[string]string{}
	for _, r := range e.state.Robots {
		if other, taken := owners[r.VDA5050]; taken && r.VDA5050 != "" {
			e.conflict(sources[r.VDA5050], "robots %q and %q would both be the vehicle %q; delete one first", other, r.Name, r.VDA5050)
		}
		owners[r.VDA5050] = r.Name
	}
}

func describeVehicle(v warehouse.Vehicle) string {
	switch {
	case v.VDA5050 == "":
		return "a ROS 2 robot"
	case v.Kind == "":
		return "the vehicle " + v.VDA5050
	}
	return fmt.Sprintf("the vehicle %s of kind %s", v.VDA5050, v.Kind)
}

// hasVehicle reports whether a robot of the state has that vehicle's address.
func hasVehicle(state *fleet.State, v warehouse.Vehicle) bool {
	return v.VDA5050 != "" && slices.ContainsFunc(state.Robots, func(r fleet.RobotRecord) bool { return r.VDA5050 == v.VDA5050 })
}
