//go:build ros2

package ros

import (
	"context"
	"errors"

	"crest/node/ros/internal/msg"
	"crest/node/ros/internal/rcl"
	"crest/planner/warehouse"
)

// offerStations offers the jobs that visit stations, and what a picker does there.
func (b *bridge) offerStations(ctx context.Context) error {
	s, floor := b.service, b.service.Floor()
	return errors.Join(
		rcl.Serve(b.rcl, "~/submit_trips", func(r *msg.SubmitTrips) msg.SubmitMovesResponse { return b.submitDetailed(ctx, r.Request) }),
		rcl.Serve(b.rcl, "~/release", func(r *msg.Release) msg.ReleaseResponse {
			release, err := r.Request(floor)
			if err != nil {
				return msg.ReleaseResponse{Outcome: msg.OutcomeOf(err)}
			}
			repeated, err := s.Release(ctx, r.Station, release)
			return msg.ReleaseResponse{Outcome: msg.OutcomeOf(err), Repeated: repeated}
		}),
		rcl.Serve(b.rcl, "~/get_stations", func(*msg.GetStations) msg.GetStationsResponse {
			view, err := s.View(ctx)
			if err != nil {
				return msg.GetStationsResponse{Outcome: msg.OutcomeOf(err)}
			}
			return msg.StationsOf(b.header(b.mapFrame), floor, view)
		}),
		rcl.Serve(b.rcl, "~/get_shelf", func(r *msg.GetShelf) msg.GetShelfResponse {
			view, err := s.View(ctx)
			if err != nil {
				return msg.GetShelfResponse{Outcome: msg.OutcomeOf(err)}
			}
			return msg.ShelfNamed(floor, view, r.Name)
		}),
		offer(b, "~/set_station", func(r *msg.SetStation) error { return s.SetStationOpen(ctx, r.Name, r.Open, r.Instead) }),
		offer(b, "~/set_facing", func(r *msg.SetFacing) error { return s.SetFacing(ctx, r.Shelf, warehouse.Side(r.Facing)) }),
	)
}
