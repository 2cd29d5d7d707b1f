//go:build ros2

package ros

import (
	"cmp"
	"context"
	"errors"

	"crest/node/fleet"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

// offerPlaces offers the operations that take names for cells, and those that change who and what is on the floor.
func (b *bridge) offerPlaces(ctx context.Context) error {
	s, floor := b.service, b.service.Floor()
	return errors.Join(
		rcl.Serve(b.rcl, "~/submit_moves", func(r *msg.SubmitMoves) msg.SubmitMovesResponse { return b.submitDetailed(ctx, r.Request) }),
		rcl.Serve(b.rcl, "~/get_details", func(*msg.GetDetails) msg.GetDetailsResponse {
			view, err := s.View(ctx)
			if err != nil {
				return msg.GetDetailsResponse{Outcome: msg.OutcomeOf(err)}
			}
			return msg.DetailsOf(b.header(b.mapFrame), floor, view)
		}),
		b.offerClosure(ctx, "~/close_places", s.CloseCells),
		b.offerClosure(ctx, "~/reopen_places", s.ReopenCells),
		b.offerPlace(ctx, "~/correct_robot_at", s.CorrectRobot),
		b.offerPlace(ctx, "~/correct_shelf_at", s.CorrectShelf),
		b.offerPlace(ctx, "~/add_shelf", s.AddShelf),
		b.offerPlace(ctx, "~/send_robot", s.SendRobot),
		offer(b, "~/delete_shelf", func(r *msg.Delete) error { return s.DeleteShelf(ctx, r.Name) }),
		offer(b, "~/delete_robot", func(r *msg.Delete) error { return s.DeleteRobot(ctx, r.Name) }),
		offer(b, "~/set_home", func(r *msg.SetHome) error {
			home, err := msg.Home(floor, r.Home, r.NoHome)
			if err != nil {
				return err
			}
			return s.SetHome(ctx, r.Name, home)
		}),
		offer(b, "~/add_robot_at", func(r *msg.AddRobotAt) error {
			at, atErr := r.At.Cell(floor)
			home, homeErr := msg.Home(floor, r.Home, r.NoHome)
			if err := cmp.Or(atErr, homeErr); err != nil {
				return err
			}
			return s.AddRobot(ctx, r.Name, at, home)
		}),
	)
}

func (b *bridge) offerClosure(ctx context.Context, name string, command func(context.Context, []warehouse.Cell) error) error {
	return offer(b, name, func(r *msg.ChangePlaces) error {
		cells, err := r.Cells(b.service.Floor())
		if err != nil {
			return err
		}
		return command(ctx, cells)
	})
}

func (b *bridge) offerPlace(ctx context.Context, name string, command func(context.Context, string, warehouse.Cell) error) error {
	return offer(b, name, func(r *msg.SetPlace) error {
		cell, err := r.Place.Cell(b.service.Floor())
		if err != nil {
			return err
		}
		return command(ctx, r.Name, cell)
	})
}

func (b *bridge) submitDetailed(ctx context.Context, resolve func(*warehouse.Floor) (fleet.JobRequest, error)) msg.SubmitMovesResponse {
	request, err := resolve(b.service.Floor())
	if err != nil {
		return msg.SubmitMovesResponse{Outcome: msg.OutcomeOf(err)}
	}
	job, repeated, err := b.service.Submit(ctx, request)
	return msg.SubmitMovesResponse{Outcome: msg.OutcomeOf(err), Job: msg.JobDetailOf(job), Repeated: repeated}
}
