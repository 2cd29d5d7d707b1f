// Package service runs a coordinator against real time, a store and concurrent clients.
//
// One goroutine, the loop, owns the coordinator. Reports reach it through the inbox and commands through a channel.
// A second goroutine empties the outbox: it saves, and only then publishes and acknowledges. The planner works on others.
// So neither a slow disk nor a long search delays a command, and a search delays a clearance only as long as the coordinator's fence lasts.
package service

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/history"
	"crest/node/internal/loop"
	"crest/node/internal/webhook"
	"crest/node/metrics"
	"crest/planner/warehouse"
)

var (
	// ErrUnsaved is wrapped by the error of a command that cannot be acknowledged because the store is failing.
	ErrUnsaved = errors.New("the store cannot be written")
	// ErrNotApplied is wrapped beside ErrUnsaved if the command is sure to have had no effect.
	ErrNotApplied = errors.New("the command was not applied")
	// ErrStopped is the error of every request once Run has ended.
	ErrStopped = errors.New("the fleet node is stopping")
)

// Store keeps the coordinator's state.
type Store = loop.Store

// Hands do to a simulated floor what a person does to a real one before giving the matching command.
type Hands interface {
	// AddRobot ignores a robot that is already on the floor.
	AddRobot(name string, at warehouse.Cell)
	RemoveRobot(name string)
	MoveRobot(name string, to warehouse.Cell)
	AddShelf(name string, at warehouse.Cell)
	RemoveShelf(name string)
	MoveShelf(name string, to warehouse.Cell)
	TurnShelf(name string, facing warehouse.Side)
}

// noHands serve a real floor.
type noHands struct{}

func (noHands) AddRobot(string, warehouse.Cell)  {}
func (noHands) RemoveRobot(string)               {}
func (noHands) MoveRobot(string, warehouse.Cell) {}
func (noHands) AddShelf(string, warehouse.Cell)  {}
func (noHands) RemoveShelf(string)               {}
func (noHands) MoveShelf(string, warehouse.Cell) {}
func (noHands) TurnShelf(string, warehouse.Side) {}

// Config is what a service is made of. Only Scenario and Fleet are required.
type Config struct {
	// Scenario gives the floor, and is the site in a backup. Its robots, shelves and moves are used only if the store is new.
	Scenario *warehouse.Scenario
	Fleet    fleet.Config
	// Store is nil to keep nothing.
	Store Store
	// Leading is set if other nodes share the store. Once it is false, nothing more is published, acknowledged or delivered.
	Leading func() bool
	// Now is the robots' time, which may stand still or jump. It is called on any goroutine. Nil is the wall clock.
	Now func() time.Duration
	// Hands is nil unless the robots are simulated.
	Hands   Hands
	Metrics *metrics.Metrics
	Log     *slog.Logger
	// Webhooks may have no receivers.
	Webhooks webhook.Config
	// History may be zero, to keep one in memory.
	History history.Config
	// Tail, if set, is the store again, which then saves notices with the changes that they tell of. Readers get them only after that.
	Tail history.TailStore
	// Admit refuses a new robot that no link of the node could reach. Nil admits all.
	Admit func(warehouse.Vehicle) error
}

// Service is a running coordinator. Its methods are safe on any goroutine.
type Service struct {
	site     *warehouse.Scenario
	now      func() time.Duration
	hands    Hands
	metrics  *metrics.Metrics
	inbox    *inbox
	outbox   *outbox
	journal  *journal
	history  *history.History
	webhooks *webhook.Queue
	requests chan func(*driver)
	driver   *driver
	admit    func(warehouse.Vehicle) error
	links    linkAlarms
	// worked is how much of the robots' time has passed in this run, without the jumps of their clock.
	worked atomic.Int64
	// examining has room for one. A command that needs an exam holds it, since another could undo the verdict.
	examining chan struct{}
	// stopped is closed when the loop takes no more requests.
	stopped chan struct{}
}

