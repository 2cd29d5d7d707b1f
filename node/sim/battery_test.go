package sim

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// powered is a picture on which each + is a charger, from C0 on. The robots start at the given levels.
func powered(t *testing.T, levels []float64, rows ...string) *trial {
	t.Helper()
	site, markings := picture(rows...), warehouse.Markings{}
	for i, symbol := range strings.Join(rows, "") {
		if symbol == '+' {
			markings.Chargers = append(markings.Chargers, warehouse.Location{Name: fmt.Sprint("C", len(markings.Chargers)), At: cell(i%len(rows[0]), i/len(rows[0]))})
		}
	}
	must(t, site.Floor.Mark(markings))
	options := seededOptions(0, NoFaults)
	options.Batteries = Batteries{Life: 30 * time.Minute, ChargeTime: 3 * time.Minute}
	x := newTrial(t, site, options)
	for i, level := range levels {
		x.world.robots[i].battery.used = 1 - level
	}
	return x
}

// within runs until a condition holds. No robot may drive meanwhile while it charges.
func (x *trial) within(limit time.Duration, what string, done func() bool) {
	x.t.Helper()
	for end := x.world.now + limit; !done(); {
		must(x.t, x.checkedTick())
		for _, r := range x.world.robots {
			if r.battery.charging && r.velocity().Linear != 0 && len(x.noticesOf("charge_not_stopped")) == 0 {
				x.t.Fatalf("robot %s drives while it charges", r.name)
			}
		}
		if x.world.now > end {
			x.t.Fatalf("%s did not happen within %v%s", what, limit, x.describe())
		}
	}
}

func (x *trial) chargesOn(robot int, at warehouse.Cell) func() bool {
	return func() bool { r := x.world.robots[robot]; return r.battery.charging && r.cell() == at }
}

func (x *trial) isAlarmed(kind string) bool {
	return slices.ContainsFunc(x.coordinator.View().Alarms, func(n fleet.Notice) bool { return n.Kind == kind })
}

func (x *trial) moveShelf(shelf string, to warehouse.Cell, robot string) {
	x.t.Helper()
	_, _, err := x.coordinator.Submit(fleet.JobRequest{Moves: []fleet.Move{{Shelf: shelf, To: to}}, Robot: robot})
	must(x.t, err)
}

func TestALowRobotLiftsNothingUntilItHasEnoughAndIsThenCalledAway(t *testing.T) {
	x := powered(t, []float64{0.09}, "0.a.A", "....+")
	x.within(3*time.Minute, "the lift", func() bool { return x.world.lifts > 0 })
	if level := x.world.robots[0].level(); level < 0.3 || level > 0.6 || len(x.noticesOf("battery_low")) != 1 || x.isAlarmed("battery_low") {
		t.Errorf("it lifted at %.2f, after %v", level, x.notices)
	}
	x.within(4*time.Minute, "a full charge in its spare time", func() bool { return x.world.robots[0].level() > 0.94 })
	x.within(time.Minute, "the way home", x.allHome)
}

func TestARobotThatRunsLowFinishesItsCarry(t *testing.T) {
	x := powered(t, nil, "0a.......A", "+.........")
	x.within(time.Minute, "the lift", func() bool { return x.world.lifts > 0 })
	x.world.robots[0].battery.used = 0.9
	x.within(2*time.Minute, "a charge", x.chargesOn(0, cell(0, 1)))
	if !x.isDelivered(0) || x.world.lifts != 1 {
		t.Errorf("the shelf is on %s after %d lifts", x.world.shelves[0].where(), x.world.lifts)
	}
}

func TestAFailedChargeIsRetriedElsewhere(t *testing.T) {
	x := powered(t, []float64{0.1}, "0.+...+", ".......")
	x.world.mains.brokenUntil[cell(2, 0)] = never
	x.within(90*time.Second, "a charge on the other", x.chargesOn(0, cell(6, 0)))
	view := x.coordinator.View()
	if !x.isAlarmed("charge_failed") || view.Chargers[0].State != fleet.ChargerFailed || view.Chargers[1].State != fleet.ChargerCharging || view.Robots[0].State != fleet.RobotCharging {
		t.Errorf("%+v", view)
	}
}

func TestChargersThatCannotServeArePassedOver(t *testing.T) {
	x := powered(t, []float64{1, 0.1}, "+@0.+.+..+", ".@....1...", ".@........")
	must(t, x.coordinator.Close([]warehouse.Cell{cell(4, 0)}))
	x.within(time.Minute, "a charge", x.chargesOn(1, cell(6, 0)))
	x.world.robots[1].die()
	x.world.robots[0].battery.used = 0.9
	x.within(2*time.Minute, "a charge on the last", x.chargesOn(0, cell(9, 0)))
	if blocked := x.coordinator.View().Chargers[2]; blocked.State != fleet.ChargerBlocked || blocked.Robot != "1" {
		t.Errorf("%+v", blocked)
	}
}

