package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/settings"
	"crest/node/internal/slotting"
	"crest/node/internal/stores"
	"crest/node/internal/table"
)

// slotCommand has the flags of crest slot.
type slotCommand struct {
	*cobra.Command
	options               slotting.Options
	counts, store, output string
	submit                bool
	access                *stores.Access
}

func newSlotCommand() *cobra.Command {
	s := &slotCommand{options: slotting.DefaultOptions()}
	s.Command = onNode(&cobra.Command{
		Use:   "slot [SCENARIO]",
		Short: "Propose the moves that bring often wanted shelves nearer to the stations",
		Long: `Slot finds the moves that most shorten travel to and from the stations, and says what they are expected to gain.
They make a background job, in the order of their worth, which -o writes and --submit sends.

The site is a scenario, a store or, with neither, a running node. The last two have their own counts of visits.
--counts gives a table with the columns shelf, visits and perhaps station in their place.`,
		Example: `  crest slot site.yaml --counts visits.csv --moves 100 -o slot.json
  crest slot --stations W1,W2 --time 2h --submit`,
		Args: cobra.MaximumNArgs(1),
	}, s.onNode)
	fromNode := s.RunE
	s.RunE = func(cmd *cobra.Command, args []string) error {
		if err := s.checkFlags(args); err != nil {
			return err
		} else if len(args) == 0 && !s.Flags().Changed("store") {
			return fromNode(cmd, args)
		}
		site, counts, err := s.readSite(args)
		if err != nil {
			return err
		}
		return s.propose(site, counts, nil)
	}
	s.bindFlags()
	s.access = bindStoreAccess(s.Command)
	return s.Command
}

func (s *slotCommand) bindFlags() {
	flags, o := s.Flags(), &s.options
	flags.StringVar(&s.counts, "counts", "", "CSV or Excel `file` of how often each shelf is wanted")
	flags.StringVar(&s.store, "store", "", "read this store, and ask no node")
	flags.StringVarP(&s.output, "output", "o", "", "write the job to this `file`: .json, .yaml, .csv or .xlsx, or - for standard output")
	flags.BoolVar(&s.submit, "submit", false, "send the job to the node")
	flags.StringSliceVar(&o.Stations, "stations", nil, "`names` of the stations that count (default: all)")
	flags.StringSliceVar(&o.Areas, "area", nil, "`names` of the areas within which shelves move (default: storage, or else where shelves stand)")
	flags.IntVar(&o.Moves, "moves", 0, "make at most so many moves")
	flags.DurationVar(&o.Time, "time", 0, "make only the moves that the background share of the fleet can make in this time")
	flags.DurationVar(&o.Payback, "payback", o.Payback, "time of picking within which a move must save what it costs")
	flags.DurationVar(&o.Dwell, "dwell", o.Dwell, "how long a shelf stays at a station")
	flags.Float64Var(&o.Pace, "pace", 0, "the `visits` an hour that you measure now, to which the estimate is fitted")
	settings.Bind(flags, settings.Limits(&o.Limits), settings.Group{
		settings.Float("background-share", "the part of the fleet that makes the moves", &o.Share, 0, 1),
	})
	s.MarkFlagsMutuallyExclusive("store", "server")
}

// checkFlags refuses a budget of 0 and an empty list, which a script's unset variable would give, as they mean no limit.
func (s *slotCommand) checkFlags(args []string) error {
	o, changed := s.options, s.Flags().Changed
	for _, flag := range []struct {
		name, needs string
		sound       bool
	}{
		{"moves", "1 or more", o.Moves > 0}, {"time", "a time above 0", o.Time > 0}, {"payback", "a time above 0", o.Payback > 0},
		{"dwell", "a time from 0", o.Dwell >= 0}, {"pace", "a number from 0.01 to a billion", o.Pace >= 0.01 && o.Pace <= 1e9},
		{"stations", "a name", len(o.Stations) > 0}, {"area", "a name", len(o.Areas) > 0}, {"counts", "a file", s.counts != ""},
	} {
		if changed(flag.name) && !flag.sound {
			return usageError("--%s needs %s", flag.name, flag.needs)
		}
	}
	switch {
	case len(args) > 0 && (changed("store") || changed("server")):
		return usageError("give only one of a scenario, --store and --server")
	case s.submit && (len(args) > 0 || changed("store")):
		return usageError("--submit takes the site from the running node; leave out the scenario or --store")
	case len(args) > 0 && s.counts == "":
		return usageError("a scenario has no counts of visits; give them with --counts")
	}
	return nil
}

