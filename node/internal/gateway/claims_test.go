package gateway

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"crest/node/internal/peers"
	"crest/planner/warehouse"
)

func TestASecondNodeEndsBeforeItCommandsAndAnotherSiteIsLeftAlone(t *testing.T) {
	t.Parallel()
	config := configOf(t, "--mqtt", peers.Broker(t).URL)
	first, neighbour := start(t, siteOf(t, "a", "b"), config), start(t, siteOf(t, "z"), config)
	first.awaitCommand()
	neighbour.awaitCommand()
	second := start(t, siteOf(t, "c", "b"), config)
	<-second.ended
	if !errors.Is(second.err, errRival) || !strings.Contains(second.err.Error(), `robot "b"`) || second.sum("crest_mqtt_sent_messages_total") > 0 {
		t.Errorf("the second node sent %v messages, and ended with %v", second.sum("crest_mqtt_sent_messages_total"), second.err)
	}
	for _, n := range []*node{first, neighbour} {
		if n.sum("crest_mqtt_connections_total") != 1 || n.sum("crest_mqtt_connected") != 1 {
			t.Error("a node was cut off")
		}
	}
	eventually(t, "the first node's vehicle is refused", func() bool { return neighbour.CheckUnclaimed(warehouse.Vehicle{VDA5050: "test/a"}) != nil })
	must(t, neighbour.CheckUnclaimed(warehouse.Vehicle{VDA5050: "test/free"}))
}

func TestOfTwoNodesThatMeetLateTheLaterEnds(t *testing.T) {
	t.Parallel()
	broker := peers.Broker(t)
	wire := peers.Proxy(t, broker.Address)
	first := start(t, siteOf(t, "a"), configOf(t, "--mqtt", "mqtt://"+wire.Address))
	first.awaitCommand()
	wire.Cut()
	second := start(t, siteOf(t, "a"), configOf(t, "--mqtt", broker.URL))
	second.awaitCommand()
	wire.Mend()
	if <-second.ended; !errors.Is(second.err, errRival) || !strings.Contains(second.err.Error(), "Both may have moved shelves") {
		t.Errorf("it ended with %v", second.err)
	}
	must(t, first.service.Alive(t.Context()))
}

func TestASecondNodeWithTheSameClientIDNeverCommands(t *testing.T) {
	t.Parallel()
	config := configOf(t, "--mqtt", peers.Broker(t).URL, "--mqtt-client-id", "master")
	first := start(t, siteOf(t, "a"), config)
	first.awaitCommand()
	second := start(t, siteOf(t, "a"), config)
	second.awaitAlarm("same ID")
	eventually(t, "they have cut each other off twice", func() bool { return first.sum("crest_mqtt_connections_total") >= 3 })
	if sent := second.sum("crest_mqtt_sent_messages_total"); sent > 0 || first.brokerAlarm() == "" {
		t.Errorf("the second sent %v messages, and the first has the alarm %q", sent, first.brokerAlarm())
	}
}

func TestANewLeaderCutsTheOldOneOffForGood(t *testing.T) {
	t.Parallel()
	broker := peers.Broker(t)
	var term atomic.Int64
	lead := func(site string) *node {
		config, own := configOf(t, "--mqtt", broker.URL), term.Add(1)
		config.Store = 1
		// Leading is left out, as for a leader whose own clock has not told it yet.
		config.Fence = func(context.Context) error {
			if term.Load() != own {
				return errors.New("deposed")
			}
			return nil
		}
		return start(t, site, config)
	}
	old := lead(siteOf(t, "a"))
	old.awaitCommand()
	next := lead(siteOf(t, "added", "a"))
	next.awaitCommand()
	old.awaitAlarm("deposed")
	// Another site's leader has a client ID of its own.
	config := configOf(t, "--mqtt", broker.URL)
	config.Store = 2
	start(t, siteOf(t, "z"), config).awaitCommand()
	if next.sum("crest_mqtt_connections_total") != 1 || next.sum("crest_mqtt_connected") != 1 || old.sum("crest_mqtt_connections_total") != 1 {
		t.Error("the new leader was cut off, or the old one came back")
	}
}

func TestANodeThatMayNoLongerLeadSendsNothing(t *testing.T) {
	t.Parallel()
	config := configOf(t, "--mqtt", peers.Broker(t).URL)
	var expired atomic.Bool
	config.Leading = func() bool { return !expired.Load() }
	n := start(t, siteOf(t, "a"), config)
	n.awaitCommand()
	expired.Store(true)
	n.awaitAlarm("still leads")
	sent, unsent := n.sum("crest_mqtt_sent_messages_total"), n.sum("crest_mqtt_unsent_messages_total")
	eventually(t, "a request has been dropped", func() bool { return n.sum("crest_mqtt_unsent_messages_total") > unsent })
	if n.sum("crest_mqtt_sent_messages_total") != sent || n.sum("crest_mqtt_connections_total") != 1 {
		t.Error("it has sent or connected since")
	}
}
