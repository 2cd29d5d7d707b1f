package service

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/internal/history"
	"crest/node/internal/realtime"
	"crest/node/sim"
	"crest/node/store"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// Each benchmark runs a whole node on real time, with a store and simulated robots. Run them with -benchtime 1x.

type site struct {
	*Service
	b        *testing.B
	scenario *warehouse.Scenario
	// jobs are the scenario's moves, which it starts without.
	jobs []fleet.Move
}

func startSite(b *testing.B, scenario *warehouse.Scenario) *site {
	return startSiteOn(b, scenario, embeddedStore(b, scenario))
}

func embeddedStore(b *testing.B, scenario *warehouse.Scenario) Store {
	disk, err := store.Open(filepath.Join(b.TempDir(), "state.db"), scenario.Floor)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = disk.Close() })
	return disk
}

func startSiteOn(b *testing.B, scenario *warehouse.Scenario, disk Store) *site {
	ReserveThreads()
	s := &site{b: b, scenario: scenario}
	for i, shelf := range scenario.Shelves {
		if scenario.Shelves[i].To = nil; shelf.Goal() != shelf.At {
			s.jobs = append(s.jobs, fleet.Move{Shelf: shelf.Name, To: shelf.Goal()})
		}
	}
	var err error
	robots := realtime.New(sim.NewFleet(scenario, fleet.DefaultConfig(), sim.NoFaults))
	folder := history.Folder(b.TempDir())
	config := Config{
		Scenario: scenario, Fleet: fleet.DefaultConfig(), Store: disk, Now: robots.Now, Hands: robots,
		Tail: disk.(history.TailStore), History: history.Config{Shared: folder, Local: folder},
	}
	if term, shared := disk.(newTerm); shared {
		config.History.Shared = term.History()
	}
	s.Service, err = New(config)
	s.must(err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { robots.Run(ctx, 1, s.Service, func(err error) { b.Error(err) }) })
	running.Go(func() { _ = s.Run(ctx, robots.Publish) })
	b.Cleanup(func() {
		cancel()
		running.Wait()
	})
	for s.Ready(ctx) != nil {
		time.Sleep(100 * time.Millisecond)
	}
	return s
}

func (s *site) must(err error) {
	s.b.Helper()
	if err != nil {
		s.b.Fatal(err)
	}
}

func (s *site) view() *fleet.View {
	view, err := s.View(s.b.Context())
	s.must(err)
	return view
}

// pillared is r2r-xl with a pillar every 8 cells. Only the shelves whose goals are free have any.
func pillared(b *testing.B) *warehouse.Scenario {
	scenario, err := layout.Named("r2r-xl", 1)
	if err != nil {
		b.Fatal(err)
	}
	floor, taken := scenario.Floor, map[warehouse.Cell]bool{}
	for y := 4; y < floor.Height()-2; y += 8 {
		for x := 4; x < floor.Width()-2; x += 8 {
			floor.SetWall(cell(x, y), true)
		}
	}
	scenario.Shelves = slices.DeleteFunc(scenario.Shelves, func(s warehouse.Shelf) bool { return !floor.IsOpen(s.At) })
	for _, shelf := range scenario.Shelves {
		taken[shelf.At] = true
	}
	for i, shelf := range scenario.Shelves {
		if taken[shelf.Goal()] || !floor.IsOpen(shelf.Goal()) {
			scenario.Shelves[i].To = nil
		}
	}
	return scenario
}

// stream sends one-shelf jobs, each when the one before is acknowledged.
func (s *site) stream(count int) {
	for _, move := range s.jobs[:count] {
		_, _, err := s.Submit(s.b.Context(), fleet.JobRequest{Moves: []fleet.Move{move}})
		s.must(err)
	}
}

// awaitWork waits until so many robots have a shelf on board, or a route that ends away from home.
func (s *site) awaitWork(robots int) {
	for atWork := 0; atWork < robots; time.Sleep(250 * time.Millisecond) {
		atWork = 0
		for _, r := range s.view().Robots {
			if r.Load != "" || r.Route[len(r.Route)-1] != r.Home {
				atWork++
			}
		}
	}
}

