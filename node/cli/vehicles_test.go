package cli

import (
	"context"
	"strings"
	"testing"

	"crest/node/internal/peers"
)

const vehicleSite = `grid: ["......", "......", "......"]
robots:
  - {name: a, at: [0, 0], vda5050: test/a}
  - {name: b, at: [0, 1], vda5050: test/b, kind: low}
shelves: [{name: s, at: [1, 1], to: [4, 1]}]
`

func enterVehicleSite(t *testing.T) nodeSettings {
	s := enterServedSite(t)
	enterFolder(t, map[string]string{"site.yaml": vehicleSite, "low.yaml": "vda5050: {prefix: low}", "bad.yaml": "vda5050:\n  loads: some"})
	t.Setenv("CREST_MQTT_PASSWORD", "")
	return s
}

func TestVehiclesNeedABrokerAndTheirKindsUnlessSimulated(t *testing.T) {
	s := enterVehicleSite(t)
	run := "run site.yaml --listen none --mqtt mqtt://" + peers.FreeAddress(t)
	wantOutcome(t, "run site.yaml --listen none", statusBadInput, `site.yaml:3: robot "a": it is a VDA 5050 vehicle, so the node needs its broker`)
	wantOutcome(t, run, statusBadInput, `site.yaml:4: robot "b": no --kinds NAME=FILE describes the kind "low"`)
	wantOutcome(t, run+" --kinds low=bad.yaml", statusBadInput, "bad.yaml:2: ")
	wantOutcome(t, "check site.yaml", statusDone, "VDA 5050 vehicles 2")
	wantOutcome(t, "check site.yaml --config low.yaml", statusBadInput, `the kind "low"`)
	wantOutcome(t, "check site.yaml --kinds low=low.yaml", statusDone, "ok")
	wantOutcome(t, "sim site.yaml --json --config low.yaml", statusDone, `"delivered"`)
	defer serveSite(t, s)()
	wantOutcome(t, "job watch 1", statusDone, "1 of 1 delivered")
}

func TestAVehicleThatIsAddedIsKeptUntilItIsDeleted(t *testing.T) {
	enterVehicleSite(t)
	address, broker := peers.FreeAddress(t), peers.Broker(t)
	t.Setenv("CREST_SERVER", address)
	serve := func() (stop func()) {
		ctx, cancel := context.WithCancel(t.Context())
		ended := make(chan outcome)
		go func() {
			ended <- invoke(ctx, "run site.yaml --store fleet.db --kinds low=low.yaml --listen "+address+" --mqtt "+broker.URL)
		}()
		awaitOutput(t, "robot list", "missing")
		return func() {
			if cancel(); (<-ended).status != statusDone {
				t.Error("the node has failed")
			}
		}
	}
	stop := serve()
	wantOutcome(t, "robot add c --at 0,2", statusBadInput, "runs without ROS 2")
	wantOutcome(t, "robot add c --at 0,2 --vda5050 test/a", statusFailed, `robot "a" is already the vehicle`)
	wantOutcome(t, "robot add c --at 0,2 --vda5050 test/#", statusBadInput, "wildcards")
	wantOutcome(t, "robot add c --at 0,2 --vda5050 test/c --kind high", statusBadInput, `the kind "high"`)
	succeed(t, "robot add c --at 0,2 --vda5050 test/c --kind low")
	stop()
	wantOutcome(t, "export --store fleet.db", statusDone, `"vda5050": "test/c", "kind": "low"`)

	defer serve()()
	wantOutcome(t, "robot show c --json", statusDone, `"vda5050":"test/c","kind":"low"`)
	succeed(t, "robot service c removed")
	succeed(t, "robot delete c")
	succeed(t, "robot add d --at 0,2 --vda5050 test/c")
	if list := succeed(t, "robot list --json").stdout; strings.Count(list, `"vda5050":"test/c"`) != 1 {
		t.Errorf("the robots are %s", list)
	}
}
