package gateway

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"crest/node/fleet"
	"crest/node/internal/peers"
	"crest/node/internal/vda5050"
	"crest/planner/warehouse"
)

// stranger is another client of the broker.
func stranger(t *testing.T, broker string) (send func(topic, payload string, retained bool)) {
	session, err := configOf(t, "--mqtt", broker).Broker.Connect(t.Context(), "stranger", func(string, []byte, bool) {})
	must(t, err)
	t.Cleanup(session.Close)
	return func(topic, payload string, retained bool) {
		must(t, await(t.Context(), session.client.Publish(topic, 1, retained, payload)))
	}
}

func TestBadMessagesAreCountedAndHarmNothing(t *testing.T) {
	t.Parallel()
	broker, site := peers.Broker(t), siteOf(t, "a")
	send := stranger(t, broker.URL)
	quickVehicles(t, broker.URL, site)
	send("uagv/v2/test/a/visualization", strings.Repeat("x", 8<<20), true)
	send(ClaimsTopic, `{"version": 1, "run": "dead", "commanding": true}`, true)
	n := start(t, site, configOf(t, "--mqtt", broker.URL))
	n.awaitCommand()
	for _, m := range [][2]string{
		{"uagv/v2/test/a/state", `{"orderId": `},
		{"uagv/v2/test/a/state", ``},
		{"uagv/v2/test/a/state", strings.Repeat("[", 100_000)},
		{ClaimsTopic, `{"version": 1, "run": "odd", "vehicles": "AAAA"}`},
		{"uagv/v2/test/a/state", `{"version": "2.0.0", "manufacturer": "test", "serialNumber": "z"}`},
		{"uagv/v2/test/z/state", `{}`},
		{"uagv/v2/test/a/state", strings.Repeat(" ", largestPayload+1)},
	} {
		send(m[0], m[1], false)
	}
	n.awaitJob()
	for reason, want := range map[string]float64{tooLarge: 2, vda5050.Malformed: 4, vda5050.Foreign: 1, unknownVehicle: 1, vda5050.Retained: 1} {
		if got := n.rejected(reason); got != want {
			t.Errorf("%v messages are %s, want %v", got, reason, want)
		}
	}
	if connections := n.sum("crest_mqtt_connections_total"); connections != 1 || !n.announced("bad_report") {
		t.Errorf("it connected %v times; told of a bad report: %v", connections, n.announced("bad_report"))
	}
}

func TestAFloodFillsOnlyItsOwnShareOfTheInbox(t *testing.T) {
	g := &Gateway{metrics: newMetrics(func(prometheus.Collector) {})}
	r := &roster{byTopics: map[string]*member{}}
	for i := range 100 {
		r.byTopics[fmt.Sprint(i, "/")] = &member{}
	}
	g.roster.Store(r)
	payload := make([]byte, 100<<10)
	for range 1000 {
		g.hear("0/state", payload, false)
	}
	g.hear("1/state", payload, false)
	if m := g.inbox.mail; m.weight > 2*vehicleShare || m.deliveries[len(m.deliveries)-1].member != r.byTopics["1/"] {
		t.Errorf("the inbox weighs %d, or lacks the quiet vehicle's message", m.weight)
	}
	for i := range 10_000 {
		g.hear(fmt.Sprint(i%100, "/state"), payload, false)
	}
	if weight := g.inbox.mail.weight; weight > inboxWeight {
		t.Errorf("the inbox weighs %d", weight)
	}
}

func TestTheAlarmStandsWhileTheBrokerIsAwayAndWorkResumes(t *testing.T) {
	t.Parallel()
	broker, site := peers.Broker(t), siteOf(t, "a")
	broker.Kill()
	n := start(t, site, configOf(t, "--mqtt", broker.URL))
	n.awaitAlarm("refused")
	if err := n.service.Ready(t.Context()); err == nil || !strings.Contains(err.Error(), broker.URL) {
		t.Errorf("it is unready as %v", err)
	}
	broker.Start()
	quickVehicles(t, broker.URL, site)
	eventually(t, "an order has gone out", func() bool { return n.sum(`crest_mqtt_sent_messages_total{topic="order"`) > 0 })
	broker.Kill()
	n.awaitAlarm(broker.URL)
	if n.sum("crest_mqtt_connected") != 0 {
		t.Error("the metric says that it is connected")
	}
	broker.Start()
	n.awaitJob()
	eventually(t, "the alarm has ended", func() bool { return n.brokerAlarm() == "" })
}

func TestASilentConnectionIsGivenUp(t *testing.T) {
	t.Parallel()
	wire := peers.Proxy(t, peers.Broker(t).Address)
	n := start(t, siteOf(t, "a"), configOf(t, "--mqtt", "mqtt://"+wire.Address))
	n.awaitCommand()
	wire.Cut()
	n.awaitAlarm(wire.Address)
	wire.Mend()
	eventually(t, "it is connected again", func() bool { return n.sum("crest_mqtt_connections_total") == 2 })
}

