package cli

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var record = flag.Bool("record", false, "record today's flags, messages, routes and metrics as released")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The file has a line for each thing that a program outside Go may rely on. Lines may come, and never go.
func TestWhatWasReleasedIsStillOffered(t *testing.T) {
	path, err := filepath.Abs("testdata/released/surface.txt")
	check(t, err)
	offered := slices.Concat(flagLines(newRootCommand("")), messageLines(t), routeLines(t), servedLines(t))
	slices.Sort(offered)
	recorded, err := os.ReadFile(path)
	check(t, err)
	for line := range strings.Lines(string(recorded)) {
		if _, found := slices.BinarySearch(offered, strings.TrimSpace(line)); !found {
			t.Errorf("gone or changed: %s", line)
		}
	}
	if *record && !t.Failed() {
		check(t, os.WriteFile(path, []byte(strings.Join(slices.Compact(offered), "\n")+"\n"), 0o644))
	} else if len(recorded) == 0 {
		t.Error("nothing is recorded")
	}
}

func flagLines(cmd *cobra.Command) []string {
	if cmd.Hidden {
		return nil
	}
	lines := []string{"command " + cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("flag %s --%s %s", cmd.CommandPath(), f.Name, f.Value.Type()))
		if f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("flag %s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, flagLines(sub)...)
	}
	return lines
}

// messageLines puts a whole definition on one line, as even an added field breaks every robot that was built before.
func messageLines(t *testing.T) (lines []string) {
	paths, err := filepath.Glob("../../msgs/*/*")
	check(t, err)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		check(t, err)
		fields := strings.Fields(regexp.MustCompile(`#.*`).ReplaceAllString(string(text), ""))
		lines = append(lines, fmt.Sprintf("message %s: %s", filepath.Base(path), strings.Join(fields, " ")))
	}
	return lines
}

// routeLines relies on the tests of the web package, which hold the server to its description.
func routeLines(t *testing.T) (lines []string) {
	description, err := openapi3.NewLoader().LoadFromFile("../web/openapi.yaml")
	check(t, err)
	for path, item := range description.Paths.Map() {
		for method, operation := range item.Operations() {
			route := "route " + method + " " + path
			for status, response := range operation.Responses.Map() {
				lines = append(lines, route+" answers "+status)
				lines = append(lines, contentLines(route+" answers "+status, response.Value.Content)...)
			}
			for _, parameter := range operation.Parameters {
				lines = append(lines, route+" takes "+parameter.Value.In+" "+parameter.Value.Name)
			}
			if operation.RequestBody != nil {
				lines = append(lines, contentLines(route+" takes", operation.RequestBody.Value.Content)...)
			}
		}
	}
	for name, schema := range description.Components.Schemas {
		lines = append(lines, schemaLines("schema "+name, schema)...)
	}
	return lines
}

func contentLines(prefix string, content openapi3.Content) (lines []string) {
	for kind, media := range content {
		lines = append(lines, schemaLines(prefix+" "+kind, media.Schema)...)
	}
	return lines
}

func schemaLines(prefix string, schema *openapi3.SchemaRef) (lines []string) {
	if schema == nil {
		return nil
	}
	if schema.Ref != "" {
		return []string{prefix + " " + filepath.Base(schema.Ref)}
	}
	// A request may come to take more. An answer that did would break its readers.
	if strings.Contains(prefix, " takes ") || strings.HasPrefix(prefix, "schema JobRequest") {
		for _, choice := range schema.Value.OneOf {
			lines = append(lines, schemaLines(prefix, choice)...)
		}
	}
	lines = append(lines, fmt.Sprint(prefix, " ", schema.Value.Type.Slice()))
	lines = append(lines, schemaLines(prefix+" of", schema.Value.Items)...)
	for _, value := range schema.Value.Enum {
		lines = append(lines, fmt.Sprint(prefix, " may be ", value))
	}
	for name, property := range schema.Value.Properties {
		lines = append(lines, schemaLines(prefix+" ."+name, property)...)
	}
	return lines
}

// servedLines asks a running node for its metrics, and for the pages outside its API.
func servedLines(t *testing.T) (lines []string) {
	defer serveSite(t, enterServedSite(t))()
	succeed(t, "job watch 1")
	series, label := regexp.MustCompile(`(?m)^(crest_\w+)(\{.*\})? `), regexp.MustCompile(`(\w+)="`)
	for _, page := range []string{"/", "/healthz", "/readyz", "/metrics"} {
		response, err := http.Get(strings.TrimSuffix(os.Getenv("CREST_SERVER"), "/") + page)
		check(t, err)
		body, err := io.ReadAll(response.Body)
		check(t, err)
		check(t, response.Body.Close())
		lines = append(lines, fmt.Sprint("page ", page, " answers ", response.StatusCode))
		for _, found := range series.FindAllStringSubmatch(string(body), -1) {
			lines = append(lines, "metric "+found[1])
			for _, name := range label.FindAllStringSubmatch(found[2], -1) {
				lines = append(lines, "metric "+found[1]+" by "+name[1])
			}
		}
	}
	return lines
}

// Each store was left by a released binary that was killed while its robots did what the name says.
func TestAStoreOfAReleasedBinaryFinishesItsJob(t *testing.T) {
	released, err := filepath.Abs("testdata/released")
	check(t, err)
	for _, moment := range []string{"lifting", "carrying", "placing"} {
		t.Run(moment, func(t *testing.T) {
			s := enterServedSite(t)
			s.Store.Path = "state.db"
			for from, to := range map[string]string{"site.yaml": "site.yaml", moment + ".store": "state.db", "site.origin": "state.db.origin"} {
				content, err := os.ReadFile(filepath.Join(released, from))
				check(t, err)
				check(t, os.WriteFile(to, content, 0o600))
			}
			defer serveSite(t, s)()
			// The second job is in the store alone, so a node that started afresh would not know it.
			wantOutcome(t, "job watch 2", statusDone, "job 2: done, 1 of 1 delivered")
			wantOutcome(t, "job watch 1", statusDone, "job 1: done, 4 of 4 delivered")
		})
	}
}
