package vda5050

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/ledger"
	"crest/node/internal/link"
	"crest/planner/warehouse"
)

// wire is one direction of a vehicle's connection. It loses and delays, and keeps the order.
type wire struct {
	parcels []parcel
	// Nothing arrives before stuckUntil, and all that is sent before cutUntil is lost.
	stuckUntil, cutUntil time.Time
}

type parcel struct {
	Message
	due time.Time
}

func (w *wire) arrived(now time.Time) (messages []Message) {
	for len(w.parcels) > 0 && !w.parcels[0].due.After(now) && !w.stuckUntil.After(now) {
		messages, w.parcels = append(messages, w.parcels[0].Message), w.parcels[1:]
	}
	return messages
}

// unit is a vehicle with our side of its conversation.
type unit struct {
	*model
	name     string
	link     *Vehicle
	up, down wire
	// orders and instants are all that it was sent.
	orders   []Order
	instants []Action
	// excused is true while a person has it off its clearance.
	excused bool
}

// world is a real coordinator and vehicles on virtual time. It fails its test if one leaves its saved clearance or mishandles a shelf.
type world struct {
	*fleet.Coordinator
	t        *testing.T
	scenario *warehouse.Scenario
	config   fleet.Config
	random   *rand.Rand
	units    []*unit
	resting  map[string]warehouse.Cell
	saved    fleet.State
	now      time.Time
	// The node is down until upAt, and loss is the share of messages that vanish.
	upAt     time.Time
	loss     float64
	runs     int
	notices  []fleet.Notice
	warnings []string
	verbose  bool
}

var beginning = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// drawn reads a floor on which digits are vehicles, capitals are shelves, and small letters are their goals.
func drawn(rows ...string) *warehouse.Scenario {
	scenario, goals := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows))}, map[string]*warehouse.Cell{}
	for y, row := range rows {
		for x, symbol := range row {
			switch name, at := string(symbol), (warehouse.Cell{X: x, Y: y}); {
			case symbol == '@':
				scenario.Floor.SetWall(at, true)
			case symbol >= '0' && symbol <= '9':
				scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: name, At: at})
			case symbol >= 'A' && symbol <= 'Z':
				scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: name, At: at})
			case symbol != '.':
				goals[strings.ToUpper(name)] = &at
			}
		}
	}
	for i, shelf := range scenario.Shelves {
		scenario.Shelves[i].To = goals[shelf.Name]
	}
	return scenario
}

// newWorld starts a fleet. fit, if given, changes each vehicle first.
func newWorld(t *testing.T, scenario *warehouse.Scenario, seed uint64, fit func(*model)) *world {
	t.Helper()
	w := &world{t: t, scenario: scenario, config: fleet.DefaultConfig(), random: rand.New(rand.NewPCG(seed, 5050)), resting: map[string]warehouse.Cell{}, now: beginning}
	for _, shelf := range scenario.Shelves {
		w.resting[shelf.Name] = shelf.At
	}
	for _, robot := range scenario.Robots {
		u := &unit{name: robot.Name, model: &model{
			habits: habits{speed: 1, visualizes: true}, id: ID{"acme", robot.Name}, kind: DefaultKind(), mode: "AUTOMATIC", eStop: "NONE", battery: 90, now: w.now, lift: w.lift,
		}}
		u.pose.X, u.pose.Y = scenario.Floor.Centre(robot.At)
		u.publish = func(topic string, payload []byte) { w.post(&u.up, Message{topic, payload}) }
		if w.units = append(w.units, u); fit != nil {
			fit(u.model)
		}
	}
	w.boot(fleet.New(scenario, w.config))
	return w
}

func (w *world) boot(coordinator *fleet.Coordinator, err error) {
	if err != nil {
		w.t.Fatal(err)
	}
	w.Coordinator, w.runs = coordinator, w.runs+1
	for _, u := range w.units {
		u.link = NewVehicle(u.id, u.kind, NewSite(w.scenario.Floor, w.config), fmt.Sprint(w.runs))
	}
}

// kill stops the node for a time. What it has sent is still delivered.
func (w *world) kill(downtime time.Duration) {
	data, _ := json.Marshal(w.saved)
	var state fleet.State
	if err := json.Unmarshal(data, &state); err != nil {
		w.t.Fatal(err)
	}
	w.boot(fleet.Restore(w.scenario.Floor, &state, w.config))
	w.upAt = w.now.Add(downtime)
}

func (w *world) post(over *wire, message Message) {
	if w.verbose {
		w.t.Logf("%v %s %s", w.now.Sub(beginning), message.Topic, message.Payload)
	}
	if !over.cutUntil.After(w.now) && w.random.Float64() >= w.loss {
		over.parcels = append(over.parcels, parcel{message, w.now.Add(time.Duration(w.random.IntN(3)) * tick)})
	}
}

func (w *world) run(d time.Duration) {
	w.t.Helper()
	for end := w.now.Add(d); w.now.Before(end); {
		w.step()
	}
}

func (w *world) until(what string, limit time.Duration, holds func() bool) {
	w.t.Helper()
	for end := w.now.Add(limit); !holds(); w.step() {
		if w.now.After(end) {
			view := w.View()
			w.t.Fatalf("after %v it is not so that %s\n%+v\n%+v", limit, what, view.Alarms, view.Robots)
		}
	}
}

