package siteedit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/sim"
	"crest/planner"
	"crest/planner/warehouse"
)

// Problem is a fault or a doubt, with the thing and the cell that it is about where those are known.
type Problem struct {
	Text      string          `json:"text"`
	IsWarning bool            `json:"is_warning,omitempty"`
	About     Ref             `json:"about,omitzero"`
	Cell      *warehouse.Cell `json:"cell,omitempty"`
}

// Report is what crest check would say of a draft.
type Report struct {
	Problems []Problem `json:"problems,omitempty"`
	// CutOff are the cells that lanes cut off, and KeptOut those that the keep-out mask closes.
	CutOff  []warehouse.Cell `json:"cut_off,omitempty"`
	KeptOut []warehouse.Cell `json:"kept_out,omitempty"`

	// scenario is nil unless the draft is well-formed.
	scenario *warehouse.Scenario
}

// Check writes the draft as a file in memory, and has that read and checked like any other.
func (e *Editor) Check(d Draft) (*Report, error) {
	if err := e.admit(&d); err != nil {
		return nil, err
	}
	// Cutting the map again would take longer than all the rest.
	d.FollowsMap = false
	l, report := e.inline(), &Report{}
	text := write(&d, l, true)
	places := regexp.MustCompile(`^` + regexp.QuoteMeta(e.Path) + `(?::(\d+))?: | \(` + regexp.QuoteMeta(e.Path) + `:\d+\)`)
	note := func(message string, isWarning bool) {
		problem := Problem{Text: places.ReplaceAllString(message, ""), IsWarning: isWarning}
		if match := places.FindStringSubmatch(message); match != nil {
			line, _ := strconv.Atoi(match[1])
			problem.About = text.about[line]
		}
		problem.Cell = firstCell(problem.Text)
		report.Problems = append(report.Problems, problem)
	}
	warn := func(message string) { note(message, true) }
	scenario, err := files.Reader{Encoding: e.Encoding, Warn: warn}.ParseScenario(e.Path, text.Bytes())
	if err == nil {
		if report.CutOff = planner.CutOff(scenario.Floor); report.CutOff != nil {
			warn(fmt.Sprintf("the lanes cut off %s, such as %v", document.Count(len(report.CutOff), "cell"), report.CutOff[0]))
		}
		if err = e.Vet(scenario, warn); err == nil {
			report.scenario = scenario
		}
	}
	if err != nil {
		// Joined errors have a line each, and no name has a line break.
		warnings := report.Problems
		report.Problems = nil
		for message := range strings.SplitSeq(err.Error(), "\n") {
			note(message, false)
		}
		report.Problems = append(report.Problems, warnings...)
	}
	report.KeptOut = e.keptOut(&d, l, scenario)
	return report, nil
}

// cellOrName skips names, which may look like cells.
var cellOrName = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\[(-?\d+), (-?\d+)\]`)

func firstCell(message string) *warehouse.Cell {
	for _, match := range cellOrName.FindAllStringSubmatch(message, -1) {
		x, xErr := strconv.Atoi(match[1])
		if y, err := strconv.Atoi(match[2]); cmp.Or(xErr, err) == nil {
			return &warehouse.Cell{X: x, Y: y}
		}
	}
	return nil
}

// keptOut reads the floor alone if the whole could not be read.
func (e *Editor) keptOut(d *Draft, l links, scenario *warehouse.Scenario) (cells []warehouse.Cell) {
	if l.keepout != "" && scenario == nil {
		scenario, _ = e.parse(&Draft{Frame: d.Frame, Grid: d.Grid}, l) // A fault of the mask is in the report.
	}
	if l.keepout == "" || scenario == nil {
		return nil
	}
	for y, row := range d.Grid {
		for x := range len(row) {
			if cell := (warehouse.Cell{X: x, Y: y}); row[x] == '.' && !scenario.Floor.IsOpen(cell) {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

// The shift that Simulate tries. Visits are counted after its first ten minutes.
const (
	trialShift = 20 * time.Minute
	trialDwell = 4 * time.Second
)

// Simulate does what crest sim does with no flags, or with --picks 20m. A site with no area for storage gets --pick-return too.
func (e *Editor) Simulate(ctx context.Context, d Draft, picks bool) (sim.Result, error) {
	report, err := e.Check(d)
	if err != nil {
		return sim.Result{}, err
	}
	if report.scenario == nil {
		first := slices.IndexFunc(report.Problems, func(p Problem) bool { return !p.IsWarning })
		return sim.Result{}, &warehouse.InputError{Reason: "mend the problems first: " + report.Problems[first].Text}
	}
	options := sim.Options{Config: fleet.DefaultConfig(), Faults: sim.NoFaults, Base: sim.Ideal}
	if picks {
		options.Picks.For, options.Picks.Dwell = trialShift, trialDwell
		options.Picks.Return = report.scenario.Floor.AreaNamed("storage") == nil
	}
	result, err := sim.Run(ctx, report.scenario, options)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("this takes too long for the page, which got %.0f simulated seconds in; save the site and run crest sim", result.Seconds)
	}
	return result, err
}
