package sim

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func (x *trial) blockedAlarms() []fleet.Notice {
	return slices.DeleteFunc(x.coordinator.View().Alarms, func(n fleet.Notice) bool { return n.Kind != "job_blocked" })
}

func (x *trial) blockedAlarm(job uint64) (words string) {
	for _, alarm := range x.blockedAlarms() {
		if alarm.Job == job {
			words += alarm.Message
		}
	}
	return words
}

// hindrances each block a job, and return it with what removes the cause. The keys are words of the alarm.
var hindrances = map[string]func(*trial) (job uint64, mend func() error){
	"its goal [4, 1]": func(x *trial) (uint64, func() error) {
		goal := []warehouse.Cell{cell(4, 1)}
		must(x.t, x.coordinator.Close(goal))
		return x.order(fleet.JobRequest{Moves: move("a", 4, 1)}), func() error { return x.coordinator.Reopen(goal) }
	},
	"shut by closed cells": func(x *trial) (uint64, func() error) {
		wall := []warehouse.Cell{cell(4, 0), cell(4, 1), cell(4, 2)}
		must(x.t, x.coordinator.Close(wall))
		x.coordinator.Pause()
		return x.order(fleet.JobRequest{Moves: move("a", 6, 1)}), func() error { x.coordinator.Resume(); return x.coordinator.Reopen(wall) }
	},
	"robot 0 holds it": func(x *trial) (uint64, func() error) {
		id := x.order(fleet.JobRequest{Moves: move("a", 7, 1)})
		x.until(func() bool { return x.world.robots[0].load != nil && x.world.robots[0].x > 2.5 })
		x.world.robots[0].die()
		return id, func() error {
			x.world.RemoveRobot("0")
			x.world.MoveShelf("a", cell(2, 0))
			return errors.Join(x.coordinator.SetService("0", fleet.Removed), x.coordinator.CorrectShelf("a", cell(2, 0)))
		}
	},
	"found no shelf": func(x *trial) (uint64, func() error) {
		x.world.MoveShelf("a", cell(7, 0))
		id := x.order(fleet.JobRequest{Moves: move("a", 4, 1)})
		for x.world.now < time.Minute && !x.isAlarmed("shelf_stuck") {
			if err := x.checkedTick(); err != nil && !strings.Contains(err.Error(), "under no shelf") {
				x.t.Fatal(err)
			}
		}
		return id, func() error { return x.coordinator.CorrectShelf("a", cell(7, 0)) }
	},
	`area "dock" has no free cell`: func(x *trial) (uint64, func() error) {
		return x.order(fleet.JobRequest{Queue: true, Trips: trips("dock", "a")}), func() error {
			_, _, err := x.coordinator.Submit(fleet.JobRequest{Queue: true, Moves: move("b", 6, 0)})
			return err
		}
	},
	"station W is closed": func(x *trial) (uint64, func() error) {
		must(x.t, x.coordinator.CloseStation("W", ""))
		x.releaseAtOnce()
		return x.ask("a", "W"), func() error { return x.coordinator.OpenStation("W") }
	},
	"which no job moves": func(x *trial) (uint64, func() error) {
		return x.order(fleet.JobRequest{Queue: true, Moves: move("a", 5, 0)}), func() error {
			x.world.MoveShelf("b", cell(6, 0))
			return x.coordinator.CorrectShelf("b", cell(6, 0))
		}
	},
	"in a circle": func(x *trial) (uint64, func() error) {
		first := x.order(fleet.JobRequest{Queue: true, Moves: move("a", 5, 0)})
		x.order(fleet.JobRequest{After: first, Moves: move("c", 7, 1)})
		must(x.t, errors.Join(x.coordinator.CorrectShelf("b", cell(4, 0)), x.coordinator.CorrectShelf("c", cell(5, 0))))
		return first, func() error { return x.coordinator.Cancel(first) }
	},
	"the robot that its job names": func(x *trial) (uint64, func() error) {
		id := x.order(fleet.JobRequest{Robot: "1", Moves: move("a", 4, 1)})
		must(x.t, x.coordinator.SetService("1", fleet.OutOfService))
		return id, func() error { return x.coordinator.SetService("1", fleet.InService) }
	},
	"no working robot": func(x *trial) (uint64, func() error) {
		must(x.t, errors.Join(x.coordinator.SetService("0", fleet.OutOfService), x.coordinator.SetService("1", fleet.OutOfService)))
		return x.order(fleet.JobRequest{Moves: move("a", 4, 1)}), func() error { return x.coordinator.SetService("0", fleet.InService) }
	},
	"job 3 waits for job 1, which is blocked at shelf a": func(x *trial) (uint64, func() error) {
		goal := []warehouse.Cell{cell(4, 1)}
		must(x.t, x.coordinator.Close(goal))
		second := x.order(fleet.JobRequest{After: x.order(fleet.JobRequest{Moves: move("a", 4, 1)}), Moves: move("b", 6, 0)})
		return x.order(fleet.JobRequest{Queue: true, Moves: move("b", 7, 0)}), func() error {
			return errors.Join(x.coordinator.Reopen(goal), x.coordinator.Cancel(second))
		}
	},
}

func dockTrial(t *testing.T) *trial {
	t.Helper()
	x := markedTrial(t, NoFaults, warehouse.Markings{
		Areas:    []warehouse.Area{area("dock", 5, 0, 5, 0)},
		Stations: []warehouse.Station{{Name: "W", At: cell(0, 2), Queue: []warehouse.Cell{cell(1, 2)}}},
	}, "0.a..b...1", "..........", "........c.")
	x.pass(time.Second)
	return x
}

func TestABlockedJobHasOneAlarmThatSaysWhyUntilTheCauseIsGone(t *testing.T) {
	for words, hinder := range hindrances {
		t.Run(words, func(t *testing.T) {
			t.Parallel()
			x := dockTrial(t)
			id, mend := hinder(x)
			x.within(time.Minute, "the alarm", func() bool { return x.blockedAlarm(id) != "" })
			x.coordinator.UsePlanner(nil)
			for range 60 {
				if x.pass(time.Second); !strings.Contains(x.blockedAlarm(id), words) {
					t.Fatalf("the alarms are %+v", x.blockedAlarms())
				}
			}
			must(t, mend())
			x.within(10*time.Second, "the alarm's end", func() bool { return len(x.blockedAlarms()) == 0 })
			x.until(func() bool { return x.stateOf(id) == fleet.JobDone || x.stateOf(id) == fleet.JobCancelled })
			if told := slices.DeleteFunc(x.noticesOf("job_blocked"), func(n fleet.Notice) bool { return n.Job != id }); len(told) != 1 {
				t.Errorf("the notices are %+v", told)
			}
		})
	}
}

func TestAPauseAPickerOrAShortClosureRaisesNoAlarm(t *testing.T) {
	x, goal := dockTrial(t), []warehouse.Cell{cell(4, 1)}
	x.ask("b", "W")
	x.order(fleet.JobRequest{Queue: true, Moves: move("b", 6, 0)})
	x.awaitShelf("W")
	x.coordinator.Pause()
	x.order(fleet.JobRequest{Moves: move("a", 4, 1)})
	for range 5 {
		x.command(x.coordinator.Close(goal), "close")
		x.pass(15 * time.Second)
		x.command(x.coordinator.Reopen(goal), "reopen")
		x.pass(10 * time.Second)
	}
	x.coordinator.Resume()
	if x.pass(2 * time.Minute); len(x.noticesOf("job_blocked")) > 0 {
		t.Errorf("the notices are %+v", x.noticesOf("job_blocked"))
	}
}