func (s *slotCommand) readSite(args []string) (site slotting.Site, counts []slotting.Count, err error) {
	if len(args) > 0 {
		scenario, err := readScenario(s.Command, args[0])
		if err != nil {
			return site, nil, err
		}
		return slotting.OfScenario(scenario), nil, nil
	}
	contents, err := s.access.Read(s.Context(), s.store, nil)
	switch {
	case err != nil:
		return site, nil, explainStore(err)
	case contents.Site == nil:
		return site, nil, usageError("the store %s holds only digests of its scenario; start the node on it once", s.store)
	case contents.State == nil:
		return slotting.OfScenario(contents.Site), nil, nil
	}
	coordinator, err := fleet.Restore(contents.Site.Floor, contents.State, fleet.DefaultConfig())
	if err != nil {
		return site, nil, err
	}
	site, counts = slotting.OfView(contents.Site.Floor, coordinator.View())
	return site, counts, nil
}

func (s *slotCommand) onNode(node *remote, _ []string) error {
	floor, err := remoteSite{node}.Floor()
	if err != nil {
		return err
	}
	view, err := remoteSite{node}.View()
	if err != nil {
		return err
	}
	site, counts := slotting.OfView(floor, view)
	return s.propose(site, counts, node)
}

// slotResult is what --json prints.
type slotResult struct {
	*slotting.Proposal
	Job *fleet.JobView `json:"job,omitempty"`
}

func (s *slotCommand) propose(site slotting.Site, counts []slotting.Count, node *remote) error {
	if s.counts != "" {
		data, err := document.ReadFile(s.counts, document.MaxBytes)
		if err != nil {
			return err
		}
		if counts, err = slotting.ReadCounts(decoder(s.Command), s.counts, data, site); err != nil {
			return err
		}
	}
	proposal, err := slotting.Propose(s.Context(), site, counts, s.options)
	if err != nil {
		return err
	}
	// A job with no moves is written too, or an older file would pass for the result.
	if s.output != "" {
		format := table.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(s.output), ".")))
		write := func(w io.Writer) error { return proposal.WriteJob(w, format, site.Floor) }
		if err := writeOutput(s.Command, s.output, append(s.Flags().Args(), s.counts, s.store), write); err != nil {
			return err
		}
	}
	result := slotResult{Proposal: proposal}
	if s.submit && len(proposal.Moves) > 0 {
		job, _, err := node.Submit(s.Context(), proposal.Job())
		if err != nil {
			return err
		}
		result.Job = &job
	}
	return s.print(result)
}

func (s *slotCommand) print(result slotResult) error {
	w := s.OutOrStdout()
	if s.output == "-" {
		w = s.ErrOrStderr()
	}
	if asJSON, _ := s.Flags().GetBool("json"); asJSON {
		return json.NewEncoder(w).Encode(result)
	}
	text := describeProposal(result.Proposal, s.options)
	if result.Job != nil {
		text += describeJob(*result.Job) + "\n"
	} else if s.output == "" && len(result.Moves) > 0 {
		text += "Nothing is moved yet: -o writes the job, and --submit sends it.\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

func describeProposal(p *slotting.Proposal, options slotting.Options) string {
	text := fmt.Sprintf("counted  %.10g visits\ncells    %d, of which %d are free\n", p.Visits, p.Cells, p.Free)
	switch {
	case len(p.Moves) == 0 && p.OverBudget:
		return text + "moves    none fits the budget\n"
	case len(p.Moves) == 0:
		return text + fmt.Sprintf("moves    none would save its own time within %v of picking (--payback)\n", options.Payback)
	}
	var more, basis string
	if p.OverBudget {
		more = "; more would pay, but for the budget"
	}
	if basis = "with no waiting; --pace fits this to what you measure"; options.Pace > 0 {
		basis = "fitted to --pace"
	}
	if p.After.StationBound {
		basis += "\n         the stations cannot take more, so the rest of the gain only frees robots"
	}
	a, b, took := p.Before, p.After, (time.Duration(p.Seconds/60+1) * time.Minute).String()
	return text + fmt.Sprintf(`moves    %d, about %s for %s%s
travel   %.1f s -> %.1f s for a visit, to the station and back (%+.0f%%)
visits   %.0f -> %.0f an hour (%+.0f%%), if each shelf returns to its place and the robots are never idle
method   a visit takes its travel, %.1f s -> %.1f s to fetch the shelf, and %.1f s to lift, queue and dwell,
         %s
`, len(p.Moves), strings.TrimSuffix(took, "0s"), document.Count(p.Robots, "robot"), more, a.Travel, b.Travel, 100*(b.Travel/a.Travel-1),
		a.VisitsPerHour, b.VisitsPerHour, 100*(b.VisitsPerHour/a.VisitsPerHour-1), a.Fetch, b.Fetch, a.Rest, basis)
}
