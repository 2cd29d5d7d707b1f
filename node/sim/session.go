package sim

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// journal is where a coordinator's state outlives it. A store is one.
type journal interface {
	Load() (*fleet.State, error)
	Save(*fleet.State) error
}

// memory is a journal. What it loads has been through JSON, as it would in a store.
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

// session does for a coordinator what the fleet node does, on simulated time.
type session struct {
	ctx      context.Context
	scenario *warehouse.Scenario
	options  Options
	world    *Fleet
	// coordinator is nil while it is down.
	coordinator *fleet.Coordinator
	journal     journal
	send        func(robot string, t drive.Trajectory)
	// notice, if set, hears the coordinator's notices.
	notice func(fleet.Notice)

	// solve is answered at solveDue.
	solve    *fleet.Solve
	solveDue time.Duration

	nodeFaults
	watch watch
	meter meter
	trace *trace
}

func newSession(ctx context.Context, scenario *warehouse.Scenario, options Options) (*session, error) {
	coordinator, err := fleet.New(scenario, options.Config)
	if err != nil {
		return nil, err
	}
	s := &session{ctx: ctx, scenario: scenario, options: options, coordinator: coordinator, journal: &memory{}}
	s.world = NewFleetOn(options.Base, scenario, options.Config, options.Faults)
	s.send = s.world.Receive
	s.dice = rand.New(rand.NewPCG(options.Config.Seed, coordinatorStream))
	s.nextFault = between(s.dice, 0, 2*nodeFaultGap)
	if options.Trace != nil {
		s.trace = newTrace(options.Trace)
		s.trace.record(s.world)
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
	err := s.world.Step(dt, listener)
	if s.trace != nil {
		s.trace.record(s.world)
	}
	if err != nil || s.coordinator == nil {
		return err
	}
	if s.solve != nil && s.world.now >= s.solveDue {
		if err := s.answerSolve(); err != nil {
			return err
		}
	}
	return s.coordinate()
}

// roundsPerTick keeps a planner that always has more to do from stopping simulated time.
func (s *session) roundsPerTick() int { return 2 + len(s.world.robots)/16 }

func (s *session) coordinate() error {
	err := s.advance()
	for round := 0; err == nil && s.coordinator != nil && round < s.roundsPerTick(); round++ {
		started := time.Now()
		if !s.coordinator.Plan() {
			break
		}
		s.meter.round(s.world, time.Since(started))
		err = s.advance()
	}
	return err
}

// advance carries out one Output, unless the coordinator is killed on the way.
func (s *session) advance() error {
	out := s.coordinator.Advance(s.clock)
	if out.Save != nil {
		if s.dies(beforeSave) {
			return nil
		}
		if err := s.journal.Save(out.Save); err != nil {
			return err
		}
	}
	if s.notice != nil {
		for _, notice := range out.Notices {
			s.notice(notice)
		}
	}
	if out.Save != nil && s.dies(beforeSend) {
		return nil
	}
	for i := range out.Trajectories {
		d := &out.Trajectories[i]
		s.meter.dispatch(s.world, d)
		s.send(d.Robot, d.Trajectory)
		if d.Extended && s.dies(whileSending) {
			return nil
		}
	}
	if out.Solve != nil {
		s.solve, s.solveDue = out.Solve, s.world.now+s.solveDelay()
	}
	return nil
}

// solveDelay is the simulated time that a long solve takes. The measured time would not replay.
func (s *session) solveDelay() time.Duration {
	delay := 200*time.Millisecond + time.Duration(len(s.world.shelves))*2*time.Millisecond
	if s.world.now < s.world.calmAt {
		delay += seconds(2 * s.dice.ExpFloat64())
	}
	return delay
}

func (s *session) answerSolve() error {
	started := time.Now()
	answer := s.solve.Run(s.ctx)
	if err := s.ctx.Err(); err != nil {
		return err
	}
	s.meter.solve(s.world, time.Since(started))
	s.solve = nil
	s.coordinator.Solved(answer)
	return nil
}

// start makes a coordinator from the journal alone.
func (s *session) start() error {
	state, err := s.journal.Load()
	switch {
	case err != nil:
	case state == nil:
		s.coordinator, err = fleet.New(s.scenario, s.options.Config)
	default:
		s.coordinator, err = fleet.Restore(s.scenario.Floor, state, s.options.Config)
	}
	if err != nil {
		return &Violation{s.world.now, LostJob, fmt.Sprintf("the coordinator cannot restart: %v", err)}
	}
	s.restarts++
	return nil
}
