//go:build ros2

package ros

import (
	"cmp"
	"context"
	"errors"
	"unicode/utf8"

	"crest/node/fleet"
	"crest/node/internal/actor"
	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

// offerServices offers the jobs and operations. Each answers once its change is saved.
func (b *bridge) offerServices(ctx context.Context) error {
	ctx = actor.With(ctx, actor.ROS)
	s := b.service
	return errors.Join(
		b.offerPlaces(ctx),
		b.offerStations(ctx),
		rcl.Serve(b.rcl, "~/submit_job", func(r *msg.SubmitJob) msg.SubmitJobResponse { return b.submit(ctx, r) }),
		rcl.Serve(b.rcl, "~/get_job", func(r *msg.GetJob) msg.JobResponse { return jobResponse(s.Job(ctx, r.ID)) }),
		rcl.Serve(b.rcl, "~/cancel_job", func(r *msg.CancelJob) msg.JobResponse { return jobResponse(s.Cancel(ctx, r.ID)) }),
		rcl.Serve(b.rcl, "~/list_jobs", func(*msg.ListJobs) msg.ListJobsResponse {
			view, err := s.View(ctx)
			if err != nil {
				return msg.ListJobsResponse{Outcome: msg.OutcomeOf(err)}
			}
			return msg.ListJobsResponse{Jobs: msg.JobsOf(view)}
		}),
		rcl.Serve(b.rcl, "~/get_fleet", func(*msg.GetFleet) msg.GetFleetResponse {
			view, err := s.View(ctx)
			if err != nil {
				return msg.GetFleetResponse{Outcome: msg.OutcomeOf(err)}
			}
			return msg.FleetOf(b.header(b.mapFrame), s.Floor(), view)
		}),
		b.offerTrigger(ctx, "~/pause", s.Pause),
		b.offerTrigger(ctx, "~/resume", s.Resume),
		b.offerCells(ctx, "~/close_cells", s.CloseCells),
		b.offerCells(ctx, "~/reopen_cells", s.ReopenCells),
		b.offerCorrection(ctx, "~/correct_robot", s.CorrectRobot),
		b.offerCorrection(ctx, "~/correct_shelf", s.CorrectShelf),
		offer(b, "~/set_service", func(r *msg.SetService) error {
			wanted, err := r.Wanted()
			if err != nil {
				return err
			}
			return s.SetService(ctx, r.Robot, wanted)
		}),
		offer(b, "~/clear_inspections", func(r *msg.ClearInspections) error {
			if r.All == (r.Robot != "" || r.Shelf != "") {
				return &fleet.Refusal{Cause: fleet.Invalid, Reason: "name a shelf or a robot, or else set all"}
			}
			return s.ClearInspections(ctx, r.Robot, r.Shelf)
		}),
		offer(b, "~/add_robot", func(r *msg.AddRobot) error { return b.addRobot(ctx, r) }),
		rcl.Serve(b.rcl, "~/export_site", func(r *msg.ExportSite) msg.TextResponse { return textResponse(b.export(ctx, r.Format)) }),
		rcl.Serve(b.rcl, "~/get_backup", func(*msg.GetBackup) msg.TextResponse { return textResponse(s.Backup(ctx)) }),
		offer(b, "~/confirm_store", func(*msg.ConfirmStore) error { return s.ConfirmStore(ctx) }),
	)
}

// offer serves a command whose whole answer is its outcome.
func offer[Request rcl.Message](b *bridge, name string, command func(*Request) error) error {
	return rcl.Serve(b.rcl, name, func(r *Request) msg.Response { return msg.Response{Outcome: msg.OutcomeOf(command(r))} })
}

func (b *bridge) offerTrigger(ctx context.Context, name string, command func(context.Context) error) error {
	return rcl.Serve(b.rcl, name, func(*msg.Trigger) msg.TriggerResponse {
		outcome := msg.OutcomeOf(command(ctx))
		return msg.TriggerResponse{Success: outcome.Cause == msg.OK, Message: outcome.Reason}
	})
}

func (b *bridge) offerCells(ctx context.Context, name string, command func(context.Context, []warehouse.Cell) error) error {
	return offer(b, name, func(r *msg.ChangeCells) (err error) {
		cells := make([]warehouse.Cell, len(r.Cells))
		for i, point := range r.Cells {
			if cells[i], err = msg.CellAt(b.service.Floor(), point); err != nil {
				return err
			}
		}
		return command(ctx, cells)
	})
}

func (b *bridge) offerCorrection(ctx context.Context, name string, command func(context.Context, string, warehouse.Cell) error) error {
	return offer(b, name, func(r *msg.CorrectPosition) error {
		cell, err := msg.CellAt(b.service.Floor(), r.Position)
		if err != nil {
			return err
		}
		return command(ctx, r.Name, cell)
	})
}

func (b *bridge) submit(ctx context.Context, r *msg.SubmitJob) msg.SubmitJobResponse {
	request, err := r.Request(b.service.Floor())
	if err != nil {
		return msg.SubmitJobResponse{Outcome: msg.OutcomeOf(err)}
	}
	job, repeated, err := b.service.Submit(ctx, request)
	return msg.SubmitJobResponse{Outcome: msg.OutcomeOf(err), Job: msg.JobOf(job), Repeated: repeated}
}

func (b *bridge) addRobot(ctx context.Context, r *msg.AddRobot) error {
	home, err := msg.CellAt(b.service.Floor(), r.Home)
	if err != nil {
		return err
	}
	return b.service.AddRobot(ctx, r.Name, home, &home)
}

func (b *bridge) export(ctx context.Context, format string) ([]byte, error) {
	export, err := b.service.Export(ctx, cmp.Or(format, "json"))
	if err == nil && !utf8.Valid(export.File) {
		return nil, &fleet.Refusal{Cause: fleet.Invalid, Reason: "that format is no text; use json, yaml or csv"}
	}
	return export.File, err
}

func textResponse(text []byte, err error) msg.TextResponse {
	return msg.TextResponse{Outcome: msg.OutcomeOf(err), Text: string(text)}
}

func jobResponse(job fleet.JobView, err error) msg.JobResponse {
	return msg.JobResponse{Outcome: msg.OutcomeOf(err), Job: msg.JobOf(job)}
}
