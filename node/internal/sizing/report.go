package sizing

import (
	"cmp"
	"fmt"
	"slices"
)

const (
	// reportVersion rises when a field changes its meaning or goes.
	reportVersion = 1
	// nearBest is the share of the best pace that a recommended fleet reaches.
	nearBest = 0.9
	// More robots cannot help stations that are full, or a fleet that is mostly idle.
	full, mostlyIdle = 0.97, 0.5
)

// Report is the outcome of a sweep.
type Report struct {
	Version int `json:"version"`
	// Unit is "visits" or "moves".
	Unit string `json:"unit"`
	// Fleets are in the order of their size.
	Fleets []Fleet `json:"fleets"`
	// Room is how many robots fit on the site.
	Room   int     `json:"room"`
	Target float64 `json:"target,omitempty"`
	// Recommended is a number of robots, or 0 if no fleet will do. Advice says why in words.
	Recommended int    `json:"recommended"`
	Advice      string `json:"advice"`
	// Unfinished is true if runs are missing.
	Unfinished bool `json:"unfinished,omitempty"`
}

func (s *sweep) report() Report {
	r := Report{Version: reportVersion, Unit: "moves", Fleets: slices.Clone(s.fleets), Room: len(s.recruits), Target: s.Target}
	if s.Options.Picks.For > 0 {
		r.Unit = "visits"
	}
	slices.SortFunc(r.Fleets, func(a, b Fleet) int { return a.Robots - b.Robots })
	diagnose(r.Fleets, s.Options.Picks.For > 0)
	r.recommend()
	return r
}

// best is the smallest fleet with the highest pace, or the zero Fleet.
func (r Report) best() Fleet {
	return slices.MaxFunc(append([]Fleet{{}}, r.Fleets...), func(a, b Fleet) int { return cmp.Compare(a.PerHour, b.PerHour) })
}

// moreMayHelp holds while the largest fleet is well ahead of all the others, meets no target, and has not used up the site.
func (r Report) moreMayHelp() bool {
	best, last := r.best().PerHour, len(r.Fleets)-1
	if best == 0 || r.firstWith(nearBest*best) != last || r.Target > 0 && best >= r.Target {
		return false
	}
	f := &r.Fleets[last]
	return f.Robots < r.Room && f.Bottleneck != Chargers && f.Usage.StationsBusy < full && f.Usage.Idle < mostlyIdle
}

func (r Report) firstWith(pace float64) int {
	return slices.IndexFunc(r.Fleets, func(f Fleet) bool { return f.PerHour >= pace })
}

func (r *Report) recommend() {
	best := r.best()
	switch {
	case best.PerHour == 0:
		r.Advice = fmt.Sprintf("No fleet made any %s.", r.Unit)
		return
	case best.PerHour < r.Target:
		r.Advice = fmt.Sprintf("No fleet reaches %.0f %s an hour. The most is %.0f, with %s.", r.Target, r.Unit, best.PerHour, robots(best.Robots))
	default:
		chosen := r.Fleets[r.firstWith(cmp.Or(r.Target, nearBest*best.PerHour))]
		reason := fmt.Sprintf("%.0f%% of the best pace", 100*nearBest)
		if r.Target > 0 {
			reason = fmt.Sprintf("%.0f", r.Target)
		}
		r.Recommended = chosen.Robots
		r.Advice = fmt.Sprintf("Recommended: %s, for %.0f %s an hour. No smaller fleet of these reaches %s.", robots(chosen.Robots), chosen.PerHour, r.Unit, reason)
	}
	if r.moreMayHelp() {
		r.Advice += " A larger one may do more."
	} else if r.Fleets[len(r.Fleets)-1].Robots == r.Room {
		r.Advice += fmt.Sprintf(" The site has room for no more than %d.", r.Room)
	}
}

func robots(count int) string {
	if count == 1 {
		return "1 robot"
	}
	return fmt.Sprint(count, " robots")
}

// Failures counts the runs that went wrong. A flat battery is no fault of the run, but an answer.
func (r Report) Failures() (count int) {
	for _, f := range r.Fleets {
		if f.Failure != "" && !f.flat {
			count++
		}
	}
	return count
}
