package bench

import (
	"encoding/csv"
	"encoding/xml"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"crest/node/internal/svg"
	"crest/planner"
	"crest/planner/verify"
)

// sampleReport has two seeds of the baseline, with costs 300 and 500, and of plain CREST, with 200 and 300. T is 100.
func sampleReport(layout string) Report {
	var report Report
	for seed, costs := range [][2]int{{300, 200}, {500, 300}} {
		stage := &StageOne{Length: 100, Moves: 80, Usage: Usage{Wall: 2 * time.Second}}
		for i, method := range []Method{baseline, {Framework: planner.CREST}} {
			report.Runs = append(report.Runs, Run{
				Layout: layout, Source: layout, Seed: uint64(seed), Method: method, Robots: 4, Shelves: 10, StageOne: stage,
				Bound: verify.Bound{Cost: 100, Makespan: 25}, Usage: Usage{Wall: time.Second, PeakBytes: int64(10+seed) << 20},
				Measures: verify.Measures{Cost: costs[i], Makespan: costs[i] / 4, Lifts: 20 - 5*i, Moved: 5, Transport: 90, Travel: costs[i] - 90},
			})
		}
	}
	return report
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantInMarkdown(t *testing.T, report Report, rows ...string) {
	t.Helper()
	page := written(t, report.WriteMarkdown)
	for _, row := range rows {
		if !strings.Contains(strings.Join(strings.Fields(page), " "), row) {
			t.Errorf("no %q in\n%s", row, page)
		}
	}
}

func TestMarkdownHasMeansAndChanges(t *testing.T) {
	wantInMarkdown(t, sampleReport("site"),
		"| site | 0 | none | 2/2 | 250 ± 71 | 62 ± 18 | 2.500 | 2.500 | 3.00 |",
		"| site | 0 | decomp | 300 | 75 | 2.00 | 320 | 80 |",
		"| site | 0 | none | 150 (-50.0%) | 38 (-50.0%) | 1.50 (-25.0%) | 170 (-46.9%) | 42 (-46.9%) |",
		"| site | 2/2 | 100 ± 0 | 80 | 0.0 | 2.00 | – | – |",
		"| site | 0 | none | 1.000 | 3.000 | – | 4,166.7 | 11 |",
	)
}

func TestAFailureCannotFlatterAMethod(t *testing.T) {
	report := sampleReport("site")
	report.Runs[3].Failure = "out of time"
	wantInMarkdown(t, report, "| none | 1/2 | 200 |", "| none | 100 | 25 | 1.50 | 120 | 30 |", "Seed 1 of site, Δ = 0, none: out of time")
	if rows := csvRows(t, report); rows[3]["cost"] != "" || rows[3]["failure"] != "out of time" || rows[1]["norm_cost"] != "100" {
		t.Errorf("the CSV has %v", rows)
	}
}

func csvRows(t *testing.T, report Report) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(written(t, report.WriteCSV))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

type picture struct {
	Texts []string `xml:"text"`
	Boxes []struct {
		Width string `xml:"width,attr"`
		Fill  string `xml:"fill,attr"`
	} `xml:"rect"`
}

func parseChart(t *testing.T, write func(io.Writer) error) (p picture) {
	t.Helper()
	svg := written(t, write)
	if err := xml.Unmarshal([]byte(svg), &p); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, `width="-`) {
		t.Fatalf("bad SVG (%v):\n%s", err, svg)
	}
	return p
}

func TestNamesStayText(t *testing.T) {
	report := sampleReport("=1+1|<b>&\"\n\x01")
	wantInMarkdown(t, report, `| =1+1\|\<b\>\&" | 0 | none |`)
	if got := csvRows(t, report)[0]["layout"]; got != `'=1+1|<b>&"  ` {
		t.Errorf("the CSV has layout %q", got)
	}
	if texts := parseChart(t, report.WriteBreakdown).Texts; !slices.Contains(texts, `=1+1|<b>&"  , Δ = 0`) {
		t.Errorf("the chart has %q", texts)
	}
}

func TestBarsAreToScale(t *testing.T) {
	widths := map[string][]float64{}
	for _, box := range parseChart(t, sampleReport("site").WriteAblation).Boxes {
		width, _ := strconv.ParseFloat(box.Width, 64)
		widths[box.Fill] = append(widths[box.Fill], width)
	}
	// The first box of a colour is its key, and the last its switches.
	if base, plain := widths[svg.Grey], widths[svg.Blue]; math.Abs(plain[1]-base[1]*170/320) > 0.1 || plain[3] != base[3]*3/4 {
		t.Errorf("the baseline's bars are %v and plain CREST's %v", base, plain)
	}
}

func TestChartsTakeNegativeAndMissingFigures(t *testing.T) {
	report := sampleReport("site")
	report.Runs[0].StageOne.Moves = 2000
	report.Runs[1].Failure, report.Runs[3].Failure = "lost", "lost"
	if texts := parseChart(t, report.WriteAblation).Texts; !slices.Contains(texts, "-640") || !slices.Contains(texts, "– 0/2 solved") {
		t.Errorf("the chart has %q", texts)
	}
}
