// Package fleet is the coordinator. It joins four parts, and like them it has no I/O, goroutine or clock:
// links read what robots report, the ledger clears cells, missions say what is wanted, and a planner proposes routes.
// Reports and commands go in; what to save and what to send come out of Advance. Planning is handed out as a Solve.
//
// Order gives safety and time gives efficiency. Each cell has a queue of planned visits, and a robot is
// cleared into a cell only when every earlier visit is confirmed over. Expected times only steer planning.
package fleet

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/link"
	"crest/node/internal/missions"
	"crest/node/internal/outline"
	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// scenarioKey is the key of the job that holds a scenario's moves.
const scenarioKey = "scenario"

const none = ledger.None

// Coordinator runs a fleet. It is not safe for concurrent use.
type Coordinator struct {
	config   Config
	floor    *warehouse.Floor
	outlines outlines
	clock    clock

	ledger   *ledger.Ledger
	missions *missions.Board
	site     link.Site
	liaison  liaison
	depot    depot

	robots        []*robot
	robotByName   map[string]*robot
	shelves       []shelf
	shelfByName   map[string]ledger.ShelfID
	stations      []*station
	stationByName map[string]*station
	heat          missions.Heat

	// record has no Closed or ClosedStations, which are the ledger's and the stations'.
	record FleetRecord
	// pastRequests are those of the ended jobs that name a shelf which was deleted before the start.
	pastRequests map[uint64]JobRequest
	// wordedMoves has the JobView.Moves of the remembered jobs that a View has shown.
	wordedMoves map[uint64][]string
	// cutOff are the cells that the lanes let no robot get to and back from.
	cutOff map[warehouse.Cell]bool
	// roads is nil until reaches needs it.
	roads *live.Reach
	// nextKeys are the indexes of the next new records.
	nextKeys struct{ robot, shelf int }
	// layoutEdition rises when a robot or a shelf comes or goes, or a hold changes.
	layoutEdition uint64

	unsaved   unsaved
	notices   []Notice
	delivered []Delivered
	tally     tally
	forecast  forecast
	examined  *exam
	blocked   blockWatch
}

// New returns a coordinator whose first job is the scenario's moves. Its first Output.Save is the whole State.
func New(scenario *warehouse.Scenario, config Config) (*Coordinator, error) {
	if err := planner.Check(scenario); err != nil {
		return nil, err
	}
	state, request := &State{Fleet: &FleetRecord{Unvouched: config.CheckOrigin}}, JobRequest{Key: scenarioKey}
	for i, r := range planner.WithHomes(scenario).Robots {
		state.Robots = append(state.Robots, RobotRecord{
			Index: i, Name: r.Name, Vehicle: r.Vehicle, Home: *cmp.Or(r.Home, &r.At), Parks: r.Home == nil, Service: InService, Clearance: []Grant{{Cell: r.At}},
		})
	}
	for i, s := range scenario.Shelves {
		state.Shelves = append(state.Shelves, ShelfRecord{Index: i, Name: s.Name, At: s.At, Goal: s.At, Facing: s.Facing})
		if s.Area != "" {
			request.Trips = append(request.Trips, Trip{Shelf: s.Name, Area: s.Area})
		} else if s.Goal() != s.At {
			request.Moves = append(request.Moves, Move{Shelf: s.Name, To: s.Goal()})
		}
	}
	c, err := Restore(scenario.Floor, state, config)
	if err != nil {
		return nil, err
	}
	if len(request.Moves)+len(request.Trips) > 0 {
		if _, _, err := c.Submit(request); err != nil {
			return nil, fmt.Errorf("%w: %w", warehouse.ErrUnsolvable, err)
		}
	}
	for _, r := range c.robots {
		c.unsaved.robots.add(r.id)
	}
	for s := range c.shelfIDs() {
		c.unsaved.shelves.add(s)
	}
	return c, nil
}

