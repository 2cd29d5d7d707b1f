package sitetest

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"crest/node/internal/peers"
)

// patience is how long a test waits for something while no vehicle moves. It waits at most an hour for anything.
const patience = 90 * time.Second

// A rig is a site with its broker and its vehicles. At the end of the test it judges all that they did and heard.
type rig struct {
	t        *testing.T
	site     site
	folder   string
	speed    float64
	liftTime time.Duration
	random   *rand.Rand

	broker *peers.Mosquitto
	tap    *peers.Tap
	judge  *judge
	nodes  []*node
}

func newRig(t *testing.T, s site) *rig {
	t.Parallel()
	crest(t)
	r := &rig{t: t, site: s, folder: t.TempDir(), judge: newJudge(s), random: rand.New(rand.NewPCG(*seed, 1))}
	r.speed, r.liftTime = pick(5.0, 1), pick(200*time.Millisecond, 2*time.Second)
	if *keep != "" {
		must(t, os.MkdirAll(*keep, 0o700))
		var err error
		r.folder, err = os.MkdirTemp(*keep, path.Base(t.Name()))
		must(t, err)
	}
	for i := range s.Robots {
		s.Robots[i].VDA5050 = "test/" + s.Robots[i].Name
	}
	text, err := json.Marshal(s)
	must(t, err)
	r.write("site.json", text)
	r.broker = peers.Broker(t)
	r.tap = peers.Listen(t, r.broker.URL)
	t.Cleanup(r.conclude)
	return r
}

func (r *rig) path(name string) string { return filepath.Join(r.folder, name) }

func (r *rig) write(name string, content []byte) string {
	must(r.t, os.WriteFile(r.path(name), content, 0o600))
	return r.path(name)
}

func (r *rig) vehicles(options ...string) *peers.Fleet {
	options = append([]string{"--speed", fmt.Sprint(r.speed), "--lift-time", fmt.Sprint(r.liftTime.Seconds())}, options...)
	fleet := peers.Vehicles(r.t, r.broker.URL, r.path("site.json"), &feed{judge: r.judge}, options...)
	r.t.Cleanup(func() {
		// The library logs a message that fails its own copy of the schemas of 2.0.
		if fleet.Ended() || strings.Contains(fleet.Log(), "Drop inbound") {
			r.t.Errorf("the vehicles have crashed, or dropped a message:\n%s", fleet.Tail())
		}
	})
	return fleet
}

func (r *rig) driven() float64 { return look(r.judge, func() float64 { return r.judge.driven }) }

func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	start, moved, driven := time.Now(), time.Now(), r.driven()
	for !done() {
		if r.driven() > driven {
			moved, driven = time.Now(), r.driven()
		}
		if look(r.judge, func() int { return len(r.judge.faults) }) > 0 {
			r.t.FailNow()
		}
		for _, n := range r.nodes {
			if !n.off && n.Ended() {
				r.t.Fatalf("%s has ended:\n%s", n.name, n.Tail())
			}
		}
		if time.Since(moved) > patience || time.Since(start) > pick(2*patience, time.Hour) {
			for _, n := range r.nodes {
				_, robots := n.call(http.MethodGet, "/api/v1/robots", nil, nil)
				r.t.Logf("%s has the robots %.3000s, and logs:\n%s", n.name, robots, n.Tail())
			}
			r.t.Fatalf("timed out waiting for %s", what)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// dawdle lets a random time pass, so that a fault strikes anywhere in a move or a lift.
func (r *rig) dawdle() { time.Sleep(time.Duration(r.random.Int64N(int64(r.liftTime)))) }

// checkStill fails if a vehicle moves in the time that one takes to drive two cells.
func (r *rig) checkStill(when string) {
	r.t.Helper()
	before := r.driven()
	time.Sleep(time.Duration(2 / r.speed * float64(time.Second)))
	if driven := r.driven() - before; driven > 0 {
		r.t.Errorf("the vehicles drove %.2f cells %s", driven, when)
	}
}

func (r *rig) checkDelivered(shelves []shelf) {
	r.t.Helper()
	// The truth comes through a pipe, which the node's word may overtake.
	for deadline := time.Now().Add(2 * time.Second); r.judge.misplaced(shelves) != ""; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("the job is called done, and shelf %s is not on its goal", r.judge.misplaced(shelves))
		}
	}
}

// conclude runs once the nodes and the vehicles are gone.
func (r *rig) conclude() {
	if r.t.Skipped() {
		return
	}
	messages := r.tap.Messages()
	r.write("messages.jsonl", peers.Lines(messages))
	r.write("trace.jsonl", r.judge.trace.Bytes())
	for _, fault := range r.judge.faults {
		r.t.Error(fault)
	}
	if late := lateMessage(messages); late != nil {
		r.t.Errorf("a node that had been replaced sent %+v", *late)
	}
	report, err := peers.Audit(r.t, messages)
	if err != nil {
		r.t.Errorf("the messages fail their audit: %v", err)
	}
	r.t.Logf("%d lifts and %.0f cells, with robots never nearer than %.2f cells; %s", r.judge.lifts, r.judge.driven, r.judge.closest, report)
	if *keep != "" {
		r.t.Log("the files are in", r.folder)
	}
}

// runInID finds the part of an order's or an instant action's ID that differs with each start and each term of a node.
var runInID = regexp.MustCompile(`"(?:orderId":"\w+\.\w+\.\w+\.|actionId":"crest-\w+-)([0-9a-f]{8})`)

// lateMessage returns the first that reached a vehicle after one from its sender's successor, or that names no sender.
func lateMessage(messages []peers.Message) *peers.Message {
	master, replaced := map[string]string{}, map[[2]string]bool{}
	for _, m := range messages {
		if !m.IsCommand() {
			continue
		}
		vehicle, run := path.Dir(m.Topic), runInID.FindStringSubmatch(m.Payload)
		if run == nil || replaced[[2]string{vehicle, run[1]}] {
			return &m
		}
		if master[vehicle] != run[1] {
			replaced[[2]string{vehicle, master[vehicle]}], master[vehicle] = true, run[1]
		}
	}
	return nil
}
