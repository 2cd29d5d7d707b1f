package charging

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

var rules = Rules{Reserve: 0.1, Below: 0.8, Full: 0.95, RiseTimeout: 3 * time.Minute}

// run feeds a gauge a reading a second, and returns the true level at the end.
func run(g *Gauge, doing Activity, level, rate float64, d time.Duration, shown func(float64) float64) float64 {
	for ; d > 0; d -= time.Second {
		level += rate
		g.Pass(time.Second, doing, time.Minute)
		g.Take(Reading{Level: shown(level)})
	}
	return level
}

func exact(level float64) float64 { return level }

func TestTheDrainIsLearntFromCoarseOrNoisyReports(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, shown := range map[string]func(float64) float64{
		"whole per cents": func(level float64) float64 { return math.Round(100*level) / 100 },
		"fifths":          func(level float64) float64 { return math.Ceil(5*level) / 5 },
		"noise":           func(level float64) float64 { return level + 0.005*random.NormFloat64() },
	} {
		var g Gauge
		level := run(&g, Working, 1, -1.0/3600, 30*time.Minute, shown)
		if life := g.Life(); life < 54*time.Minute || life > 66*time.Minute || math.Abs(g.Estimate()-level) > 0.02 || g.IsBlind() {
			t.Errorf("%s: a life of %v and a level of %.3f, for an hour and %.3f", name, life, g.Estimate(), level)
		}
	}
}

func TestALeapIsBelievedOnlyIfItLasts(t *testing.T) {
	var g Gauge
	run(&g, Working, 0.6, -1.0/3600, 10*time.Minute, exact)
	life := g.Life()
	if run(&g, Working, 0, 0, 3*time.Second, exact); g.Level < 0.4 {
		t.Errorf("a glitch made it %v", g.Level)
	}
	if run(&g, Working, 1, 0, 7*time.Second, exact); g.Level != 1 || g.Life() != life {
		t.Errorf("after a swap the level is %v, and the life %v in place of %v", g.Level, g.Life(), life)
	}
}

func TestALevelThatSticksIsReckoned(t *testing.T) {
	var g, steady Gauge
	stuck := run(&g, Working, 1, -1.0/3600, 5*time.Minute, exact)
	level := run(&g, Working, stuck, -1.0/3600, 30*time.Minute, func(float64) float64 { return stuck })
	if !g.IsBlind() || math.Abs(g.Estimate()-level) > 0.03 {
		t.Errorf("blind %v at %.2f, for %.2f", g.IsBlind(), g.Estimate(), level)
	}
	if run(&steady, Working, 1, 0, 9*time.Hour, exact); steady.IsBlind() || steady.Estimate() != 1 {
		t.Errorf("a battery that never drains is reckoned at %v", steady.Estimate())
	}
}

func TestHowAChargeEnds(t *testing.T) {
	for name, c := range map[string]struct {
		reading Reading
		want    Outcome
		after   time.Duration
	}{
		"no rise":                   {Reading{Level: 0.3, Charging: true}, Failed, rules.RiseTimeout},
		"the base says no":          {Reading{Level: 0.3, NotCharging: true}, Failed, startTime},
		"a fault":                   {Reading{Level: 0.3, Fault: "overheated"}, Failed, 0},
		"called full when low":      {Reading{Level: 0.3, Full: true}, Failed, rules.RiseTimeout},
		"called full with enough":   {Reading{Level: 0.7, Full: true}, Filled, startTime},
		"a charger that ends early": {Reading{Level: 0.9, Charging: true}, Filled, rules.RiseTimeout},
	} {
		var g Gauge
		g.Take(c.reading)
		charge, got, took := Start(&g), Going, time.Duration(0)
		for ; got == Going && took < time.Hour; took += time.Second {
			got, _ = charge.Judge(time.Second, &g, rules, 0.5)
		}
		if got != c.want || took != c.after+time.Second {
			t.Errorf("%s: outcome %v after %v", name, got, took)
		}
	}
}

// shift runs robots that start full and always have work. Each takes a minute to its charger, and has a life of an hour.
// It returns the lowest level, and the share of the time in which they worked.
func shift(count, chargers int) (lowest, worked float64) {
	const life, chargeTime, way, seconds, step = 3600.0, 900.0, 60, 4 * 3600, 5
	robots, levels, driven := make([]*Robot, count), map[*Robot]float64{}, map[*Robot]int{}
	for i := range robots {
		robots[i] = &Robot{Gauge: &Gauge{}, Work: true}
		levels[robots[i]] = 1
	}
	lowest, free := 1, chargers
	for range seconds / step {
		Decide(rules, Hall{Chargers: chargers, Errand: 5 * time.Minute, Way: way * time.Second}, robots)
		for _, r := range robots {
			doing, rate := Working, -1/life
			switch r.Busy = r.Wish == None; {
			case r.HasCharger && (r.Wish == None || levels[r] >= rules.Full):
				r.HasCharger, r.Wish, free = false, None, free+1
			case r.Wish == None:
				worked += float64(step) / float64(seconds*count)
			case !r.HasCharger && free > 0:
				r.HasCharger, driven[r], free = true, 0, free-1
			case !r.HasCharger:
				doing, rate = Idling, -0.2/life
			case driven[r] >= way:
				doing, rate = Filling, 1/chargeTime
			}
			driven[r], levels[r] = driven[r]+step, levels[r]+step*rate
			r.Gauge.Pass(step*time.Second, doing, time.Minute)
			r.Gauge.Take(Reading{Level: levels[r]})
			lowest = min(lowest, levels[r])
		}
	}
	return lowest, worked
}

func TestRobotsThatStartFullTogetherShareTheChargers(t *testing.T) {
	if lowest, worked := shift(32, 8); lowest < rules.Reserve+0.05 || worked < 0.75 {
		t.Errorf("with enough chargers: lowest %.2f, worked %.2f", lowest, worked)
	}
	if lowest, worked := shift(12, 1); lowest < 0.05 || worked < 0.2 {
		t.Errorf("with too few: lowest %.2f, worked %.2f", lowest, worked)
	}
}

func TestAChargeBeforeItsTimeComesOnlyWhenChargersAreShort(t *testing.T) {
	for chargers, want := range map[int]int{1: 1, 4: 0} {
		var robots []*Robot
		for range 4 {
			g := Recall(0.5, time.Hour)
			robots = append(robots, &Robot{Gauge: &g, Busy: true})
		}
		Decide(rules, Hall{Chargers: chargers, Errand: time.Minute, Way: time.Minute}, robots)
		if got := (&decision{robots: robots}).count(func(r *Robot) bool { return r.Wish == Due }); got != want {
			t.Errorf("with %d chargers, %d robots are called", chargers, got)
		}
	}
}
