package service

import (
	"cmp"
	"context"

	"crest/node/fleet"
	"crest/node/internal/rosname"
	"crest/planner/warehouse"
)

// SetService takes a robot out of service, puts it back, or records that it is off the floor.
func (s *Service) SetService(ctx context.Context, robot string, service fleet.Service) error {
	return s.command(ctx, func(c *fleet.Coordinator) error {
		if err := c.SetService(robot, service); err != nil {
			return err
		}
		if service == fleet.Removed {
			s.hands.RemoveRobot(robot)
		} else {
			returned, _ := c.Robot(robot)
			s.hands.AddRobot(robot, returned.Home)
		}
		return nil
	})
}

// AddRobot adds a robot that will report from a cell. With no home it parks, or has that cell if the floor has no parking.
func (s *Service) AddRobot(ctx context.Context, name string, at warehouse.Cell, home *warehouse.Cell) error {
	return s.AddVehicle(ctx, name, at, home, warehouse.Vehicle{})
}

// AddVehicle is AddRobot for a robot that may speak VDA 5050.
func (s *Service) AddVehicle(ctx context.Context, name string, at warehouse.Cell, home *warehouse.Cell, vehicle warehouse.Vehicle) error {
	if err := cmp.Or(warehouse.CheckVehicle(vehicle), s.admit(vehicle)); err != nil {
		return &fleet.Refusal{Cause: fleet.Invalid, Reason: err.Error()}
	}
	examine := func(c *fleet.Coordinator) *fleet.Solve { return c.ExamineRobotAt(name, at, home) }
	return s.examined(ctx, examine, func(c *fleet.Coordinator) error {
		// A name that would get another robot's topics is refused here, and a repeated one by the coordinator.
		for _, other := range c.View().Robots {
			if vehicle.VDA5050 != "" || other.VDA5050 != "" {
				continue
			}
			if err := rosname.Check([]warehouse.Robot{{Name: other.Name}, {Name: name}}); err != nil && other.Name != name {
				return &fleet.Refusal{Cause: fleet.Conflict, Reason: err.Error()}
			}
		}
		err := c.AddVehicle(name, at, home, vehicle)
		if err == nil {
			s.hands.AddRobot(name, at)
		}
		return err
	})
}

// DeleteRobot forgets a removed robot, which frees its name and its home.
func (s *Service) DeleteRobot(ctx context.Context, name string) error {
	return s.command(ctx, func(c *fleet.Coordinator) error { return c.DeleteRobot(name) })
}

// SetHome gives a robot another home. With nil it parks.
func (s *Service) SetHome(ctx context.Context, name string, home *warehouse.Cell) error {
	examine := func(c *fleet.Coordinator) *fleet.Solve { return c.ExamineHome(name, home) }
	return s.examined(ctx, examine, func(c *fleet.Coordinator) error { return c.SetHome(name, home) })
}

// SendRobot takes a robot out of service, to a cell. SetService calls it back.
func (s *Service) SendRobot(ctx context.Context, name string, to warehouse.Cell) error {
	examine := func(c *fleet.Coordinator) *fleet.Solve { return c.ExamineSend(name, to) }
	return s.examined(ctx, examine, func(c *fleet.Coordinator) error { return c.SendRobot(name, to) })
}

// AddShelf says that a person has put a new shelf on a cell.
func (s *Service) AddShelf(ctx context.Context, name string, at warehouse.Cell) error {
	return s.AddFacingShelf(ctx, name, at, warehouse.East)
}

// DeleteShelf says that a person has taken a shelf off the floor.
func (s *Service) DeleteShelf(ctx context.Context, name string) error {
	return s.command(ctx, func(c *fleet.Coordinator) error {
		err := c.DeleteShelf(name)
		if err == nil {
			s.hands.RemoveShelf(name)
		}
		return err
	})
}
