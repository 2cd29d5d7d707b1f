package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/realtime"
	"crest/node/internal/role"
	"crest/node/internal/service"
	"crest/node/sim"
	"crest/planner/warehouse"
)

const (
	testToken = "0123456789abcdef"
	// oddName would be markup in a page, a second segment in a path, and a second event in a stream.
	oddName = `</script><img id=planted src=x>/?#%"` + "\ndata: ü"
	// patience is reached only by a test that fails.
	patience = 90 * time.Second
)

func testScenario(t *testing.T) *warehouse.Scenario {
	t.Helper()
	floor, err := warehouse.ParseFloor("..........", "..........", "....@@....", "..........", "..........")
	if err != nil {
		t.Fatal(err)
	}
	return &warehouse.Scenario{
		Floor:   floor,
		Robots:  []warehouse.Robot{{Name: "a", At: cell(0, 0)}, {Name: oddName, At: cell(9, 4)}},
		Shelves: []warehouse.Shelf{{Name: "s", At: cell(1, 1)}, {Name: "t", At: cell(8, 3)}, {Name: oddName, At: cell(2, 3)}},
	}
}

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

// switchableDisk keeps nothing but the state that it began with, and fails while it is full.
type switchableDisk struct {
	full  atomic.Bool
	first *fleet.State
}

func (d *switchableDisk) Load() (*fleet.State, error) { return d.first, nil }

func (d *switchableDisk) Save(*fleet.State) error {
	if d.full.Load() {
		return errors.New("no space left on device")
	}
	return nil
}

// testNode is a whole node on loopback, with simulated robots and no job.
type testNode struct {
	t      *testing.T
	fleet  *service.Service
	robots *realtime.Fleet
	disk   switchableDisk
	client *http.Client
	url    string
	token  string
	// role, if set, makes it a standby, which terms can make the leader.
	role  *role.Role
	terms *Terms
	// stopServer leaves the fleet running.
	stopServer func()
}

func startFleet(t *testing.T) *testNode {
	t.Helper()
	n := startFleetFrom(t, nil)
	n.await("the fleet is ready", func(v *fleet.View) bool { return v.Ready })
	return n
}

func startFleetFrom(t *testing.T, state *fleet.State) *testNode {
	t.Helper()
	return startFleetOn(t, testScenario(t), state)
}

func startFleetOn(t *testing.T, scenario *warehouse.Scenario, state *fleet.State) *testNode {
	t.Helper()
	config := fleet.DefaultConfig()
	n := &testNode{t: t, robots: realtime.New(sim.NewFleet(scenario, config, sim.NoFaults)), client: &http.Client{Transport: &http.Transport{}, Timeout: patience}}
	n.disk.first = state
	var err error
	if n.fleet, err = service.New(service.Config{Scenario: scenario, Fleet: config, Store: &n.disk, Now: n.robots.Now, Hands: n.robots, Webhooks: oneWebhook(t)}); err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() { n.robots.Run(t.Context(), 20, n.fleet, func(err error) { t.Error(err) }) })
	running.Go(func() { _ = n.fleet.Run(t.Context(), n.robots.Publish) })
	t.Cleanup(running.Wait)
	return n
}

// serve starts a server, on a free port unless config has an address.
func (n *testNode) serve(config Config, tighten ...func(*limits)) *testNode {
	n.t.Helper()
	if config.Address == "" {
		config.Address = "127.0.0.1:0"
	}
	server, err := Listen(config)
	if err != nil {
		n.t.Fatal(err)
	}
	for _, change := range tighten {
		change(&server.limits)
	}
	ctx, cancel := context.WithCancel(n.t.Context())
	served := make(chan error, 1)
	if n.role == nil {
		go func() { served <- server.Serve(ctx, n.fleet) }()
	} else {
		n.terms = server.Terms(n.role)
		go func() { served <- n.terms.Serve(ctx) }()
	}
	n.url, n.token = server.URL(), config.Token
	n.stopServer = sync.OnceFunc(func() {
		n.client.CloseIdleConnections()
		cancel()
		if err := <-served; err != nil {
			n.t.Error(err)
		}
	})
	n.t.Cleanup(n.stopServer)
	return n
}

func (n *testNode) address() string { return n.url[strings.Index(n.url, "//")+2:] }

func (n *testNode) view() *fleet.View {
	n.t.Helper()
	view, err := n.fleet.View(n.t.Context())
	if err != nil {
		n.t.Fatal(err)
	}
	return view
}

func (n *testNode) await(what string, holds func(*fleet.View) bool) {
	n.t.Helper()
	eventually(n.t, what, func() bool { return holds(n.view()) })
}

// reportContact gathers the three shelves around robot a, which then asks for an inspection.
func (n *testNode) reportContact() {
	n.t.Helper()
	n.await("robot a is home", func(v *fleet.View) bool { return v.Robots[0].State == fleet.RobotIdle })
	for name, at := range map[string]warehouse.Cell{"s": cell(1, 1), "t": cell(1, 0), oddName: cell(0, 1)} {
		if err := n.fleet.CorrectShelf(n.t.Context(), name, at); err != nil {
			n.t.Fatal(err)
		}
	}
	n.fleet.Status("a", drive.Status{Lift: drive.LiftDown, Fault: "inspect: " + oddName})
	n.await("the alarms", func(v *fleet.View) bool { return len(v.Alarms) == 3 })
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	ticker, deadline := time.NewTicker(20*time.Millisecond), time.Now().Add(patience)
	defer ticker.Stop()
	for !holds() {
		if (<-ticker.C).After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// open sends a request with the node's token. headers are pairs of name and value, and may replace it.
func (n *testNode) open(method, path string, body io.Reader, headers ...string) *http.Response {
	n.t.Helper()
	request, err := http.NewRequestWithContext(n.t.Context(), method, n.url+path, body)
	if err != nil {
		n.t.Fatal(err)
	}
	if n.token != "" {
		request.Header.Set("Authorization", "Bearer "+n.token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	response, err := n.client.Do(request)
	if err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(func() { _ = response.Body.Close() })
	return response
}

// reply is a response that has been read, and checked against openapi.yaml if that describes it.
type reply struct {
	*http.Response
	t    *testing.T
	text string
}

func (n *testNode) call(method, path, body string, headers ...string) reply {
	n.t.Helper()
	return n.read(n.open(method, path, strings.NewReader(body), headers...))
}

func (n *testNode) read(response *http.Response) reply {
	n.t.Helper()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		n.t.Fatal(err)
	}
	checkAgainstDescription(n.t, response, data)
	return reply{response, n.t, string(data)}
}

func (r reply) want(status int, parts ...string) reply {
	r.t.Helper()
	matches := r.StatusCode == status
	for _, part := range parts {
		matches = matches && strings.Contains(r.text, part)
	}
	if !matches {
		r.t.Errorf("%s %s: got %d %.400s\nwant %d with %q", r.Request.Method, r.Request.URL.Path, r.StatusCode, r.text, status, parts)
	}
	return r
}

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %.200s", err, text)
	}
	return value
}

// needTool returns the first of the programs that is installed. With none it skips the test, but fails it in CI.
func needTool(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is not installed", names[0])
	}
	t.Skipf("%s is not installed", names[0])
	return ""
}
