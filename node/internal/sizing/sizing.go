// Package sizing simulates a site with several numbers of robots, names what holds each fleet back, and recommends one.
package sizing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sort"
	"sync"
	"time"

	"crest/node/sim"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

const (
	// MaxRobots catches a slip before it costs hours.
	MaxRobots = 10_000
	// doublings is how often the default sweep may double its largest fleet.
	doublings = 4
)

// Config says what to simulate.
type Config struct {
	Site *warehouse.Scenario
	// Options are those of every run. With Picks the pace is in visits, and otherwise in the site's moves.
	Options sim.Options
	// Robots are the fleets to try. With none they run from a quarter of the site's own to twice it, and on while more help.
	Robots []int
	// Target is the pace that is needed, or 0.
	Target float64
	// Progress is told how many thousandths of the work in hand are done, and Ended of each run. No two calls overlap.
	Progress func(thousandths int)
	Ended    func(Fleet)
}

// Fleet is the run with one number of robots.
type Fleet struct {
	Robots int `json:"robots"`
	// PerHour is the pace, and 0 if the run failed.
	PerHour    float64    `json:"per_hour"`
	Bottleneck Bottleneck `json:"bottleneck,omitempty"`
	// Evidence gives the measurement behind Bottleneck in words.
	Evidence string `json:"evidence,omitempty"`
	// Lifts are for each visit or move.
	Lifts   float64   `json:"lifts_each"`
	Usage   sim.Usage `json:"usage"`
	Failure string    `json:"failure,omitempty"`
	// flat is true if the failure is a flat battery.
	flat bool
	// brief is true for a shift with too few visits to go by.
	brief bool
}

// Sweep does the runs, on all cores. With an error, such as that of ctx, the report has those that ended.
func Sweep(ctx context.Context, config Config) (Report, error) {
	s := &sweep{Config: config}
	sizes, err := s.prepare()
	for round := 0; err == nil && len(sizes) > 0; round++ {
		if err = s.runAll(ctx, sizes); len(s.Robots) > 0 || round == doublings || !s.report().moreMayHelp() {
			break
		}
		most := slices.Max(sizes)
		sizes = slices.DeleteFunc(s.fitting((3*most+1)/2, 2*most), func(robots int) bool { return robots == most })
	}
	report := s.report()
	if err != nil {
		report.Unfinished, report.Recommended, report.Advice = true, 0, "Stopped early: some fleets are missing, so none is recommended."
	}
	return report, err
}

type sweep struct {
	Config
	// recruits are all the robots that fit, and fewest is the least that the site's halls need.
	recruits []warehouse.Robot
	fewest   int

	lock   sync.Mutex
	fleets []Fleet
	// done is the finished share of each run in hand, by its number of robots.
	done map[int]float64
}

// prepare checks the site and the sizes, and returns the first to run.
func (s *sweep) prepare() ([]int, error) {
	if err := planner.Check(s.Site); err != nil {
		return nil, err
	}
	own := len(s.Site.Robots)
	if own == 0 {
		return nil, refuse("the site needs at least one robot, to show where the others work")
	}
	s.recruits = layout.Recruit(s.Site, max(MaxRobots, own), s.Options.Config.Seed)
	s.fewest = 1 + sort.Search(own, func(i int) bool { return planner.Check(s.siteWith(i+1)) == nil })
	for _, robots := range s.Robots {
		switch {
		case robots < s.fewest:
			return nil, refuse("the site needs at least %d robots, one in each hall that has work, not %d", s.fewest, robots)
		case robots > len(s.recruits):
			return nil, refuse("the site has room for %d robots that block no way, not %d", len(s.recruits), robots)
		}
	}
	if len(s.Robots) > 0 {
		return s.fitting(s.Robots...), nil
	}
	return s.fitting(own/4, own/2, 3*own/4, own, 3*own/2, 2*own), nil
}

// fitting brings sizes within what the site takes, and sorts them.
func (s *sweep) fitting(sizes ...int) (fit []int) {
	for _, robots := range sizes {
		fit = append(fit, min(max(robots, s.fewest), len(s.recruits)))
	}
	slices.Sort(fit)
	return slices.Compact(fit)
}

func (s *sweep) siteWith(robots int) *warehouse.Scenario {
	site := *s.Site
	site.Robots = s.recruits[:robots:robots]
	return &site
}

// runAll starts with the largest fleets, so that the cores end together.
func (s *sweep) runAll(ctx context.Context, sizes []int) error {
	outer := ctx
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	queue := make(chan int, len(sizes))
	s.done = map[int]float64{}
	for _, robots := range slices.Backward(sizes) {
		queue <- robots
		s.done[robots] = 0
	}
	close(queue)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for robots := range queue {
				if err := s.run(ctx, robots); err != nil {
					stop(err)
					return
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(outer.Err(), context.Cause(ctx))
}

// run records an error as its fleet's failure, but for bad input, which would be the same for every fleet.
func (s *sweep) run(ctx context.Context, robots int) error {
	options := s.Options
	options.Progress = func(now time.Duration, delivered, total int) {
		if options.Picks.For > 0 {
			s.advance(robots, now.Seconds()/options.Picks.For.Seconds())
		} else {
			s.advance(robots, float64(delivered)/float64(max(total, 1)))
		}
	}
	result, err := sim.Run(ctx, s.siteWith(robots), options)
	fleet, done, lifts := Fleet{Robots: robots, Usage: result.Usage}, result.Moves, result.Lifts
	var violation *sim.Violation
	switch input := (*warehouse.InputError)(nil); {
	case ctx.Err() != nil || errors.As(err, &input):
		return cmp.Or(err, ctx.Err())
	case err != nil:
		fleet.Failure, fleet.flat = err.Error(), errors.As(err, &violation) && violation.Kind == sim.FlatBattery
	case result.Shift != nil:
		// Each robot may have lifted a shelf whose visit is yet to come.
		fleet.PerHour, done, lifts = result.VisitsPerHour, result.Visits, max(result.Lifts-robots, result.Visits)
		fleet.brief = done < fewVisits
	case result.Moves == 0:
		return refuse("the site has neither stations nor a shelf to move, so robots have nothing to do")
	default:
		fleet.PerHour = float64(result.Moves) / result.Seconds * time.Hour.Seconds()
	}
	fleet.Lifts = float64(lifts) / float64(max(done, 1))
	s.advance(robots, 1)
	s.lock.Lock()
	defer s.lock.Unlock()
	s.fleets = append(s.fleets, fleet)
	s.Ended(fleet)
	return nil
}

// advance weighs each run by its robots.
func (s *sweep) advance(robots int, share float64) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.done[robots] = share
	var done, total float64
	for robots, share := range s.done {
		done, total = done+share*float64(robots), total+float64(robots)
	}
	s.Progress(int(1000 * done / total))
}

func refuse(format string, args ...any) error {
	return &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
}
