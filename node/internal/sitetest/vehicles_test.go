package sitetest

import (
	"encoding/json"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/internal/peers"
)

func TestVehiclesFinishARearrangement(t *testing.T) {
	s := hall()
	if *long {
		generated, err := exec.Command(crest(t), "generate", "r2r-m", "--seed", "1").Output()
		must(t, err)
		s = site{}
		must(t, json.Unmarshal(generated, &s))
	}
	r := newRig(t, s)
	r.vehicles()
	n := r.node("node")
	r.until("the node to be ready", n.ready)
	start := time.Now()
	r.shift().finish()
	t.Logf("%d vehicles took %.0f s", len(s.Robots), time.Since(start).Seconds())
	if status := n.Stop(); status != 0 {
		t.Errorf("the node ended with status %d:\n%s", status, n.Tail())
	}
	checkThatTheChecksCanFail(t, r.tap.Messages())
}

// checkThatTheChecksCanFail spoils three of a real run's messages.
func checkThatTheChecksCanFail(t *testing.T, messages []peers.Message) {
	update := slices.IndexFunc(messages, func(m peers.Message) bool {
		return m.IsCommand() && strings.Contains(m.Payload, `"orderUpdateId":1,`)
	})
	if update < 0 {
		t.Fatal("no order was updated")
	}
	spoil := func(old, with string) peers.Message {
		return peers.Message{Topic: messages[update].Topic, Payload: strings.ReplaceAll(messages[update].Payload, old, with)}
	}
	spoiled := append(slices.Clone(messages[:update]), spoil(`"released":true`, `"released":1`), spoil(`Id":"`, `Id":"x`))
	spoiled[update+1].Payload = strings.Replace(spoiled[update+1].Payload, `"orderId":"x`, `"orderId":"`, 1)
	if report, err := peers.Audit(t, spoiled); err == nil || !strings.Contains(report, "boolean") || !strings.Contains(report, "NOT_CONTINUATION") {
		t.Errorf("the audit misses a planted fault: %s", report)
	}
	successor := spoil(runInID.FindStringSubmatch(messages[update].Payload)[1], "00000000")
	if lateMessage([]peers.Message{messages[update], successor, messages[update]}) == nil {
		t.Error("a message from a node that had been replaced goes unnoticed")
	}
}

func TestAJobSurvivesAPauseAClosureAndRestarts(t *testing.T) {
	r := newRig(t, hall())
	fleet, work := r.vehicles(), r.shift()
	n := r.node("node")
	restart := func(what string, wanted func(truth) bool) {
		r.until(what, func() bool {
			vehicle, found := r.judge.find(wanted)
			if found {
				fleet.Restart(vehicle.Name)
			} else if work.isDone() {
				work.keepBusy()
			}
			return found
		})
	}
	between := func(v truth) bool { return v.at().distance(centre(v.at().cell())) > 0.2 }
	faults := []func(){
		func() { pauseAndResume(r, n) },
		func() { closeAndReopen(r, n, work) },
		func() { restart("an empty vehicle under way", func(v truth) bool { return !v.Loaded && between(v) }) },
		func() { restart("a loaded vehicle under way", func(v truth) bool { return v.Loaded && between(v) }) },
		func() { fleet.Restart(r.site.Robots[r.random.IntN(len(r.site.Robots))].Name) },
		r.broker.Restart,
	}
	for range pick(1, 3) {
		for _, fault := range faults {
			work.keepBusy()
			r.dawdle()
			fault()
			r.until("the node to be ready", n.ready)
		}
	}
	work.finish()
}

func pauseAndResume(r *rig, n *node) {
	n.do(http.MethodPost, "/pause", nil, nil)
	r.until("every vehicle to be held", func() bool {
		var answer struct{ Robots []struct{ Cleared int } }
		n.do(http.MethodGet, "/robots", nil, &answer)
		// The node calls a cell reached a little before its centre.
		_, arriving := r.judge.find(func(v truth) bool { return v.at() != centre(v.at().cell()) })
		return !arriving && !slices.ContainsFunc(answer.Robots, func(robot struct{ Cleared int }) bool { return robot.Cleared > 1 })
	})
	r.checkStill("during a pause")
	n.do(http.MethodPost, "/resume", nil, nil)
}

// closeAndReopen closes the middle of the hall, which most routes cross.
func closeAndReopen(r *rig, n *node, work *shift) {
	middle := cell{5, 3}
	cells := map[string]any{"cells": []cell{middle}}
	n.do(http.MethodPost, "/cells/close", cells, nil)
	r.until("the last clearance over the closed cell to end", func() bool {
		var answer struct {
			Robots []struct {
				Route   []cell
				Cleared int
			}
		}
		n.do(http.MethodGet, "/robots", nil, &answer)
		for _, robot := range answer.Robots {
			if slices.Contains(robot.Route[:min(robot.Cleared, len(robot.Route))], middle) {
				return false
			}
		}
		return true
	})
	visits := func() int { return look(r.judge, func() int { return r.judge.entries[middle] }) }
	before := visits()
	for range 8 {
		work.keepBusy()
	}
	if visits() > before {
		r.t.Errorf("a vehicle entered the closed cell")
	}
	n.do(http.MethodPost, "/cells/reopen", cells, nil)
}

func TestAJobSurvivesKillsOfTheNode(t *testing.T) {
	r := newRig(t, hall())
	r.vehicles()
	n, work := r.node("node"), r.shift()
	for range 10 {
		r.until("the node to be ready", n.ready)
		work.keepBusy()
		r.dawdle()
		n.kill()
		r.dawdle()
		n.start()
	}
	work.finish()
}

func TestALowVehicleChargesAndThenWorks(t *testing.T) {
	s := hall()
	s.Robots, s.Shelves, s.Chargers = s.Robots[:1], []shelf{{Name: "s", At: cell{2, 1}, To: &cell{4, 1}}}, []charger{{"C", cell{0, 3}}}
	r := newRig(t, s)
	r.vehicles("--battery", "8", "--charge-time", pick("20", "120"))
	r.node("node")
	r.until("the vehicle to charge on the charger", func() bool {
		_, found := r.judge.find(func(v truth) bool { return v.Charging && v.at() == centre(s.Chargers[0].At) })
		return found
	})
	if look(r.judge, func() int { return r.judge.lifts }) > 0 {
		t.Error("it worked before it charged")
	}
	r.shift().finish()
	// The library ends a charge by itself only when it is full.
	if v, _ := r.judge.find(func(truth) bool { return true }); v.Battery < 0.25 || v.Battery > 0.99 {
		t.Errorf("it left the charger with %g of its battery", v.Battery)
	}
}