func (w *world) finish() {
	w.t.Helper()
	w.until("every shelf rests on its goal", 20*time.Minute, func() bool {
		return !slices.ContainsFunc(w.scenario.Shelves, func(s warehouse.Shelf) bool {
			at, rests := w.resting[s.Name]
			return !rests || s.To != nil && at != *s.To || s.To == nil && at != s.At
		}) && w.Settled()
	})
}

func (w *world) step() {
	w.t.Helper()
	w.now = w.now.Add(tick)
	for _, u := range w.units {
		u.step(w.now)
		for _, message := range u.down.arrived(w.now) {
			u.deliver(message)
		}
		arrived := u.up.arrived(w.now)
		if w.upAt.After(w.now) {
			continue
		}
		for _, message := range arrived {
			if err := u.link.Receive(message.Topic, message.Payload, false, w.now); err != nil {
				w.t.Fatal(err)
			}
			w.advance(u)
		}
		w.advance(u)
	}
	if !w.upAt.After(w.now) {
		if w.coordinate(); w.Plan() {
			w.coordinate()
		}
	}
	w.checkClearances()
}

func (u *unit) deliver(message Message) {
	var order Order
	var instant InstantActions
	if message.Topic == u.kind.Topic(u.id, TopicOrder) && json.Unmarshal(message.Payload, &order) == nil {
		u.orders = append(u.orders, order)
		u.takeOrder(order)
	} else if message.Topic == u.kind.Topic(u.id, TopicInstantActions) && json.Unmarshal(message.Payload, &instant) == nil {
		u.instants = append(u.instants, instant.Actions[0])
		u.takeInstant(instant.Actions[0])
	}
}

func (w *world) advance(u *unit) {
	out := u.link.Advance(w.now)
	for _, message := range out.Messages {
		w.post(&u.down, message)
	}
	if out.Odometry != nil {
		w.Odometry(u.name, *out.Odometry)
	}
	if out.Status != nil {
		w.Status(u.name, *out.Status)
	}
	if out.Battery != nil {
		w.Battery(u.name, *out.Battery)
	}
	w.warnings = append(w.warnings, out.Warnings...)
}

func (w *world) coordinate() {
	out := w.Advance(w.now.Sub(beginning))
	if out.Save != nil {
		w.saved.Merge(out.Save)
	}
	for _, dispatch := range out.Trajectories {
		u := w.units[slices.IndexFunc(w.units, func(u *unit) bool { return u.name == dispatch.Robot })]
		u.link.Follow(dispatch)
		w.advance(u)
	}
	if out.Solve != nil {
		w.Solved(out.Solve.Run(context.Background()))
	}
	w.notices = append(w.notices, out.Notices...)
}

func (w *world) position(pose drive.Pose) link.Position {
	x, y := w.scenario.Floor.Locate(pose.X, pose.Y)
	return link.Position{X: x, Y: y}
}

func (w *world) checkClearances() {
	w.t.Helper()
	for i, record := range w.saved.Robots {
		var clearance []ledger.Step
		for _, grant := range record.Clearance {
			clearance = append(clearance, ledger.Step{Cell: grant.Cell})
		}
		if u := w.units[i]; !u.excused && len(clearance) > 0 {
			if _, aside := w.position(u.pose).Locate(clearance); aside > w.config.ArrivalTolerance+1e-6 {
				w.t.Fatalf("at %v vehicle %s is at %+v, outside its clearance %v", w.now.Sub(beginning), u.name, w.position(u.pose), record.Clearance)
			}
		}
	}
}

func (w *world) lift(m *model, action Action) bool {
	at := w.position(m.pose)
	shelf := action.Parameters[slices.IndexFunc(action.Parameters, func(p Parameter) bool { return p.Key == "loadId" })].Value.(string)
	cell, rests := w.resting[shelf]
	switch picks := action.Type == m.kind.Pick.Type; {
	case at.DistanceTo(at.Cell()) > 0.05 || picks == (m.shelf != "") || !picks && m.shelf != shelf:
		w.t.Fatalf("at %v vehicle %s holds %q at %+v, and is told to %s %s", w.now.Sub(beginning), m.id, m.shelf, at, action.Type, shelf)
	case !picks:
		w.resting[shelf], m.shelf = at.Cell(), ""
	case !rests || cell != at.Cell():
		return false
	default:
		delete(w.resting, shelf)
		m.shelf = shelf
	}
	return true
}

func (w *world) alarm(kind, text string) func() bool {
	return func() bool {
		return slices.ContainsFunc(w.notices, func(n fleet.Notice) bool { return n.Kind == kind && strings.Contains(n.Message, text) })
	}
}

func (w *world) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

// straddles reports whether the vehicle is about halfway between two cells.
func (w *world) straddles(u *unit) func() bool {
	return func() bool { at := w.position(u.pose); return math.Abs(at.DistanceTo(at.Cell())-0.5) < 0.1 }
}

func (u *unit) sent(actionType string) (count int) {
	for _, action := range u.instants {
		if action.Type == actionType {
			count++
		}
	}
	return count
}
