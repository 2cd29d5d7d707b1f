package vda5050

import (
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func corridor(t *testing.T, fit func(*model)) (*world, *unit) {
	t.Helper()
	w := newWorld(t, drawn(
		"0......A......a",
		"...............",
	), 1, fit)
	return w, w.units[0]
}

func (w *world) reaches(u *unit, column float64) {
	w.t.Helper()
	w.until("the vehicle has come far enough", time.Minute, func() bool { return w.position(u.pose).X >= column })
}

func (w *world) noAlarms() {
	w.t.Helper()
	if i := slices.IndexFunc(w.notices, func(n fleet.Notice) bool { return n.Severity == fleet.Error }); i >= 0 {
		w.t.Fatalf("needless alarm: %s", w.notices[i].Message)
	}
}

func TestOrdersHaveTheOneStyleThatAllVehiclesTake(t *testing.T) {
	w, u := corridor(t, nil)
	w.finish()
	w.noAlarms()
	var last Order
	ids, lifts := map[string]bool{}, 0
	for _, order := range u.orders {
		first := order.Nodes[0]
		if order.UpdateID == 0 && (ids[order.OrderID] || first.Sequence != 0) {
			t.Errorf("the new order %s is not new, or starts at %d", order.OrderID, first.Sequence)
		}
		if order.UpdateID > 0 {
			end := last.Nodes[len(last.Nodes)-1]
			if order.OrderID != last.OrderID || order.UpdateID != last.UpdateID+1 || first.ID != end.ID || first.Position != end.Position || len(end.Actions) > 0 {
				t.Errorf("%+v does not carry on from %+v", order, last)
			}
		}
		for i, node := range order.Nodes {
			if !node.Released || len(node.Actions) > 0 && (i == 0 || i < len(order.Nodes)-1 || node.ID != order.Nodes[i-1].ID) {
				t.Errorf("%+v has a horizon, or an action that is not on an extra node at its end", order)
			}
			lifts += len(node.Actions)
		}
		last, ids[order.OrderID] = order, true
	}
	if lifts != 2 || len(u.orders) < 12 || u.sent("cancelOrder") > 0 {
		t.Errorf("%d orders had %d actions, and there were %d cancels", len(u.orders), lifts, u.sent("cancelOrder"))
	}
}

func TestAPauseTakesNoBaseBackAndCancelsNothing(t *testing.T) {
	w, u := corridor(t, nil)
	w.reaches(u, 1.5)
	w.Pause()
	w.run(200 * time.Millisecond)
	base := u.baseEnd.Position.X
	w.run(10 * time.Second)
	if view := w.View().Robots[0]; u.pose.X != base || view.Cleared != 1 || u.sent("cancelOrder") > 0 {
		t.Fatalf("it stands at %v with a base to %v, holds %d cells, and had %d cancels", u.pose.X, base, view.Cleared, u.sent("cancelOrder"))
	}
	w.Resume()
	w.finish()
	w.noAlarms()
}

func TestNoCellIsGivenBackWhileAnOrderIsOnItsWay(t *testing.T) {
	for name, restart := range map[string]bool{"of this node": false, "of the node before": true} {
		t.Run(name, func(t *testing.T) {
			w, u := corridor(t, nil)
			w.Pause()
			w.run(3 * time.Second)
			u.down.stuckUntil = w.now.Add(20 * time.Second)
			w.Resume()
			w.until("an order is stuck on the wire", 5*time.Second, func() bool { return u.link.inFlight != nil })
			w.Pause()
			if w.run(time.Second); restart {
				w.kill(0)
			}
			w.run(12 * time.Second)
			if cleared := w.View().Robots[0].Cleared; cleared < 2 {
				t.Fatalf("it holds %d cells", cleared)
			}
			w.run(20 * time.Second)
			if view := w.View().Robots[0]; view.X < 1 || view.Cleared != 1 {
				t.Fatalf("after the order came it is at %v with %d cells", view.X, view.Cleared)
			}
		})
	}
}

func TestAVehicleThatDoesNotListRequestsIsToldApartAndCanBeUsed(t *testing.T) {
	w, u := corridor(t, func(m *model) { m.kind.ListsRequests = false })
	u.link.kind.ListsRequests = true
	w.until("the setting is named", time.Minute, w.alarm("robot_faulted", "lists_requests"))
	w.kill(0)
	w.finish()
}

func TestACorrectionCancelsTheOrderBeforeTheNewEpochIsEchoed(t *testing.T) {
	w, u := corridor(t, nil)
	w.reaches(u, 1.5)
	u.eStop = "MANUAL"
	u.sendState()
	w.until("the stop is known", 10*time.Second, w.alarm("robot_safety_stop", ""))
	old, at := u.link.reported.Epoch, warehouse.Cell{X: 3, Y: 1}
	u.excused, u.down.stuckUntil = true, w.now.Add(3*time.Second)
	u.pose.X, u.pose.Y = w.scenario.Floor.Centre(at)
	u.pose.X, u.pose.Y = u.pose.X+0.15, u.pose.Y+0.15
	w.must(w.CorrectRobot(u.name, at))
	if w.run(2500 * time.Millisecond); u.link.reported.Epoch != old {
		t.Fatal("it echoes the new epoch while it has the old order")
	}
	if w.run(2 * time.Second); u.isBusy() || u.link.reported.Epoch == old {
		t.Fatal("its order was not cancelled")
	}
	u.eStop = "NONE"
	u.sendState()
	w.until("it is back on a lane", 10*time.Second, func() bool { return w.position(u.pose).DistanceTo(at) < 0.01 })
	u.excused = false
	w.finish()
}

func TestARemovedVehicleIsCancelledByTheNextNodeToo(t *testing.T) {
	w, u := corridor(t, nil)
	w.reaches(u, 1.5)
	u.eStop, u.excused = "MANUAL", true
	u.up.cutUntil, u.down.cutUntil = w.now.Add(15*time.Second), w.now.Add(15*time.Second)
	w.until("it is missed", 10*time.Second, w.alarm("robot_silent", ""))
	w.must(w.SetService(u.name, fleet.Removed))
	w.run(time.Second)
	w.kill(time.Second)
	if w.run(15 * time.Second); u.isBusy() {
		t.Fatal("it still has its base")
	}
}

func TestAVehicleThatRestartsBetweenTwoCellsGoesOnFromItsPose(t *testing.T) {
	w, u := corridor(t, nil)
	w.reaches(u, 9)
	w.until("it is between cells", time.Second, w.straddles(u))
	u.restart()
	sent := len(u.orders)
	w.finish()
	w.noAlarms()
	if !slices.ContainsFunc(u.orders[sent:], func(o Order) bool { return o.UpdateID == 0 && o.Nodes[0].ID == offGridID }) {
		t.Error("no new order started at its pose")
	}
}

func TestAVehicleThatLosesItsShelfIsStopped(t *testing.T) {
	w, u := corridor(t, nil)
	w.reaches(u, 9)
	u.shelf = ""
	u.sendState()
	w.until("a person is called", 10*time.Second, w.alarm("robot_faulted", "should carry a shelf"))
	if at := w.position(u.pose).X; at > 9.5 || u.isBusy() {
		t.Fatalf("it drove on to %v", at)
	}
	// This is what the alarm advises.
	at := warehouse.Cell{X: 9}
	u.pose.X, u.pose.Y = w.scenario.Floor.Centre(at)
	w.resting["A"] = at
	w.must(w.CorrectRobot(u.name, at))
	w.run(3 * time.Second)
	w.must(w.CorrectShelf("A", at))
	w.finish()
}

func TestAVehicleOffItsRouteHasItsOrderCancelled(t *testing.T) {
	w, u := corridor(t, func(m *model) { m.speed = 0.05 })
	w.reaches(u, 0.2)
	u.excused, u.pose.Y = true, u.pose.Y-0.8
	w.until("it has strayed", 10*time.Second, w.alarm("robot_strayed", ""))
	if w.run(5 * time.Second); u.isBusy() || u.sent("cancelOrder") != 1 {
		t.Fatalf("after %d cancels it is busy: %v", u.sent("cancelOrder"), u.isBusy())
	}
}

func TestAnOrderOfAnotherMasterIsCancelled(t *testing.T) {
	w, u := corridor(t, nil)
	w.finish()
	w.run(30 * time.Second)
	here := Node{Position: NodePosition{X: u.pose.X, Y: u.pose.Y, DeviationXY: 1}}
	u.speed = 0.05
	u.takeOrder(Order{OrderID: "theirs", Nodes: []Node{here, {Sequence: 2, Position: NodePosition{X: 9, Y: u.pose.Y}}}})
	if w.run(time.Second); u.isBusy() {
		t.Fatal("it follows the other order still")
	}
}

func TestFailedPicksAreTriedAgainAndThenRaiseTheAlarm(t *testing.T) {
	w, _ := corridor(t, func(m *model) { m.spoilt = 2 })
	w.finish()
	w.noAlarms()

	w, _ = corridor(t, func(m *model) { m.spoilt = 3 })
	w.until("the lift is given up", time.Minute, w.alarm("lift_failed", "3 attempts"))

	w, u := corridor(t, nil)
	delete(w.resting, "A")
	w.until("the shelf is missed", time.Minute, w.alarm("shelf_missing", "3 attempts"))
	ids := map[string]bool{}
	for _, order := range u.orders {
		for _, action := range order.Nodes[len(order.Nodes)-1].Actions {
			ids[action.ID] = true
		}
	}
	if len(ids) != 3 {
		t.Errorf("three attempts had the IDs %v", ids)
	}
}

func TestAPickThatARestartWipesIsRepeatedOnlyIfTheLoadSaysSo(t *testing.T) {
	interrupt := func(loads Loads, done bool) *world {
		w, u := corridor(t, func(m *model) { m.kind.Loads, m.slowLoads = loads, true })
		w.until("it picks", time.Minute, func() bool { return u.doing != nil })
		u.up.cutUntil = w.now.Add(2 * time.Second)
		w.until("the moment has come", 2*time.Second, func() bool { return !done || u.doing == nil })
		w.run(200 * time.Millisecond)
		u.restart()
		return w
	}
	for _, done := range []bool{false, true} {
		interrupt(LoadsReported, done).finish()
		w := interrupt(LoadsIgnored, done)
		w.until("a person is called", 20*time.Second, w.alarm("robot_faulted", "forgotten"))
	}
}

func TestWhatAVehicleSaysOfItselfBecomesAnAlarmThatEndsWithItsCause(t *testing.T) {
	for name, c := range map[string]struct {
		spoil      func(*model)
		kind, text string
	}{
		"fatal error": {func(m *model) { m.errors = []Error{{Type: "motor", Level: "FATAL", Description: "too hot"}} }, "robot_faulted", "too hot"},
		"manual mode": {func(m *model) { m.mode = "SERVICE" }, "robot_faulted", "SERVICE"},
		"e-stop":      {func(m *model) { m.eStop = "REMOTE" }, "robot_safety_stop", ""},
		"no loads":    {func(m *model) { m.kind.Loads = LoadsIgnored }, "robot_faulted", "has no loads"},
		"refusals":    {func(m *model) { m.picky = true }, "robot_faulted", "noRouteError"},
	} {
		t.Run(name, func(t *testing.T) {
			w, u := corridor(t, nil)
			w.reaches(u, 1)
			c.spoil(u.model)
			u.sendState()
			w.until("it is reported", 30*time.Second, w.alarm(c.kind, c.text))
			before := len(u.orders)
			if w.run(time.Minute); len(u.orders)-before > 8 {
				t.Errorf("it was sent %d orders in a minute", len(u.orders)-before)
			}
			u.errors, u.mode, u.eStop, u.kind.Loads, u.picky = nil, "AUTOMATIC", "NONE", LoadsReported, false
			w.finish()
		})
	}
}

func TestAQuietVehicleIsAskedAndADeadOneIsSilent(t *testing.T) {
	w, u := corridor(t, func(m *model) { m.visualizes = false })
	w.finish()
	w.run(2 * time.Minute)
	w.noAlarms()
	u.visualizes = true
	w.run(time.Second)
	asked := u.sent("stateRequest")
	if w.run(2 * time.Minute); u.sent("stateRequest") > asked+1 {
		t.Errorf("an idle vehicle that shows its pose was asked %d times", u.sent("stateRequest")-asked)
	}
	u.up.cutUntil = w.now.Add(time.Hour)
	w.until("it is missed", 6*time.Second, w.alarm("robot_silent", ""))
}

func TestANewStoreSeesThatAVehicleHasWorkedUnderAnother(t *testing.T) {
	w, u := corridor(t, nil)
	w.finish()
	w.run(time.Minute)
	sent := len(u.orders)
	w.config.CheckOrigin, w.saved = true, fleet.State{}
	w.boot(fleet.New(w.scenario, w.config))
	w.until("the store is doubted", 5*time.Second, w.alarm("store_lost", ""))
	if w.run(10 * time.Second); len(u.orders) != sent {
		t.Error("it was sent an order")
	}
}

func TestAVehicleChargesAndIsStoppedBeforeItDrives(t *testing.T) {
	scenario := drawn("0...A...", "........", "........")
	if err := scenario.Floor.Mark(warehouse.Markings{Chargers: []warehouse.Location{{Name: "C", At: warehouse.Cell{X: 7, Y: 2}}}}); err != nil {
		t.Fatal(err)
	}
	w := newWorld(t, scenario, 1, func(m *model) { m.battery = 12 })
	u := w.units[0]
	w.until("it charges", time.Minute, func() bool { return u.charging })
	w.run(10 * time.Second)
	w.kill(time.Second)
	w.until("it has left the charger", 5*time.Minute, func() bool { return w.position(u.pose).X < 6 })
	if w.noAlarms(); u.battery < 94 || len(u.errors) > 0 {
		t.Errorf("it left at %v%%, with the errors %v", u.battery, u.errors)
	}
}

func TestSpeedLimitsAndNamesOfLocationsGoIntoOrders(t *testing.T) {
	scenario := drawn("0.A...a", ".......")
	slow := warehouse.Area{Name: "slow", Rectangles: []warehouse.Rectangle{{Min: warehouse.Cell{X: 4}, Max: warehouse.Cell{X: 4, Y: 1}}}, SpeedLimit: 0.3}
	places := []warehouse.Location{{Name: "A-1", At: warehouse.Cell{X: 2}}, {Name: "not plain", At: warehouse.Cell{X: 6}}}
	if err := scenario.Floor.Mark(warehouse.Markings{Areas: []warehouse.Area{slow}, Locations: places}); err != nil {
		t.Fatal(err)
	}
	w := newWorld(t, scenario, 1, nil)
	w.finish()
	var edges []string
	for _, order := range w.units[0].orders {
		for _, edge := range order.Edges {
			if edges = append(edges, edge.ID); strings.Contains(edge.ID, "4_") != (edge.MaxSpeed == 0.3) {
				t.Errorf("the edge %s has the limit %v", edge.ID, edge.MaxSpeed)
			}
		}
	}
	if !slices.Contains(edges, "A-1-3_0") || !slices.Contains(edges, "3_0-4_0") || !slices.Contains(edges, "5_0-6_0") {
		t.Errorf("the edges are %v", edges)
	}
}

func TestAFactsheetsLimitsAreKept(t *testing.T) {
	w, u := corridor(t, nil)
	u.send(TopicFactsheet, map[string]any{
		"protocolLimits":   map[string]any{"maxArrayLens": map[string]any{"order.nodes": 2}, "timing": map[string]any{"minOrderInterval": 2}},
		"protocolFeatures": map[string]any{"agvActions": []any{map[string]any{"actionType": "drop"}}},
	})
	w.finish()
	var last time.Time
	for _, order := range u.orders {
		at, _ := time.Parse(time.RFC3339, order.Timestamp)
		if len(order.Nodes) > 2 || at.Sub(last) < 2*time.Second {
			t.Errorf("%d nodes came %v after the order before", len(order.Nodes), at.Sub(last))
		}
		last = at
	}
	if !slices.ContainsFunc(w.warnings, func(text string) bool { return strings.Contains(text, `does not list the action "pick"`) }) {
		t.Errorf("the warnings are %q", w.warnings)
	}
}
