package sitetest

import (
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"crest/node/internal/peers"
)

// lone has one vehicle under a shelf, with three clear cells ahead and behind.
func lone() site {
	return site{Version: 1, Grid: []string{"......."}, Robots: []robot{{Name: "a", At: cell{3, 0}}}, Shelves: []shelf{{Name: "s", At: cell{3, 0}}}}
}

// otherKind are the options of a vehicle that differs from virtual-agv.yaml in all that it can.
var otherKind = []string{
	"--prefix", "hall/2/agv", "--protocol-version", "2.1.0", "--map-id", "ground", "--loads", "never",
	"--pick", "liftUp", "--drop", "liftDown", "--needs", "height=0.06",
}

func (r *rig) commission(kind, answer string) *peers.Process {
	cmd := exec.Command(crest(r.t), "commission", "test/a", "--mqtt", r.broker.URL, "--config", kind, "--speed", "6")
	cmd.Stdin = strings.NewReader(answer)
	_ = os.Remove(r.path("commission.log"))
	return peers.Start(r.t, cmd, r.path("commission.log"))
}

// expect waits for the end of a commissioning, and for its status and parts of its output.
func (r *rig) expect(p *peers.Process, status int, parts ...string) {
	r.t.Helper()
	r.until("the commissioning to end", p.Ended)
	for _, part := range parts {
		if !strings.Contains(p.Log(), part) || p.Stop() != status {
			r.t.Fatalf("want %q and status %d, got %d:\n%s", part, status, p.Stop(), p.Log())
		}
	}
}

func TestACommissionedVehicleGoesStraightToWork(t *testing.T) {
	r := newRig(t, lone())
	r.vehicles("--speed", "3")
	kind := peers.Source(t, "config/vda5050/virtual-agv.yaml")
	r.expect(r.commission(kind, "no\n"), 1, "FAIL  consent")
	if r.driven() > 0 {
		t.Fatal("it moved without consent")
	}
	passed := r.commission(kind, "yes\n")
	r.expect(passed, 0, "to x 6.5 and y 0.5", "it stopped", "pass  drop", "\nspeed: ", "\nlift_time: ")
	t.Log(passed.Log())
	if r.checkDelivered(r.site.Shelves); look(r.judge, func() int { return r.judge.lifts }) != 1 {
		t.Error("it did not pick once")
	}
	// A node with a new store must not take the trial's orders for those of a store that was lost.
	n := r.node("node")
	r.until("the node to be ready", n.ready)
	r.expect(r.commission(kind, "yes\n"), 1, "FAIL  connection", "Stop that master first")
	n.do(http.MethodPut, "/robots/a/destination", map[string]any{"to": cell{4, 0}}, nil)
	r.until("the vehicle to obey the node", func() bool {
		_, arrived := r.judge.find(func(v truth) bool { return v.X == 4 })
		return arrived
	})
}

func TestCommissioningNamesEachSettingToChange(t *testing.T) {
	r := newRig(t, lone())
	r.vehicles(append([]string{"--factsheet", r.write("sheet.json", []byte(factsheet))}, otherKind...)...)
	kind := "vda5050:\n  older_keys: true\n"
	for _, step := range [][2]string{
		{`Set prefix to "hall/2/agv"`, "prefix: hall/2/agv"},
		{"Set protocol_version to 2.1.0", "protocol_version: 2.1.0"},
		{`set map_id to "ground"`, "map_id: ground"},
		{"If it never does, set it to ignored", "loads: ignored"},
		{"Check type and parameters of pick", "pick: {type: liftUp, parameters: {height: 0.06}}\n  drop: {type: liftDown, parameters: {height: 0.06}}"},
	} {
		r.expect(r.commission(r.write("kind.yaml", []byte(kind)), "yes\n"), 1, step[0])
		kind += "  " + step[1] + "\n"
	}
	r.expect(r.commission(r.write("kind.yaml", []byte(kind)), "yes\n"), 1, "gives a top speed of 5 m/s", "pass  drop")
}

const factsheet = `{"physicalParameters": {"speedMin": 0, "speedMax": 5, "accelerationMax": 1, "decelerationMax": 1, "heightMax": 0.3, "width": 0.7, "length": 0.7}}`

func TestAnInterruptedCommissioningStopsTheVehicle(t *testing.T) {
	r := newRig(t, lone())
	r.speed = 0.5
	r.vehicles()
	p := r.commission(peers.Source(t, "config/vda5050/virtual-agv.yaml"), "yes\n")
	r.until("the vehicle to set off", func() bool { return r.driven() > 0 })
	p.Stop()
	r.expect(p, 1, "it was interrupted", "pass  stop")
	if r.checkStill("after the interruption"); r.driven() > 2.5 {
		t.Error("it drove on to the end of its order")
	}
}
