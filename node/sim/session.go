package sim

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/loop"
	"crest/planner/warehouse"
)

// memory is a store. What it loads has been through JSON, as it would in a store.
type memory struct{ state *fleet.State }

func (m *memory) Save(changes *fleet.State) error {
	if m.state == nil {
		m.state = &fleet.State{}
	}
	m.state.Merge(changes)
	m.state.ForgottenJobs = nil
	return nil
}

func (m *memory) Load() (state *fleet.State, err error) {
	text, err := json.Marshal(m.state)
	if err == nil {
		err = json.Unmarshal(text, &state)
	}
	return state, err
}

// nobody listens while the coordinator is down.
type nobody struct{}

func (nobody) Odometry(string, fleet.Odometry) {}
func (nobody) Status(string, drive.Status)     {}

// session runs the fleet node's loop on simulated time, and is its edge.
type session struct {
	ctx      context.Context
	scenario *warehouse.Scenario
	options  Options
	world    *Fleet
	// coordinator is nil while it is down.
	coordinator *loop.Loop
	journal     loop.Store
	send        func(robot string, t drive.Trajectory)
	// notice, if set, hears the coordinator's notices, and started each coordinator after the first.
	notice  func(fleet.Notice)
	started func()
	// failure is the error of a save.
	failure error

	lanes [loop.Lanes]lane
	nodeFaults
	watch watch
	meter meter
	usage usageMeter
}

func newSession(ctx context.Context, scenario *warehouse.Scenario, options Options) (*session, error) {
	s := &session{ctx: ctx, scenario: scenario, options: options, journal: &memory{}}
	var err error
	if s.coordinator, err = loop.Open(scenario, options.Config, nil, s); err != nil {
		return nil, err
	}
	s.world = NewFleetOn(options.Base, scenario, options.Config, options.Faults)
	s.world.UseBatteries(options.Batteries)
	s.send = s.world.Receive
	s.dice = rand.New(rand.NewPCG(options.Config.Seed, coordinatorStream))
	s.nextFault = between(s.dice, 0, 2*nodeFaultGap)
	if options.Trace != nil {
		s.world.StartTrace(options.Trace)
	}
	return s, nil
}

// tick is one step of the floor, and the coordinator's answer to it.
func (s *session) tick() error {
	dt := s.world.tick()
	if err := s.updateNodeFaults(dt); err != nil {
		return err
	}
	var listener Listener = nobody{}
	if s.coordinator != nil {
		listener = s.coordinator
	}
	if err := s.world.Step(dt, listener); err != nil {
		return err
	}
	// Work that ends within this tick is taken in it.
	for again := true; again && s.coordinator != nil; {
		again = s.coordinator.Turn(s.ctx, s.clock) && s.anyEndsThisTick()
	}
	return cmp.Or(s.failure, s.ctx.Err())
}

// Emit carries out one Output, unless the coordinator is killed on the way.
func (s *session) Emit(out fleet.Output) {
	if out.Save != nil {
		if s.dies(beforeSave) {
			return
		}
		if s.failure = cmp.Or(s.failure, s.journal.Save(out.Save)); s.failure != nil {
			return
		}
	}
	if s.notice != nil {
		for _, notice := range out.Notices {
			s.notice(notice)
		}
	}
	if out.Save != nil && s.dies(beforeSend) {
		return
	}
	for i := range out.Trajectories {
		d := &out.Trajectories[i]
		s.meter.dispatch(s.world, d)
		s.world.Charge(d.Robot, d.Charge)
		s.send(d.Robot, d.Trajectory)
		if d.Extended && s.dies(whileSending) {
			return
		}
	}
}

// start makes a coordinator from the journal alone.
func (s *session) start() (err error) {
	if s.coordinator, err = loop.Open(s.scenario, s.options.Config, s.journal, s); err != nil {
		return &Violation{s.world.now, LostJob, fmt.Sprintf("the coordinator cannot restart: %v", err)}
	}
	if s.restarts++; s.started != nil {
		s.started()
	}
	return nil
}