func BenchmarkStreamOfJobs(b *testing.B) {
	const jobs = 1500
	s := startSite(b, pillared(b))
	start := time.Now()
	s.stream(jobs)
	sent := time.Now()
	s.awaitWork(900)
	b.ReportMetric(jobs/sent.Sub(start).Seconds(), "jobs/s")
	b.ReportMetric(time.Since(sent).Seconds(), "s-until-900-work")
	b.ReportMetric(float64(s.view().Totals.StaleProposals), "stale")
}

// For a minute, ten corrections a second each say that a resting shelf is where it is.
func BenchmarkCorrectionsThatChangeNothing(b *testing.B) {
	s := startSite(b, pillared(b))
	s.stream(1500)
	s.awaitWork(900)
	still := slices.DeleteFunc(slices.Clone(s.view().Shelves), func(shelf fleet.ShelfView) bool { return shelf.State != fleet.ShelfResting })
	before, stale, slowest := s.clearanceCounts(), s.view().Totals.StaleProposals, time.Duration(0)
	for i, end := 0, time.Now().Add(time.Minute); time.Now().Before(end); i++ {
		start := time.Now()
		// One that a robot is just then taking aside is refused.
		_ = s.CorrectShelf(b.Context(), still[i].Name, still[i].At)
		slowest = max(slowest, time.Since(start))
		time.Sleep(100*time.Millisecond - time.Since(start))
	}
	after := s.clearanceCounts()
	for _, bound := range []string{"0.025", "0.05"} {
		b.ReportMetric(100*(after[bound]-before[bound])/(after["+Inf"]-before["+Inf"]), "%-cleared-within-"+bound+"s")
	}
	b.ReportMetric(slowest.Seconds()*1000, "ms-slowest-correction")
	b.ReportMetric(float64(s.view().Totals.StaleProposals-stale), "stale")
}

// clearanceCounts reads the histogram of the time from a report to its clearance.
func (s *site) clearanceCounts() map[string]float64 {
	page, counts := httptest.NewRecorder(), map[string]float64{}
	s.Metrics().Handler().ServeHTTP(page, httptest.NewRequest("GET", "/metrics", nil))
	for _, found := range regexp.MustCompile(`crest_report_to_clearance_seconds_bucket{le="(.*)"} (.*)`).FindAllStringSubmatch(page.Body.String(), -1) {
		counts[found[1]], _ = strconv.ParseFloat(found[2], 64)
	}
	return counts
}

// Each of 50,000 shelves goes to the next one's place. Pauses keep coming until half a minute after that is accepted.
func BenchmarkPauseDuringAHugeJob(b *testing.B) {
	const side, shelves, inRow = 700, 50_000, 232
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(side, side)}
	for i := range 100 {
		scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: fmt.Sprint("r", i), At: cell(0, 7*i)})
	}
	order := rand.New(rand.NewPCG(1, 0)).Perm(shelves)
	place := func(i int) warehouse.Cell { return cell(2+order[i%shelves]%inRow*3, 2+order[i%shelves]/inRow*3) }
	for i := range shelves {
		to := place(i + 1)
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", i), At: place(i), To: &to})
	}
	s, accepted, start := startSite(b, scenario), make(chan time.Duration, 1), time.Now()
	go func() {
		if _, _, err := s.Submit(b.Context(), fleet.JobRequest{Moves: s.jobs}); err != nil {
			b.Error(err)
		}
		accepted <- time.Since(start)
	}()
	var took, slowest time.Duration
	for took == 0 || time.Since(start) < took+30*time.Second {
		asked := time.Now()
		s.must(s.Pause(b.Context()))
		slowest = max(slowest, time.Since(asked))
		s.must(s.Resume(b.Context()))
		select {
		case took = <-accepted:
		case <-time.After(50 * time.Millisecond):
		}
	}
	b.ReportMetric(took.Seconds(), "s-until-accepted")
	b.ReportMetric(slowest.Seconds(), "s-slowest-pause")
}
