package cli

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/jobfile"
	"crest/node/internal/settings"
	"crest/node/internal/table"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// pickFlags are those of crest sim and crest size for a shift of picking.
type pickFlags struct {
	*sim.Options
	stations, skew, jobPath, countsPath string
}

func newPickFlags(options *sim.Options) *pickFlags {
	options.Picks.Dwell = 4 * time.Second
	return &pickFlags{Options: options}
}

func (f *pickFlags) bindFiles(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.jobPath, "job", "", "with --picks, also run the job of this `file`, from the tenth minute on")
	cmd.Flags().StringVar(&f.countsPath, "pick-counts", "", "write how often each shelf was asked for to this CSV `file`, for crest slot")
}

func (f *pickFlags) settings() settings.Group {
	return settings.Group{
		settings.Duration("picks", "pick at the stations for so long, with two jobs open for each robot", &f.Picks.For, 0),
		settings.Duration("dwell", "how long a shelf is presented before --picks releases it", &f.Picks.Dwell, 0),
		settings.Text("pick-stations", "the stations that --picks uses, with commas between them, if not all", &f.stations),
		settings.Text("pick-skew", "a part of the shelves and its part of the visits, such as 0.2:0.8", &f.skew),
		settings.Bool("pick-return", "return each shelf to where it was, and not to the area storage", &f.Picks.Return),
	}
}

// apply completes the options for a site.
func (f *pickFlags) apply(cmd *cobra.Command, site *warehouse.Scenario) error {
	if f.Picks.For == 0 && (f.stations+f.skew+f.jobPath+f.countsPath != "" || f.Picks.Return) {
		return usageError("--job and the flags that begin with --pick- need --picks")
	}
	for name := range strings.FieldsFuncSeq(f.stations, func(r rune) bool { return r == ',' }) {
		f.Picks.Stations = append(f.Picks.Stations, document.Name(name))
	}
	if shelves, visits, _ := strings.Cut(f.skew, ":"); f.skew != "" {
		var first, second error
		f.Picks.HotShelves, first = strconv.ParseFloat(shelves, 64)
		if f.Picks.HotVisits, second = strconv.ParseFloat(visits, 64); errors.Join(first, second) != nil {
			return usageError("--pick-skew takes two parts, such as 0.2:0.8")
		}
	}
	if f.jobPath == "" {
		return nil
	}
	data, err := document.ReadFile(f.jobPath, document.MaxBytes)
	if err != nil {
		return err
	}
	file, err := jobfile.Parse(document.Decoder(reader(cmd)), f.jobPath, data)
	if err != nil {
		return err
	}
	request, err := file.Request(unstartedSite{site, f.Config})
	f.Job = &request
	return err
}

// unstartedSite is what a job file is held against before a run.
type unstartedSite struct {
	site   *warehouse.Scenario
	config fleet.Config
}

func (s unstartedSite) Floor() (*warehouse.Floor, error) { return s.site.Floor, nil }

func (s unstartedSite) View() (*fleet.View, error) {
	c, err := fleet.New(s.site, s.config)
	if err != nil {
		return nil, err
	}
	return c.View(), nil
}

func (f *pickFlags) writeCounts(cmd *cobra.Command, shift *sim.Shift) error {
	if f.countsPath == "" || shift == nil {
		return nil
	}
	rows := [][]any{{"name", "visits"}}
	for _, shelf := range slices.Sorted(maps.Keys(shift.Asked)) {
		rows = append(rows, []any{shelf, shift.Asked[shelf]})
	}
	return writeOutput(cmd, f.countsPath, cmd.Flags().Args(), func(w io.Writer) error { return table.WriteCSV(w, rows) })
}

func describeShift(r sim.Result) string {
	text := fmt.Sprintf("visits      %d in %.0f simulated seconds, %.0f an hour once warm\n", r.Visits, r.Seconds, r.VisitsPerHour)
	switch {
	case r.JobSeconds > 0:
		text += fmt.Sprintf("job         %.0f s; %.0f visits an hour meanwhile, and %.0f after\n", r.JobSeconds, r.VisitsPerHourDuringJob, r.VisitsPerHourAfterJob)
	case r.VisitsPerHourDuringJob > 0:
		text += fmt.Sprintf("job         not done; %.0f visits an hour meanwhile\n", r.VisitsPerHourDuringJob)
	}
	return text
}