// New restores the coordinator from the store, or starts it on the scenario if the store is new.
func New(config Config) (*Service, error) {
	config.fillDefaults()
	s := &Service{
		site: config.Scenario, now: config.Now, hands: config.Hands, metrics: config.Metrics,
		inbox: newInbox(config.Metrics), journal: newJournal(config.Log),
		admit: config.Admit, links: linkAlarms{standing: map[string]fleet.Notice{}},
		requests: make(chan func(*driver), waitingRequests), examining: make(chan struct{}, 1), stopped: make(chan struct{}),
	}
	saved, pages, err := config.load()
	if err != nil {
		return nil, err
	}
	s.openHistory(config, saved, pages)
	s.openWebhooks(config, saved)
	s.outbox = newOutbox(config.Store, s.metrics, s.journal, s.webhooks, s.stopped)
	s.outbox.leading, s.outbox.tail = config.Leading, newTail(config.Tail, pages, s.history)
	s.journal.withhold(s.outbox.savesNotices())
	s.driver = &driver{service: s, workers: newWorkers(s.metrics), actors: map[int]string{}}
	if s.driver.loop, err = loop.Open(config.Scenario, config.Fleet, config.Store, s.driver); err != nil {
		return nil, err
	}
	s.driver.loop.Forecasts, s.driver.unsampled = true, s.driver.loop.Snapshot()
	s.metrics.Watch(s.viewForScrape)
	return s, nil
}

func (c *Config) load() (saved *fleet.State, pages []history.Page, err error) {
	if c.Store != nil {
		saved, err = c.Store.Load()
	}
	if c.Tail != nil && err == nil {
		pages, err = c.Tail.Pages()
	}
	return saved, pages, err
}

func (c *Config) fillDefaults() {
	if c.Now == nil {
		start := time.Now()
		c.Now = func() time.Duration { return time.Since(start) }
	}
	if c.Admit == nil {
		c.Admit = func(warehouse.Vehicle) error { return nil }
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

// Run coordinates the fleet until ctx ends, and then saves what is left, unless the disk hangs. Call it once.
// It calls publish on one goroutine, with trajectories that are already durable. publish must not wait for a command.
func (s *Service) Run(ctx context.Context, publish func([]fleet.Dispatch)) error {
	var writer, historian sync.WaitGroup
	finished := make(chan struct{})
	historian.Go(func() { s.history.Run(finished) })
	defer historian.Wait()
	defer close(finished)
	writer.Go(func() { s.outbox.run(publish) })
	writer.Go(func() { s.webhooks.Run(ctx) })
	s.driver.run(ctx)
	close(s.stopped)
	writer.Wait()
	// These are the acknowledgements that came after the last turn.
	s.outbox.add(s.webhooks.Stage(nil, nil), nil, time.Time{}, nil)
	return s.outbox.finish()
}

// Odometry queues a robot's pose. It never blocks.
func (s *Service) Odometry(robot string, odometry fleet.Odometry) {
	s.inbox.addOdometry(robot, odometry)
}

// Status queues a robot's account of its progress. It never blocks.
func (s *Service) Status(robot string, status drive.Status) { s.inbox.addStatus(robot, status) }

// Battery queues a robot's report of its battery. It never blocks.
func (s *Service) Battery(robot string, battery fleet.Battery) { s.inbox.addBattery(robot, battery) }

// Floor returns the floor, which must not be changed.
func (s *Service) Floor() *warehouse.Floor { return s.site.Floor }

// Now returns the robots' time.
func (s *Service) Now() time.Duration { return s.now() }

// Metrics returns the node's Prometheus series.
func (s *Service) Metrics() *metrics.Metrics { return s.metrics }

// Events returns the latest notices of this run whose ID is above after, and a channel that is closed when there are more.
func (s *Service) Events(after uint64) (events []Event, more <-chan struct{}) {
	return s.journal.since(after)
}