func TestNothingIsRetainedAndAVehicleComesAndGoes(t *testing.T) {
	t.Parallel()
	broker := peers.Broker(t)
	quickVehicles(t, broker.URL, siteOf(t, "a", "b"))
	n := start(t, siteOf(t, "a"), configOf(t, "--mqtt", broker.URL))
	n.awaitCommand()
	// The second name must get the vehicle that the first had.
	for _, name := range []string{"first", "second"} {
		must(t, n.service.AddVehicle(t.Context(), name, warehouse.Cell{Y: 1}, nil, warehouse.Vehicle{VDA5050: "test/b"}))
		eventually(t, name+" has reported", func() bool { return n.view().Robots[1].State == fleet.RobotIdle })
		must(t, n.service.SetService(t.Context(), name, fleet.Removed))
		must(t, n.service.DeleteRobot(t.Context(), name))
	}
	eventually(t, "it is out of the roster", func() bool { return n.sum("crest_vda5050_vehicles") == 1 })
	n.awaitJob()

	topics := make(chan string, 1000)
	late, err := n.config.Broker.Connect(t.Context(), "late", func(topic string, _ []byte, retained bool) {
		if retained || topic == ClaimsTopic {
			topics <- fmt.Sprint(topic, " ", retained)
		}
	})
	must(t, err)
	defer late.Close()
	must(t, late.Subscribe(t.Context(), "uagv/v2/+/+/order", "uagv/v2/+/+/instantActions", ClaimsTopic))
	if first := <-topics; first != ClaimsTopic+" false" {
		t.Errorf("the broker has kept %s", first)
	}
}

// shippedBroker runs mosquitto with the settings of docker/mosquitto, on loopback, and returns its address.
func shippedBroker(t *testing.T, editACL *strings.Replacer) string {
	if _, err := exec.LookPath("mosquitto"); err != nil {
		peers.Missing(t, "mosquitto")
	}
	read := func(name string) string {
		text, err := os.ReadFile(peers.Source(t, "docker/mosquitto/"+name))
		must(t, err)
		return string(text)
	}
	address, passwords := peers.FreeAddress(t), writeFile(t, "passwords", "crest:one\nvehicle:two\n")
	must(t, exec.Command("mosquitto_passwd", "-U", passwords).Run())
	host, port, _ := net.SplitHostPort(address)
	conf := strings.NewReplacer("listener 1883", "user root\nlistener "+port+" "+host, "/mosquitto/data/passwords", passwords,
		"/mosquitto/config/acl", writeFile(t, "acl", editACL.Replace(read("acl")))).Replace(read("mosquitto.conf"))
	if !strings.Contains(conf, host) {
		t.Fatal("the broker would listen beyond loopback")
	}
	broker := peers.Start(t, exec.Command("mosquitto", "-c", writeFile(t, "mosquitto.conf", conf)), filepath.Join(t.TempDir(), "log"))
	broker.Await(func() bool { return strings.Contains(broker.Log(), "running") })
	return address
}

func TestTheShippedBrokerLetsTheFleetWork(t *testing.T) {
	t.Parallel()
	address, site := shippedBroker(t, strings.NewReplacer()), siteOf(t, "a")
	quickVehicles(t, "mqtt://vehicle:two@"+address, site)
	n := start(t, site, configOf(t, "--mqtt", "mqtt://"+address, "--mqtt-user", "crest", "--mqtt-password-file", writeFile(t, "password", "one\n")))
	if n.awaitJob(); n.announced("claims_unheard") {
		t.Error("the broker passes no claims on")
	}
}

func TestABrokerThatPassesNoClaimsOnIsReported(t *testing.T) {
	t.Parallel()
	address := shippedBroker(t, strings.NewReplacer("topic readwrite "+ClaimsTopic, ""))
	n := start(t, siteOf(t, "a"), configOf(t, "--mqtt", "mqtt://"+address, "--mqtt-user", "crest", "--mqtt-password-file", writeFile(t, "password", "one")))
	if n.awaitCommand(); !n.announced("claims_unheard") {
		t.Error("there is no warning")
	}
}

func TestClippingKeepsPacketsApart(t *testing.T) {
	packet := func(length int) []byte {
		return append(binary.AppendUvarint([]byte{0x30}, uint64(length)), bytes.Repeat([]byte{0xFF}, length)...)
	}
	var sent, want []byte
	for _, length := range []int{0, 127, 128, largestPacket + 1, 0, largestPacket, 3 << 20, 5} {
		sent, want = append(sent, packet(length)...), append(want, packet(min(length, largestPacket))...)
	}
	near, far := net.Pipe()
	go func() {
		for ; len(sent) > 0; sent = sent[min(len(sent), 1021):] {
			_, _ = far.Write(sent[:min(len(sent), 1021)])
		}
		_ = far.Close()
	}()
	var got bytes.Buffer
	if _, err := got.ReadFrom(clip(near)); err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("read %d bytes, want %d; %v", got.Len(), len(want), err)
	}
}