func TestMoreLowRobotsThanChargersTakeTurns(t *testing.T) {
	x := powered(t, []float64{0.06, 0.06, 0.06, 0.06, 0.06, 0.06}, "0.1.2.3", ".......", "4..+..5")
	x.within(15*time.Minute, "a charge for all", func() bool {
		return !slices.ContainsFunc(x.world.robots, func(r *robot) bool { return r.level() < 0.15 })
	})
}

func TestWithNoChargerARobotStopsWorkAndRunsFlatAtHome(t *testing.T) {
	x := powered(t, []float64{0.03}, "0.a.A")
	var found *Violation
	for err := error(nil); !errors.As(err, &found); {
		err = x.tick()
	}
	if found.Kind != FlatBattery || x.world.lifts > 0 || !x.allHome() || len(x.noticesOf("battery_low")) != 1 || !x.isAlarmed("battery_flat") {
		t.Errorf("%v, after %v", found, x.notices)
	}
}

func TestARobotOutOfServiceChargesOnlyWhereItIsSent(t *testing.T) {
	x := powered(t, []float64{0.1}, "0..+..+", ".......")
	x.within(time.Minute, "a charge", x.chargesOn(0, cell(3, 0)))
	must(t, x.coordinator.SetService("0", fleet.OutOfService))
	x.within(time.Minute, "the way home", x.allHome)
	if x.pass(time.Minute); !x.allHome() {
		t.Error("it left home")
	}
	must(t, x.coordinator.SendRobot("0", cell(6, 0)))
	x.within(time.Minute, "a charge", x.chargesOn(0, cell(6, 0)))
}

func TestAJobThatNamesARobotWaitsUntilThatHasEnough(t *testing.T) {
	x := powered(t, []float64{0.1, 1}, "0.+.1", "..a..")
	x.within(time.Minute, "a charge", x.chargesOn(0, cell(2, 0)))
	x.moveShelf("a", cell(0, 1), "0")
	x.within(2*time.Minute, "the lift", func() bool { return x.world.lifts > 0 })
	if r := x.world.robots[0]; r.load == nil || r.level() < 0.3 || r.level() > 0.6 {
		t.Errorf("it holds %v at %.2f", r.load, r.level())
	}
}

func TestAChargeOutlastsARestartAndABaseThatWillNotStopIsWaitedFor(t *testing.T) {
	x := powered(t, []float64{0.1}, "0.+..", "..a..")
	x.within(time.Minute, "a charge", x.chargesOn(0, cell(2, 0)))
	x.kill()
	r := x.world.robots[0]
	x.within(3*time.Minute, "most of the charge", func() bool {
		if !r.battery.charging {
			t.Fatalf("the charge was broken off at %.2f", r.level())
		}
		return r.level() > 0.6
	})
	r.battery.orderedAt, x.world.mains.ChargeTime = never, time.Hour
	x.moveShelf("a", cell(4, 1), "")
	asked := x.world.now
	x.within(time.Minute, "its start", func() bool { return r.velocity().Linear != 0 })
	if waited := x.world.now - asked; waited < x.options.Config.Charging.StopTimeout {
		t.Errorf("it drove off after %v", waited)
	}
}

func TestARobotWhoseReportsStopIsChargedByReckoningAndThenRests(t *testing.T) {
	x := powered(t, []float64{0.1}, "0a...", "+....")
	r, goal := x.world.robots[0], 0
	x.world.mains.Life = 10 * time.Minute
	x.within(10*time.Minute, "a second charge", func() bool {
		if x.world.lifts > 1 {
			r.battery.muteUntil = never
		}
		if goal == 0 || x.world.shelves[0].restsOn(cell(goal, 1)) && x.coordinator.Settled() {
			goal = 2 + goal%4
			x.moveShelf("a", cell(goal, 1), "")
		}
		return r.battery.charging && r.battery.muteUntil == never
	})
	x.within(5*time.Minute, "its end", func() bool { return len(x.noticesOf("charge_ended")) > 1 })
	lifts := x.world.lifts
	_, _, _ = x.coordinator.Submit(fleet.JobRequest{Queue: true, Moves: []fleet.Move{{Shelf: "a", To: cell(1, 0)}}})
	if x.pass(2 * time.Minute); x.world.lifts != lifts || !x.isAlarmed("battery_unreliable") || x.isAlarmed("charge_failed") {
		t.Errorf("%d more lifts, and %v", x.world.lifts-lifts, x.coordinator.View().Alarms)
	}
	r.battery.muteUntil = 0
	x.within(time.Minute, "a lift", func() bool { return x.world.lifts > lifts })
}

func TestOnlyRobotsWithBatteriesAreChargedAndTraced(t *testing.T) {
	for life, want := range map[time.Duration]bool{0: false, 40 * time.Second: true} {
		var trace bytes.Buffer
		x := powered(t, nil, "0.a.A", "....+")
		x.world.UseBatteries(Batteries{Life: life})
		x.world.StartTrace(&trace)
		x.pass(time.Minute)
		must(t, x.world.EndTrace())
		if sent, traced := len(x.noticesOf("charge_sent")) > 0, strings.Contains(trace.String(), `"battery":0.9`); sent != want || traced != want {
			t.Errorf("with a life of %v: sent to charge %v, traced %v", life, sent, traced)
		}
	}
}
