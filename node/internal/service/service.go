// Package service runs a coordinator against real time, a store and concurrent clients.
//
// One goroutine, the loop, owns the coordinator. Reports reach it through the inbox and commands through a channel.
// A second goroutine empties the outbox: it saves, and only then publishes and acknowledges. So a slow disk
// never delays planning, and a planning round never delays a clearance that is already decided.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/metrics"
	"crest/planner/warehouse"
)

var (
	// ErrUnsaved is wrapped by the error of a command that cannot be acknowledged because the store is failing.
	ErrUnsaved = errors.New("the store cannot be written")
	// ErrStopped is the error of every request once Run has ended.
	ErrStopped = errors.New("the fleet node is stopping")
)

// Store keeps the coordinator's state.
type Store interface {
	// Load returns nil if nothing was ever saved.
	Load() (*fleet.State, error)
	// Save returns nil only once the changes are durable.
	Save(changes *fleet.State) error
}

// Hands do to a simulated floor what a person does to a real one before giving the matching command.
type Hands interface {
	// AddRobot ignores a robot that is already on the floor.
	AddRobot(name string, at warehouse.Cell)
	RemoveRobot(name string)
	MoveRobot(name string, to warehouse.Cell)
	MoveShelf(name string, to warehouse.Cell)
}

// noHands serve a real floor.
type noHands struct{}

func (noHands) AddRobot(string, warehouse.Cell)  {}
func (noHands) RemoveRobot(string)               {}
func (noHands) MoveRobot(string, warehouse.Cell) {}
func (noHands) MoveShelf(string, warehouse.Cell) {}

// Config is what a service is made of. Only Scenario and Fleet are required.
type Config struct {
	// Scenario gives the floor. Its robots, shelves and moves are used only if the store is new.
	Scenario *warehouse.Scenario
	Fleet    fleet.Config
	// Store is nil to keep nothing.
	Store Store
	// Now is the robots' time, which may stand still or jump. It is called on any goroutine. Nil is the wall clock.
	Now func() time.Duration
	// Hands is nil unless the robots are simulated.
	Hands   Hands
	Metrics *metrics.Metrics
	Log     *slog.Logger
}

// Service is a running coordinator. Its methods are safe on any goroutine.
type Service struct {
	floor    *warehouse.Floor
	now      func() time.Duration
	hands    Hands
	metrics  *metrics.Metrics
	inbox    *inbox
	outbox   *outbox
	journal  *journal
	requests chan func(*loop)
	loop     *loop
	// stopped is closed when the loop takes no more requests.
	stopped chan struct{}
}

// New restores the coordinator from the store, or starts it on the scenario if the store is new.
func New(config Config) (*Service, error) {
	config.fillDefaults()
	coordinator, err := openCoordinator(config)
	if err != nil {
		return nil, err
	}
	s := &Service{
		floor: config.Scenario.Floor, now: config.Now, hands: config.Hands, metrics: config.Metrics,
		inbox: newInbox(config.Metrics), journal: newJournal(config.Log),
		requests: make(chan func(*loop), waitingRequests), stopped: make(chan struct{}),
	}
	s.outbox = newOutbox(config.Store, s.metrics, s.journal, s.stopped)
	s.loop = &loop{service: s, coordinator: coordinator, solver: solver{metrics: s.metrics}}
	s.metrics.Watch(s.viewForScrape)
	return s, nil
}

func (c *Config) fillDefaults() {
	if c.Now == nil {
		start := time.Now()
		c.Now = func() time.Duration { return time.Since(start) }
	}
	if c.Hands == nil {
		c.Hands = noHands{}
	}
	if c.Metrics == nil {
		c.Metrics = metrics.New()
	}
	if c.Log == nil {
		c.Log = slog.New(slog.DiscardHandler)
	}
	c.Fleet.Stopwatch = c.Metrics.Stopwatch
}

func openCoordinator(config Config) (*fleet.Coordinator, error) {
	if config.Store == nil {
		return fleet.New(config.Scenario, config.Fleet)
	}
	state, err := config.Store.Load()
	if err != nil {
		return nil, err
	}
	if state == nil {
		return fleet.New(config.Scenario, config.Fleet)
	}
	coordinator, err := fleet.Restore(config.Scenario.Floor, state, config.Fleet)
	if err != nil {
		return nil, fmt.Errorf("restoring from the store: %w", err)
	}
	return coordinator, nil
}

// Run coordinates the fleet until ctx ends, and then saves what is left, unless the disk hangs. Call it once.
// It calls publish on one goroutine, with trajectories that are already durable. publish must not wait for a command.
func (s *Service) Run(ctx context.Context, publish func([]fleet.Dispatch)) error {
	var writer sync.WaitGroup
	writer.Go(func() { s.outbox.run(publish) })
	s.loop.run(ctx)
	close(s.stopped)
	writer.Wait()
	return s.outbox.finish()
}

// Odometry queues a robot's pose. It never blocks.
func (s *Service) Odometry(robot string, odometry fleet.Odometry) {
	s.inbox.addOdometry(robot, odometry)
}

// Status queues a robot's account of its progress. It never blocks.
func (s *Service) Status(robot string, status drive.Status) { s.inbox.addStatus(robot, status) }

// Floor returns the floor, which must not be changed.
func (s *Service) Floor() *warehouse.Floor { return s.floor }

// Now returns the robots' time.
func (s *Service) Now() time.Duration { return s.now() }

// Metrics returns the node's Prometheus series.
func (s *Service) Metrics() *metrics.Metrics { return s.metrics }

// Events returns the remembered notices whose ID is above after, and a channel that is closed when there are more.
func (s *Service) Events(after uint64) (events []Event, more <-chan struct{}) {
	return s.journal.since(after)
}
