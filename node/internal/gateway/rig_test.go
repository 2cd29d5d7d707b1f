package gateway

import (
	"context"
	"flag"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/peers"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

const virtualKind = "../../../config/vda5050/virtual-agv.yaml"

// TestMain lets all tests run at once, however few the cores: they mostly wait.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "16"); err != nil {
		panic(err)
	}
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

// parse takes flags as crest run does.
func parse(args ...string) (*Settings, error) {
	s, flags := &Settings{}, pflag.NewFlagSet("", pflag.ContinueOnError)
	settings.Bind(flags, s.BrokerGroup(), s.KindGroup())
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	return s, settings.LoadConfig(flags, settings.Of(flags), document.Decoder{})
}

func configOf(t testing.TB, args ...string) Config {
	t.Helper()
	s, err := parse(append([]string{"--config", virtualKind}, args...)...)
	must(t, err)
	config := Config{Fleet: fleet.DefaultConfig()}
	config.Broker, err = s.Broker(document.Decoder{})
	must(t, err)
	config.Kinds, err = s.Kinds(document.Decoder{})
	must(t, err)
	return config
}

// siteOf has a row for each of these vehicles, and a shelf to move.
func siteOf(t testing.TB, serials ...string) string {
	var robots []string
	for i, serial := range serials {
		robots = append(robots, `{"name": "`+serial+`", "at": [0, `+strconv.Itoa(i)+`], "vda5050": "test/`+serial+`"}`)
	}
	return writeFile(t, "site.json", `{"grid": ["....", "....", "...."], "robots": [`+strings.Join(robots, ", ")+`],
		"shelves": [{"name": "s", "at": [1, 0], "to": [3, 0]}]}`)
}

// node is a running service with its gateway.
type node struct {
	*Gateway
	t testing.TB
	// ended is closed when Run has returned err.
	ended chan struct{}
	err   error
}

func start(t testing.TB, site string, config Config) *node {
	t.Helper()
	scenario, err := files.Reader{}.Scenario(site)
	must(t, err)
	return startOn(t, scenario, nil, config)
}

func startOn(t testing.TB, scenario *warehouse.Scenario, store service.Store, config Config) *node {
	t.Helper()
	s, err := service.New(service.Config{Scenario: scenario, Fleet: config.Fleet, Store: store})
	must(t, err)
	n := &node{Gateway: New(config, s), t: t, ended: make(chan struct{})}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		defer close(n.ended)
		n.err = n.Run(ctx, func([]fleet.Dispatch) {})
	}()
	t.Cleanup(func() {
		stop()
		<-n.ended
	})
	return n
}

// sum adds up the series that start with a text.
func (n *node) sum(series string) (total float64) {
	scrape := httptest.NewRecorder()
	n.service.Metrics().Handler().ServeHTTP(scrape, httptest.NewRequest("GET", "/metrics", nil))
	for _, match := range regexp.MustCompile(`(?m)^`+regexp.QuoteMeta(series)+`\S* (\S+)$`).FindAllStringSubmatch(scrape.Body.String(), -1) {
		value, err := strconv.ParseFloat(match[1], 64)
		must(n.t, err)
		total += value
	}
	return total
}

func (n *node) rejected(reason string) float64 {
	return n.sum(`crest_mqtt_rejected_messages_total{reason="` + reason + `"`)
}

func (n *node) awaitCommand() {
	n.t.Helper()
	eventually(n.t, "the node commands", func() bool { return n.sum("crest_mqtt_sent_messages_total") > 0 })
}

func (n *node) view() *fleet.View {
	n.t.Helper()
	view, err := n.service.View(n.t.Context())
	must(n.t, err)
	return view
}

func (n *node) awaitJob() {
	n.t.Helper()
	eventually(n.t, "the job is done", func() bool { return n.view().Jobs[0].State == fleet.JobDone })
}

// brokerAlarm is the message of that alarm, or empty.
func (n *node) brokerAlarm() string {
	for _, alarm := range n.view().Alarms {
		if alarm.Kind == brokerAway {
			return alarm.Message
		}
	}
	return ""
}

func (n *node) awaitAlarm(cause string) {
	n.t.Helper()
	eventually(n.t, "the alarm says "+cause, func() bool { return strings.Contains(n.brokerAlarm(), cause) })
}

func (n *node) announced(kind string) bool {
	events, _ := n.service.Events(0)
	return slices.ContainsFunc(events, func(e service.Event) bool { return e.Kind == kind })
}

func quickVehicles(t testing.TB, broker, site string) {
	peers.Vehicles(t, broker, site, nil, "--speed", "2", "--lift-time", "0.2")
}
