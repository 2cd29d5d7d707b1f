package files

import (
	"errors"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// readVehicle reads the keys of a robot that speaks VDA 5050.
func readVehicle(robot document.Node, fields document.Fields) (vehicle warehouse.Vehicle, err error) {
	var addressErr, kindErr error
	// A key with no value must not quietly make a ROS robot of it.
	if robot.Has("vda5050") {
		vehicle.VDA5050, addressErr = fields["vda5050"].Word()
	}
	if fields["kind"].Kind != document.Null {
		vehicle.Kind, kindErr = fields["kind"].Name()
	}
	if err := errors.Join(addressErr, kindErr); err != nil {
		return vehicle, err
	}
	if err := warehouse.CheckVehicle(vehicle); err != nil {
		return vehicle, fields["vda5050"].Errorf("%v", err)
	}
	return vehicle, nil
}

// robots reads a list of robots, no two of which may be the same vehicle.
func (p places) robots(list document.Node) ([]warehouse.Robot, error) {
	owners := map[string]warehouse.Robot{}
	return readList(list, document.MaxRobots, func(node document.Node) (warehouse.Robot, error) {
		robot, err := p.robot(node)
		if err != nil || robot.VDA5050 == "" {
			return robot, err
		}
		if other, taken := owners[robot.VDA5050]; taken {
			return robot, node.Errorf("robot %q has the vda5050 %q of robot %q (%s)", robot.Name, robot.VDA5050, other.Name, other.Source)
		}
		owners[robot.VDA5050] = robot
		return robot, nil
	})
}
