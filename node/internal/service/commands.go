package service

import (
	"context"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Every command returns once its effect is durable. Its error is a *fleet.Refusal, wraps ErrUnsaved,
// or is ErrStopped or the context's. After the last two the command may or may not have taken effect.

// Submit adds a job. repeated is true if its key had already been used for the same moves.
func (s *Service) Submit(ctx context.Context, request fleet.JobRequest) (job fleet.JobView, repeated bool, err error) {
	var id uint64
	var seen bool
	examine := func(c *fleet.Coordinator) *fleet.Solve { return c.ExamineJob(request) }
	err = s.examined(ctx, examine, func(c *fleet.Coordinator) (err error) {
		id, seen, err = c.Submit(request)
		return err
	})
	if err != nil {
		return fleet.JobView{}, false, err
	}
	job, err = s.Job(ctx, id)
	return job, seen, err
}

// Cancel ends a job. Shelves that are in the air are put down.
func (s *Service) Cancel(ctx context.Context, id uint64) (fleet.JobView, error) {
	if err := s.command(ctx, func(c *fleet.Coordinator) error { return c.Cancel(id) }); err != nil {
		return fleet.JobView{}, err
	}
	return s.Job(ctx, id)
}

// Pause brings the robots to a stop. It is applied even while the store fails, so that they do not start when it recovers.
func (s *Service) Pause(ctx context.Context) error {
	return s.apply(ctx, func(c *fleet.Coordinator) error { c.Pause(); return nil })
}

// Resume undoes Pause.
func (s *Service) Resume(ctx context.Context) error {
	return s.command(ctx, func(c *fleet.Coordinator) error { c.Resume(); return nil })
}

// CloseCells keeps robots out of cells.
func (s *Service) CloseCells(ctx context.Context, cells []warehouse.Cell) error {
	return s.command(ctx, func(c *fleet.Coordinator) error { return c.Close(cells) })
}

// ReopenCells undoes CloseCells.
func (s *Service) ReopenCells(ctx context.Context, cells []warehouse.Cell) error {
	return s.command(ctx, func(c *fleet.Coordinator) error { return c.Reopen(cells) })
}

// CorrectRobot says where a person has put a robot.
func (s *Service) CorrectRobot(ctx context.Context, name string, at warehouse.Cell) error {
	return s.put(ctx, name, at, (*fleet.Coordinator).CorrectRobot, s.hands.MoveRobot)
}

// CorrectShelf says where a person has put a shelf.
func (s *Service) CorrectShelf(ctx context.Context, name string, at warehouse.Cell) error {
	return s.put(ctx, name, at, (*fleet.Coordinator).CorrectShelf, s.hands.MoveShelf)
}

// ClearInspections ends the contact alarms of a shelf, of a robot, or all of them.
func (s *Service) ClearInspections(ctx context.Context, robot, shelf string) error {
	return s.command(ctx, func(c *fleet.Coordinator) error { return c.ClearInspections(robot, shelf) })
}

// put tells the coordinator where a thing stands and, if it agrees, has the hands set it there.
func (s *Service) put(
	ctx context.Context, name string, at warehouse.Cell,
	tell func(*fleet.Coordinator, string, warehouse.Cell) error, set func(string, warehouse.Cell),
) error {
	return s.command(ctx, func(c *fleet.Coordinator) error {
		err := tell(c, name, at)
		if err == nil {
			set(name, at)
		}
		return err
	})
}
