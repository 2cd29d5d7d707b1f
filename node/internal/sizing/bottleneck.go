package sizing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Bottleneck is what most holds a fleet back.
type Bottleneck string

// The bottlenecks.
const (
	Robots   Bottleneck = "robots"
	Stations Bottleneck = "stations"
	Traffic  Bottleneck = "traffic"
	Chargers Bottleneck = "chargers"
	Shelves  Bottleneck = "shelves"
	Work     Bottleneck = "work"
)

// Words names it for people.
func (b Bottleneck) Words() string {
	return map[Bottleneck]string{
		Robots: "too few robots", Stations: "stations saturated", Traffic: "traffic", Chargers: "too few chargers",
		Shelves: "shelves in the way", Work: "too little work", "": "failed",
	}[b]
}

const (
	// tolerated is the share of their time that robots may lose, and still be the bottleneck themselves.
	tolerated = 0.25
	// saturated is how busy stations or chargers must be, to be blamed for robots that have no errand.
	saturated = 0.8
	// nearlyFull stations are the bottleneck whatever the robots lose, since more robots could gain little.
	nearlyFull = 0.9
	// digging is the lifts for each move from which shelves are blamed for waits and longer ways.
	digging = 1.3
	// Under fewVisits in a shift, chance decides the pace.
	fewVisits = 30
)

// effort is the robot-hours that one visit or move takes: of all driving, turning and lifting, and of the empty trips alone.
type effort struct{ all, empty float64 }

func (f *Fleet) effort() effort {
	u := &f.Usage
	all := (u.Loaded + u.Empty + u.StopAndGo + u.Turning + u.Lifting) * float64(f.Robots) / f.PerHour
	return effort{all, all * u.Empty / max(u.Loaded+u.Empty, 1e-9)}
}

// diagnose names the bottleneck of each fleet, smallest first. Detours and extra stops do not show as waits,
// so each is held against the one before it that took the least effort.
func diagnose(fleets []Fleet, isShift bool) {
	least := effort{all: math.Inf(1)}
	for i := range fleets {
		switch f := &fleets[i]; {
		case f.flat:
			f.Bottleneck, f.Evidence = Chargers, "a battery ran flat"
		case f.Failure != "":
		case f.PerHour == 0:
			f.blame(0, 0)
		default:
			own, perRobot := f.effort(), f.PerHour/float64(f.Robots)
			if own.all < least.all {
				least = own
			}
			// In a job that ends, each further robot drives from its home and back for fewer shelves.
			extra, commutes := own.all-least.all, 0.0
			if !isShift && f.Lifts < digging {
				commutes = min(max(own.empty-least.empty, 0), extra)
			}
			f.blame((extra-commutes)*perRobot, commutes*perRobot)
		}
		if f := &fleets[i]; f.brief {
			f.Evidence += ", but so few visits say little; use a longer --picks"
		}
	}
}

// blame gives each lost share of the robots' time to a cause, and names the greatest.
func (f *Fleet) blame(detours, commutes float64) {
	u := &f.Usage
	lost := map[Bottleneck]float64{Stations: u.Queueing, Work: u.Idle + commutes}
	hindrance := Traffic
	if f.Lifts >= digging {
		hindrance = Shelves
	}
	lost[hindrance] = u.Waiting + detours
	// The coordinator holds robots back for a charger, for room in a queue, or for a shelf that must go first.
	switch {
	case u.ChargersBusy >= saturated:
		lost[Chargers] = u.Held
	case u.StationsBusy >= saturated:
		lost[Stations] += u.Held
	default:
		lost[hindrance] += u.Held
	}
	if total := u.Queueing + u.Idle + u.Waiting + u.Held + detours + commutes; total < tolerated && u.StationsBusy < nearlyFull {
		f.Bottleneck, f.Evidence = Robots, fmt.Sprintf("they lose %.0f%% of their time", 100*total)
		return
	}
	f.Bottleneck = slices.MaxFunc([]Bottleneck{Stations, Chargers, Shelves, Traffic, Work}, func(a, b Bottleneck) int { return cmp.Compare(lost[a], lost[b]) })
	if u.StationsBusy >= nearlyFull {
		f.Bottleneck = Stations
	}
	share := 100 * lost[f.Bottleneck]
	f.Evidence = map[Bottleneck]string{
		Stations: fmt.Sprintf("stations are %.0f%% busy, and robots wait %.0f%% for them", 100*u.StationsBusy, share),
		Chargers: fmt.Sprintf("chargers are %.0f%% busy, and robots wait %.0f%% for them", 100*u.ChargersBusy, share),
		Shelves:  fmt.Sprintf("%.1f lifts for each shelf, and robots lose %.0f%%", f.Lifts, share),
		Traffic:  fmt.Sprintf("robots lose %.0f%% to waits and detours", share),
		Work:     fmt.Sprintf("robots lose %.0f%% to idling and empty trips", share),
	}[f.Bottleneck]
}
