package web

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/gateway"
	"crest/node/internal/webhook"
	"crest/planner/warehouse"
)

const configFolder = "../../config"

func promtool(t *testing.T, input string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), needTool(t, "promtool"), args...)
	cmd.Dir, cmd.Stdin = filepath.Join(configFolder, "prometheus"), strings.NewReader(input)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %s: %v\n%s", strings.Join(args, " "), err, output)
	}
}

func readConfig(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(configFolder, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestAlertRulesPassTheirUnitTests(t *testing.T) {
	promtool(t, "", "check", "config", "prometheus.yml")
	promtool(t, "", "test", "rules", "alerts_test.yml")
}

// oneWebhook acknowledges everything. A node has the webhooks' series only if it has one.
func oneWebhook(t *testing.T) webhook.Config {
	receiver, secret := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})), filepath.Join(t.TempDir(), "secret")
	t.Cleanup(receiver.Close)
	writeFile(t, secret, strings.Repeat("A", 32))
	s := webhook.DefaultSettings()
	s.Entries = []string{"wms.url=" + receiver.URL, "wms.secret_file=" + secret}
	config, err := s.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return config
}

// troubledNode has a gateway, and has done a job, had a bad report, and lost a robot, so that every series has a value.
func troubledNode(t *testing.T) *testNode {
	site := testScenario(t)
	if err := site.Floor.Mark(warehouse.Markings{Stations: []warehouse.Station{{Name: oddStation, At: cell(5, 4)}}}); err != nil {
		t.Fatal(err)
	}
	n := startFleetOn(t, site, nil).serve(Config{Token: testToken})
	gateway.New(gateway.Config{}, n.fleet)
	n.call("POST", "/api/v1/jobs", moveS).want(201)
	n.await("the job is done", func(v *fleet.View) bool { return v.Jobs[0].State == fleet.JobDone })
	n.fleet.Odometry("a", fleet.Odometry{Frame: "odom"})
	n.fleet.Battery("a", fleet.Battery{Level: 0.9})
	n.robots.RemoveRobot(oddName)
	n.await("the robot is silent", func(v *fleet.View) bool { return len(v.Alarms) > 0 })
	return n
}

func TestMetricsAreWellFormedAndAreThoseOfTheRulesAndTheManual(t *testing.T) {
	scrape := troubledNode(t).call("GET", "/metrics", "").want(200).text
	names := regexp.MustCompile(`crest_\w+`)
	for _, name := range names.FindAllString(readConfig(t, "prometheus/alerts.yml"), -1) {
		// A node on the embedded store has no series of etcd.
		if !strings.HasPrefix(name, "crest_etcd_") && !regexp.MustCompile(`(?m)^`+name+`[ {]`).MatchString(scrape) {
			t.Errorf("a rule uses %s, which the node does not export", name)
		}
	}
	documented := names.FindAllString(readConfig(t, "../docs/operator/monitoring.md"), -1)
	for _, match := range regexp.MustCompile(`# TYPE (crest_\w+)`).FindAllStringSubmatch(scrape, -1) {
		if !slices.Contains(documented, match[1]) {
			t.Errorf("docs/operator/monitoring.md does not mention %s", match[1])
		}
	}
	promtool(t, scrape, "check", "metrics")
}

// startPrometheus runs the shipped configuration against the node, scraping more often, and returns its URL.
func startPrometheus(t *testing.T, n *testNode) string {
	folder := t.TempDir()
	writeFile(t, filepath.Join(folder, "prometheus.yml"), strings.ReplaceAll(readConfig(t, "prometheus/prometheus.yml"), ": 5s", ": 1s"))
	for _, rules := range []string{"alerts.yml", "standby.yml"} {
		writeFile(t, filepath.Join(folder, rules), readConfig(t, "prometheus/"+rules))
	}
	writeFile(t, filepath.Join(folder, "targets.yml"), `- targets: ["`+n.address()+`"]`)
	writeFile(t, filepath.Join(folder, "token"), n.token+"\n")
	reserved, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := reserved.Addr().String()
	_ = reserved.Close()
	cmd := exec.CommandContext(t.Context(), needTool(t, "prometheus"), "--log.level=warn", "--web.listen-address="+address,
		"--config.file="+filepath.Join(folder, "prometheus.yml"), "--storage.tsdb.path="+filepath.Join(folder, "data"))
	cmd.Stderr = t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	return "http://" + address
}

// query returns the labels of each series in the answer, and none if there is no answer.
func query(server, expression string) (series []map[string]string) {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: 10 * time.Second}
	response, err := client.PostForm(server+"/api/v1/query", url.Values{"query": {expression}})
	if err != nil {
		return nil
	}
	defer func() { _ = response.Body.Close() }()
	var answer struct {
		Data struct {
			Result []struct{ Metric map[string]string }
		}
	}
	_ = json.NewDecoder(response.Body).Decode(&answer)
	for _, result := range answer.Data.Result {
		series = append(series, result.Metric)
	}
	return series
}

func TestPrometheusScrapesARunAndAnswersEveryQueryOfTheGrafanaDashboard(t *testing.T) {
	t.Parallel()
	n := troubledNode(t)
	server := startPrometheus(t, n)
	eventually(t, "Prometheus has scraped twice", func() bool { return len(query(server, "count_over_time(crest_ready[1m]) > 1")) > 0 })

	dashboard := decoded[struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr string }
		}
	}](t, readConfig(t, "grafana/dashboards/crest.json"))
	variables, asked := strings.NewReplacer("$instance", n.address(), "$__rate_interval", "1m"), 0
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			if asked++; len(query(server, variables.Replace(target.Expr))) == 0 {
				t.Errorf("panel %q: no data for %s", panel.Title, target.Expr)
			}
		}
	}
	if asked == 0 {
		t.Error("the dashboard has no query")
	}
	eventually(t, "an alert names the silent robot", func() bool {
		alerts := query(server, `ALERTS{alertname="CrestRobotSilent"}`)
		return len(alerts) == 1 && alerts[0]["robot"] == oddName
	})
}
