package vda5050

import (
	"errors"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

const soundState = `{"headerId":1,"timestamp":"2026-01-01T00:00:10.00Z","version":"2.0.0","manufacturer":"acme","serialNumber":"7",
"orderId":"crest.1.1.x","orderUpdateId":0,"lastNodeId":"1_0","lastNodeSequenceId":2,"nodeStates":[],"edgeStates":[],"driving":false,
"actionStates":[{"actionId":"crest.1.1.x.2","actionStatus":"FINISHED"}],"batteryState":{"batteryCharge":50,"charging":false},"operatingMode":"AUTOMATIC",
"errors":[],"safetyState":{"eStop":"NONE","fieldViolation":false},"loads":[],"agvPosition":{"x":1.5,"y":0.5,"theta":0,"mapId":"map","positionInitialized":true}}`

func lone() *Vehicle {
	v := NewVehicle(ID{"acme", "7"}, DefaultKind(), NewSite(warehouse.NewFloor(3, 1), fleet.DefaultConfig()), "run")
	v.Follow(fleet.Dispatch{Trajectory: drive.Trajectory{Epoch: 1, Revision: 1, Cleared: 2, Waypoints: []drive.Waypoint{
		{X: 0.5, Y: 0.5}, {X: 1.5, Y: 0.5}, {X: 1.5, Y: 0.5, Action: drive.Lift},
	}}})
	return v
}

func TestABadStateIsRejectedAndReportsNothing(t *testing.T) {
	for _, c := range []struct{ old, new, reason string }{
		{`{`, `[`, Malformed}, {`"nodeStates":[]`, `"nodeStates":null`, Malformed}, {`"actionStates"`, `"actions"`, Malformed},
		{`"orderId"`, `"order"`, Malformed}, {`"eStop"`, `"stop"`, Malformed}, {`"x":1.5`, `"x":"1.5"`, Malformed}, {`"x":1.5`, `"x":1e999`, Malformed},
		{`"lastNodeSequenceId":2`, `"lastNodeSequenceId":-2`, Malformed}, {`2026-01-01T`, `yesterday `, Malformed},
		{`"7"`, `"8"`, Foreign}, {`"2.0.0"`, `"3.0.0"`, Foreign}, {`:10.00Z`, `:09.99Z`, OutOfOrder}, {``, ``, Retained},
	} {
		v := lone()
		if err := v.Receive(TopicState, []byte(soundState), false, beginning); err != nil || v.Advance(beginning).Odometry == nil {
			t.Fatalf("the sound state gives %v", err)
		}
		var rejection *Rejection
		err := v.Receive(TopicState, []byte(strings.Replace(soundState, c.old, c.new, 1)), c.reason == Retained, beginning)
		if out := v.Advance(beginning); !errors.As(err, &rejection) || rejection.Reason != c.reason || out.Odometry != nil || out.Status != nil {
			t.Errorf("with %s for %s the error is %v, and the output %+v", c.new, c.old, err, out)
		}
	}
}

func TestProgressIsBelievedOnlyIfItFitsTheOrder(t *testing.T) {
	for _, c := range []struct {
		old, new string
		reached  uint64
	}{
		{``, ``, 1}, {`"1_0"`, `"2_0"`, 0}, {`"nodeStates":[]`, `"nodeStates":[{"sequenceId":0}]`, 0}, {`"lastNodeSequenceId":2`, `"lastNodeSequenceId":8`, 0},
		{`"loads":[]`, `"loads":[{}]`, 2},
	} {
		v := lone()
		_ = v.Receive(TopicState, []byte(strings.Replace(soundState, c.old, c.new, 1)), false, beginning)
		if status := v.Advance(beginning).Status; status.Reached != c.reached {
			t.Errorf("with %s for %s it has reached %d", c.new, c.old, status.Reached)
		}
	}
}

func TestNoPoseIsMadeOfAPositionThatIsNotOnTheMap(t *testing.T) {
	for _, c := range []struct{ old, new, fault string }{
		{`"positionInitialized":true`, `"positionInitialized":false`, "not initialised"}, {`"mapId":"map"`, `"mapId":"cellar"`, "cellar"},
		{`"agvPosition"`, `"position"`, "no agvPosition"}, {`"x":1.5,`, ``, "no agvPosition"},
	} {
		v := lone()
		_ = v.Receive(TopicState, []byte(strings.Replace(soundState, c.old, c.new, 1)), false, beginning)
		if out := v.Advance(beginning); out.Odometry != nil && out.Odometry.Frame == "map" || !strings.Contains(out.Status.Fault, c.fault) {
			t.Errorf("with %s for %s there is %+v and %+v", c.new, c.old, out.Odometry, out.Status)
		}
	}
}

// FuzzReceive has no message crash the link, or make it order a waypoint that is not cleared.
func FuzzReceive(f *testing.F) {
	f.Add(soundState, soundState)
	f.Add(strings.Replace(soundState, "crest.1.1.x", "crest.1.0.x", 1), strings.Replace(soundState, `"x":1.5`, `"x":1e308`, 1))
	f.Add(strings.Replace(soundState, "crest.1.1.x", "crest.1.zzzzzzzzzzz.x", 1), `{"agvPosition":{}}`)
	f.Fuzz(func(t *testing.T, first, second string) {
		v, now := lone(), beginning
		v.kind.ListsRequests = false
		for _, payload := range []string{first, first, first, second, second} {
			for _, topic := range []string{TopicState, TopicVisualization, TopicFactsheet} {
				now = now.Add(time.Second)
				_ = v.Receive(topic, []byte(payload), false, now)
				for _, message := range v.Advance(now).Messages {
					if strings.Contains(string(message.Payload), `"2_0"`) {
						t.Fatalf("it is sent %s", message.Payload)
					}
				}
			}
		}
	})
}
