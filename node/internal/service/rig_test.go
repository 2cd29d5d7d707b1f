package service

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/realtime"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// These tests run in a synctest bubble, where time passes only when everything waits.

func testScenario(t *testing.T) *warehouse.Scenario {
	t.Helper()
	floor, err := warehouse.ParseFloor("........", "........", "........", "........")
	if err != nil {
		t.Fatal(err)
	}
	return &warehouse.Scenario{
		Floor:  floor,
		Robots: []warehouse.Robot{{Name: "a", At: cell(0, 0)}, {Name: "b", At: cell(7, 3)}},
		Shelves: []warehouse.Shelf{
			{Name: "s", At: cell(1, 1), To: &warehouse.Cell{X: 6, Y: 1}},
			{Name: "t", At: cell(6, 2), To: &warehouse.Cell{X: 1, Y: 2}},
			{Name: "u", At: cell(3, 3)},
		},
	}
}

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func moveU() fleet.JobRequest {
	return fleet.JobRequest{Key: "u", Moves: []fleet.Move{{Shelf: "u", To: cell(4, 0)}}}
}

// disk is a store that takes its time, and can fill up or hang.
type disk struct {
	delay time.Duration

	mutex sync.Mutex
	state *fleet.State
	full  bool
	// hung, if not nil, holds every save until it is closed.
	hung chan struct{}
}

func (d *disk) Load() (*fleet.State, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.state == nil {
		return nil, nil
	}
	loaded := &fleet.State{}
	loaded.Merge(d.state)
	return loaded, nil
}

func (d *disk) Save(changes *fleet.State) error {
	<-time.After(d.delay)
	d.mutex.Lock()
	hung := d.hung
	d.mutex.Unlock()
	if hung != nil {
		<-hung
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.full {
		return errors.New("no space left on device")
	}
	if d.state == nil {
		d.state = &fleet.State{}
	}
	d.state.Merge(changes)
	return nil
}

func (d *disk) hang() (release func()) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	hung := make(chan struct{})
	d.hung = hung
	return func() { close(hung) }
}

func (d *disk) setFull(full bool) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.full = full
}

// rig is a service on simulated robots. It fails the test on contact, and on a clearance that is not on the disk.
type rig struct {
	*Service
	t    *testing.T
	disk *disk
	log  strings.Builder
	stop func() error
	// published counts the batches of trajectories.
	published atomic.Int64
}

func startRig(t *testing.T, d *disk, robots *realtime.Fleet, changes ...func(*Config)) *rig {
	t.Helper()
	r := &rig{t: t, disk: d}
	config := Config{
		Scenario: testScenario(t), Fleet: fleet.DefaultConfig(), Store: d, Now: robots.Now, Hands: robots,
		Log: slog.New(slog.NewTextHandler(&r.log, nil)),
	}
	for _, change := range changes {
		change(&config)
	}
	var err error
	if r.Service, err = New(config); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { robots.Run(ctx, 1, r.Service, func(err error) { t.Error(err) }) })
	running.Go(func() {
		err = r.Run(ctx, func(dispatches []fleet.Dispatch) {
			r.checkDurable(dispatches)
			r.published.Add(1)
			robots.Publish(dispatches)
		})
	})
	r.stop = func() error {
		cancel()
		running.Wait()
		return err
	}
	t.Cleanup(func() { _ = r.stop() })
	return r
}

func newRobots(t *testing.T) *realtime.Fleet {
	return realtime.New(sim.NewFleet(testScenario(t), fleet.DefaultConfig(), sim.NoFaults))
}

func (r *rig) checkDurable(dispatches []fleet.Dispatch) {
	saved := r.saved()
	for _, dispatch := range dispatches {
		covered := dispatch.Trajectory.Cleared == dispatch.Trajectory.First
		for _, record := range saved.Robots {
			covered = covered || record.Name == dispatch.Robot && record.Epoch == dispatch.Trajectory.Epoch &&
				dispatch.Trajectory.Cleared < record.First+uint64(len(record.Clearance))
		}
		if !covered {
			r.t.Errorf("robot %s was cleared to waypoint %d, but the disk has %+v", dispatch.Robot, dispatch.Trajectory.Cleared, saved.Robots)
		}
	}
}

func (r *rig) saved() *fleet.State {
	if state, _ := r.disk.Load(); state != nil {
		return state
	}
	return &fleet.State{}
}

func (r *rig) view() *fleet.View {
	r.t.Helper()
	view, err := r.View(r.t.Context())
	if err != nil {
		r.t.Fatal(err)
	}
	return view
}

func (r *rig) await(what string, holds func(*fleet.View) bool) {
	r.t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); !holds(r.view()); <-time.After(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("gave up waiting until %s: %+v", what, r.view())
		}
	}
}

func (r *rig) awaitDone(id int) {
	r.t.Helper()
	r.await("the job is done", func(v *fleet.View) bool { return len(v.Jobs) >= id && v.Jobs[id-1].State == fleet.JobDone })
}

func (r *rig) awaitLoad() {
	r.t.Helper()
	r.await("a shelf is carried", func(v *fleet.View) bool { return v.Totals.Lifts > 0 })
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}
