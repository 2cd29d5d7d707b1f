package bench

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
)

// csvVersion rises when a column changes its meaning or goes.
const csvVersion = 1

type namedFigure struct {
	name string
	of   figure
}

// instanceFigures hold even for a run that failed.
var instanceFigures = []namedFigure{
	{"cost_bound", func(r Run) float64 { return float64(r.Bound.Cost) }},
	{"makespan_bound", func(r Run) float64 { return float64(r.Bound.Makespan) }},
	{"shelf_plan_length", planLength}, {"shelf_plan_moves", planMoves}, {"shelf_plan_displaced", displaced},
	{"stage_one_wall_s", ofStageOne(wallSeconds)}, {"stage_one_cpu_s", ofStageOne(cpuSeconds)}, {"stage_one_peak_mib", ofStageOne(peakMebibytes)},
}

var planFigures = []namedFigure{
	{"cost", cost}, {"makespan", makespan}, {"norm_cost", normCost}, {"norm_makespan", normMakespan},
	{"cost_less_moves", excessCost}, {"makespan_less_moves", excessMakespan},
	{"cost_to_bound", costToBound}, {"makespan_to_bound", makespanToBound},
	{"lifts", lifts}, {"switches_per_shelf", switches}, {"lifts_per_moved_shelf", liftsPerMoved},
	{"travel", travel}, {"transport", transport}, {"overhead", overhead}, {"waits", waits},
	{"wall_s", wallSeconds}, {"wall_with_stage_one_s", totalSeconds}, {"cpu_s", cpuSeconds},
	{"wall_per_robot_step_us", microsPerStep}, {"peak_mib", peakMebibytes},
}

// WriteCSV writes one row for each run. A figure that a run does not have is left empty.
func (r Report) WriteCSV(w io.Writer) error {
	header := []string{"version", "layout", "source", "seed", "method", "rules", "lift_steps", "robots", "shelves"}
	always, ifSolved := instanceFigures, planFigures
	if r.Live != nil {
		always, ifSolved = []namedFigure{{"seconds_bound", secondsBound}}, liveFigures()
	}
	for _, figures := range [][]namedFigure{always, ifSolved} {
		for _, figure := range figures {
			header = append(header, figure.name)
		}
	}
	rows := [][]string{append(header, "failure")}
	for _, run := range r.Runs {
		row := []string{
			fmt.Sprint(csvVersion), spreadsheetText(run.Layout), spreadsheetText(run.Source), fmt.Sprint(run.Seed), run.Method.String(),
			string(r.Rules), fmt.Sprint(run.LiftSteps), fmt.Sprint(run.Robots), fmt.Sprint(run.Shelves),
		}
		row = appendFigures(row, run, always, true)
		row = appendFigures(row, run, ifSolved, run.Failure == "")
		rows = append(rows, append(row, spreadsheetText(run.Failure)))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func appendFigures(row []string, run Run, figures []namedFigure, valid bool) []string {
	for _, figure := range figures {
		cell := ""
		if value := figure.of(run); valid && !math.IsNaN(value) {
			cell = strconv.FormatFloat(math.Round(value*1e4)/1e4, 'f', -1, 64)
		}
		row = append(row, cell)
	}
	return row
}
