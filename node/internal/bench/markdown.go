package bench

import (
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"strings"

	"crest/node/internal/svg"
	"crest/planner/warehouse"
)

// Report is a set of runs and how they were made.
type Report struct {
	Runs []Run
	// Command is the command line that repeats the runs.
	Command string
	Machine string
	Rules   warehouse.Rules
	// Live is nil unless the runs were simulated.
	Live *Live
	// Unfinished is true if runs that were asked for are missing.
	Unfinished bool
}

// Machine describes this computer and build.
func Machine() string {
	processor := ""
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			processor = " of " + strings.TrimSpace(value)
		}
	}
	return fmt.Sprintf("%d cores%s, %s/%s, %s", runtime.GOMAXPROCS(0), processor, runtime.GOOS, runtime.GOARCH, runtime.Version())
}

// Failures counts the runs that gave no valid plan.
func (r Report) Failures() (count int) {
	for _, run := range r.Runs {
		if run.Failure != "" {
			count++
		}
	}
	return count
}

type column struct {
	title string
	cell  func(sample) string
}

func meanOf(title string, of figure, decimals int) column {
	return column{title, func(s sample) string { return number(s.mean(of), decimals) }}
}

func mostOf(title string, of figure) column {
	return column{title, func(s sample) string { return number(s.most(of), 0) }}
}

func spreadOf(title string, of figure) column {
	return column{title, func(s sample) string {
		if deviation := s.deviation(of); !math.IsNaN(deviation) {
			return number(s.mean(of), 0) + " ± " + number(deviation, 0)
		}
		return number(s.mean(of), 0)
	}}
}

func changeOf(title string, of figure, decimals int, all []sample) column {
	return column{title, func(s sample) string { return number(s.mean(of), decimals) + percent(s.change(of, all)) }}
}

const legend = `Figures are means over the verified plans of a row, ± one standard deviation; peak memory is the largest.
Percentages compare with decomp on the same instances.

- Cost is the sum of the robots' end times: travel without a shelf, transport with one, and the overhead of lifts and places. Waits are part of the first two.
- T is the sum of the shelves' arrival steps in the shelf plan, and moves is T without the waits. Norm. cost is cost − T, and norm. makespan is makespan − T / robots. Robots do not repeat the waits, so on a crowded floor the forms with moves say more, and the charts use those.
- Switches a shelf is lifts / all shelves.
- Methods without direct follow one shared shelf plan, and their wall time, CPU time and memory leave out stage one.
`

// WriteMarkdown writes the means as tables.
func (r Report) WriteMarkdown(w io.Writer) error {
	var page strings.Builder
	setting, tables, notes := "Rules: "+string(r.Rules), r.writePlanTables, legend
	if r.Live != nil {
		setting, tables, notes = r.Live.String(), r.writeLiveTables, liveLegend
	}
	fmt.Fprintf(&page, "# Benchmark\n\n    %s\n\n%s. %s.\n", svg.OneLine(r.Command), markdownText(r.Machine), setting)
	if r.Unfinished {
		page.WriteString("\n**Stopped early: some runs are missing.**\n")
	}
	tables(&page)
	r.writeFailures(&page)
	_, err := io.WriteString(w, page.String()+"\n"+notes)
	return err
}

func (r Report) writePlanTables(page *strings.Builder) {
	all := samplesOf(r.Runs)
	table := func(title string, columns ...column) {
		writeTable(page, title, all, 3, append([]column{
			layoutColumn, {"Δ", func(s sample) string { return fmt.Sprint(s.liftSteps) }},
			methodColumn,
		}, columns...))
	}
	table("Plans", solvedColumn, spreadOf("Cost", cost), spreadOf("Makespan", makespan), meanOf("Cost ÷ bound", costToBound, 3),
		meanOf("Makespan ÷ bound", makespanToBound, 3), meanOf("Lifts a moved shelf", liftsPerMoved, 2))
	if shelfPlans := r.shelfPlans(); len(shelfPlans) > 0 {
		table("The paper's measures", changeOf("Norm. cost", normCost, 0, all), changeOf("Norm. makespan", normMakespan, 0, all),
			changeOf("Switches a shelf", switches, 2, all),
			changeOf("Cost − moves", excessCost, 0, all), changeOf("Makespan − moves / robots", excessMakespan, 0, all))
		writeTable(page, "Stage one", shelfPlans, 1, []column{
			layoutColumn, solvedColumn, spreadOf("T", planLength), meanOf("Moves", planMoves, 0), meanOf("Displaced shelves", displaced, 1),
			meanOf("Wall (s)", ofStageOne(wallSeconds), 2), meanOf("CPU (s)", ofStageOne(cpuSeconds), 2), mostOf("Peak (MiB)", ofStageOne(peakMebibytes)),
		})
	}
	table("Cost breakdown", meanOf("Travel", travel, 0), meanOf("Transport", transport, 0), meanOf("Overhead", overhead, 0), meanOf("Waits", waits, 0))
	table("Time and memory", meanOf("Wall (s)", wallSeconds, 3), meanOf("With stage one (s)", totalSeconds, 3), meanOf("CPU (s)", cpuSeconds, 3),
		meanOf("Wall a robot step (µs)", microsPerStep, 1), mostOf("Peak (MiB)", peakMebibytes))
}

var (
	layoutColumn = column{"Layout", func(s sample) string { return markdownText(s.layout) }}
	methodColumn = column{"Method", func(s sample) string { return s.method.String() }}
	solvedColumn = column{"Solved", func(s sample) string { return fmt.Sprintf("%d/%d", len(s.runs), s.tried) }}
)

// shelfPlans returns a sample for each layout, with one run for each of its shelf plans.
func (r Report) shelfPlans() []sample {
	var plans []Run
	for _, runs := range groupBy(r.Runs, func(r Run) *StageOne { return r.StageOne }) {
		if stage := runs[0].StageOne; stage != nil {
			plans = append(plans, Run{Layout: runs[0].Layout, StageOne: stage, Failure: stage.Failure})
		}
	}
	return samplesOf(plans)
}

func (r Report) writeFailures(page *strings.Builder) {
	if r.Failures() > 0 {
		page.WriteString("\n## Failures\n\n")
	}
	for _, run := range r.Runs {
		if run.Failure != "" {
			fmt.Fprintf(page, "- Seed %d of %s, %s: %s\n", run.Seed, markdownText(run.Source), run.way(r.Live), markdownText(run.Failure))
		}
	}
}

// writeTable pads the cells, so that the table also reads well on a terminal. The first labels columns are aligned left.
func writeTable(page *strings.Builder, title string, samples []sample, labels int, columns []column) {
	lines := make([]string, len(samples)+2)
	for i, column := range columns {
		cells, width := []string{column.title, ""}, 3
		for _, s := range samples {
			cells = append(cells, column.cell(s))
		}
		for _, cell := range cells {
			width = max(width, len([]rune(cell)))
		}
		cells[1] = strings.Repeat("-", width-1) + ":"
		if i < labels {
			cells[1], width = strings.Repeat("-", width), -width
		}
		for row, cell := range cells {
			lines[row] += fmt.Sprintf("| %*s ", width, cell)
		}
	}
	fmt.Fprintf(page, "\n## %s\n\n%s|\n", title, strings.Join(lines, "|\n"))
}
