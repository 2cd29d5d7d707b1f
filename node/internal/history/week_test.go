//go:build !race

// A week runs on one goroutine, and takes minutes under the race detector.

package history

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"crest/node/fleet"
)

// week has a job a minute with a flood of routine notices, robots on the move, and each hour a command and an alarm.
func (n *node) week(afterHour func()) {
	random := rand.New(rand.NewPCG(1, 1))
	for minute := range uint64(7 * 24 * 60) {
		entries := []Entry{entry("job_accepted", minute+1, "wms"), entry("job_done", minute+1, "")}
		for range 3 {
			step := entry("charge_sent", 0, "")
			step.Message = fmt.Sprintf("%x%x", random.Uint64(), random.Uint64())
			entries = append(entries, step)
		}
		n.enter(entries...)
		n.AddMoves([]fleet.Delivered{{Job: minute + 1, Shelf: fmt.Sprintf("%x%x", random.Uint64(), random.Uint64())}})
		n.pass(time.Minute, 1, fleet.Glance{Robots: []fleet.RobotGlance{{Name: "r", State: fleet.RobotDriving, X: random.Float64() * 9}}}, nil)
		if minute%60 == 59 {
			n.enter(entry("paused", 0, "night"), alarm("r"))
			n.flush()
			afterHour()
		}
	}
}

func TestAWeekStaysWithinTheSizeAndKeepsEveryAlarmAndCommand(t *testing.T) {
	t.Parallel()
	disk := newMemory()
	n := newNode(t, Limits{Age: 30 * day, MotionAge: time.Hour, Megabytes: 4}, disk)
	n.week(func() {
		if len(n.pages) > 61 || len(n.notices[routineStream].runs) > 2 {
			t.Fatalf("the store has %d pages, and the memory %d runs", len(n.pages), len(n.notices[routineStream].runs))
		}
	})
	if disk.peak > 4<<20 || disk.peak < 2<<20 {
		t.Errorf("the disk held up to %d bytes", disk.peak)
	}
	n.restart()
	routine := n.events(Filter{Kinds: []string{"charge_sent"}}).Records
	if len(routine) == 3*7*24*60 || !routine[len(routine)-1].Time.Equal(n.time.Add(-time.Minute)) {
		t.Errorf("%d routine notices are kept, up to %v", len(routine), routine[len(routine)-1].Time)
	}
	if rare := n.events(Filter{Kinds: []string{"paused", "robot_silent"}}).Records; len(rare) != 2*7*24 {
		t.Errorf("%d alarms and commands are kept", len(rare))
	}
	night := n.time.Add(-10 * time.Hour)
	if around := n.motion(night.Add(-2*time.Minute), night.Add(time.Minute)); around.Duration != 180 {
		t.Errorf("%g s are kept around the night's alarm", around.Duration)
	}
	if quiet := n.motion(night.Add(20*time.Minute), night.Add(30*time.Minute)); len(quiet.Robots) > 0 {
		t.Errorf("%g s of a quiet time are kept", quiet.Duration)
	}
}

func TestAWeekStaysWithinTheAge(t *testing.T) {
	t.Parallel()
	disk := newMemory()
	n := newNode(t, Limits{Age: day, MotionAge: time.Hour, Megabytes: 256}, disk)
	n.week(func() {})
	for name := range disk.names() {
		if s, _ := parseName(name); s.stream != checkpointStream && n.time.Sub(time.UnixMilli(s.from)) > day+time.Hour {
			t.Errorf("the disk still has %s", name)
		}
	}
	if events, jobs := n.events(Filter{}).Records, n.allJobs(); n.time.Sub(events[0].Time) != day || len(jobs) != 24*60 {
		t.Errorf("the first notice is %v old, and there are %d jobs", n.time.Sub(events[0].Time), len(jobs))
	}
}