// Restore returns a coordinator that carries on from a saved State. It takes every saved clearance as
// still in use, so it does not matter how far the robots got while nobody was listening.
func Restore(floor *warehouse.Floor, state *State, config Config) (*Coordinator, error) {
	if err := cmp.Or(config.check(), config.Charging.complete()); err != nil {
		return nil, err
	}
	sizes := outline.Sizes{Pitch: floor.Frame.Pitch, Shelf: config.ShelfSize, Robot: config.RobotSize}
	if err := sizes.Check(); err != nil {
		return nil, &warehouse.InputError{Reason: err.Error()}
	}
	outlines := newOutlines(sizes)
	config.ArrivalTolerance = min(config.ArrivalTolerance, sizes.WidestArrival()+grazing)
	c := &Coordinator{
		config: config, floor: floor, outlines: outlines, missions: missions.New(), wordedMoves: map[uint64][]string{},
		site: link.Site{
			Floor: floor, MapFrame: config.MapFrame, ArrivalTolerance: config.ArrivalTolerance, Motion: link.NewMotion(config.Limits, floor.Frame.Pitch),
		},
		robotByName: map[string]*robot{}, shelfByName: map[string]ledger.ShelfID{}, cutOff: map[warehouse.Cell]bool{}, tally: newTally(),
		blocked: blockWatch{waiters: map[uint64][]uint64{}, blocks: map[uint64]*block{}, named: map[uint64]Notice{}},
	}
	for _, cell := range planner.CutOff(floor) {
		c.cutOff[cell] = true
	}
	c.liaison = newLiaison(c.realPlanner)
	if err := c.load(state); err != nil {
		return nil, &warehouse.InputError{Source: "saved state", Reason: err.Error()}
	}
	c.record.Starts++
	c.site.Revision, c.unsaved.fleet = c.record.Starts<<32, true
	if c.storeIsLost() {
		c.notices = append(c.notices, c.lostStoreAlarm())
	}
	if c.isBehind() {
		c.notices = append(c.notices, c.behindAlarm())
	}
	return c, nil
}

// Advance confirms progress, clears cells and resends trajectories. It does no planning, so it is quick.
// Call it after each batch of reports, command or Solve, and at least ten times a second.
// now may start anywhere, stand still or jump.
func (c *Coordinator) Advance(now time.Duration) Output {
	c.clock.set(now, len(c.robotByName), c.record.Paused)
	for _, r := range c.robots {
		if c.isBehind() || c.record.Recalling {
			c.watchStillness(r)
		}
		if c.isBehind() {
			c.listen(r)
		} else if r.service != Removed {
			c.track(r)
			c.watch(r)
			c.watchArrival(r)
		}
	}
	if !c.record.Assembled && c.allSeen() {
		c.record.Assembled, c.record.Unvouched, c.record.Recalling, c.unsaved.fleet = true, false, false, true
	}
	c.managePower()
	c.watchStations()
	c.watchPlanner()
	var output Output
	for _, r := range c.robots {
		extended := c.extendClearance(r)
		if trajectory, due := c.trajectoryFor(r, extended); due {
			output.Trajectories = append(output.Trajectories, Dispatch{Robot: r.name, Trajectory: trajectory, Extended: extended, Charge: r.power.order, Loaded: c.isLoaded(r)})
		}
	}
	c.endFinishedJobs()
	c.watchJobs()
	// When the lower half of the revisions runs over, that is saved as a start, so that the next start is above it.
	if starts := c.site.Revision >> 32; starts > c.record.Starts {
		c.record.Starts, c.unsaved.fleet = starts, true
	}
	output.Solve = c.nextShelfPlan()
	c.markEvents()
	output.Save, output.Notices, c.notices = c.takeUnsaved(), c.located(c.notices), nil
	output.Delivered, c.delivered = c.delivered, nil
	return output
}

func (c *Coordinator) allSeen() bool {
	for _, r := range c.robots {
		if r.service != Removed && (!r.seen || c.record.Recalling && !c.isRecalled(r)) {
			return false
		}
	}
	return !c.storeIsLost() && !c.isBehind()
}

// Settled reports whether there is nothing more to do for now: every shelf is on its goal or blocked.
func (c *Coordinator) Settled() bool {
	if c.anyShelfCanGo() || c.missions.MayStart() && !c.isBehind() || !c.plannerIsContent() {
		return false
	}
	for _, r := range c.robots {
		if r.duty() != live.Immobile && lastAction(c.ledger.Route(r.id)) > 0 {
			return false
		}
	}
	return true
}

// CheckInvariants returns an error if the planner has ever been found at fault, or if the ledger's invariants
// do not hold now. It is slow, and changes nothing.
func (c *Coordinator) CheckInvariants() error {
	problems := []error{c.liaison.defect, c.ledger.Check()}
	for s := range c.shelfIDs() {
		if c.missions.Astray()[s] == c.onGoal(s) || c.missions.Claimant(c.missions.Goal(s)) != s {
			problems = append(problems, fmt.Errorf("the missions have lost track of shelf %q", c.shelves[s].name))
		}
	}
	return errors.Join(problems...)
}
