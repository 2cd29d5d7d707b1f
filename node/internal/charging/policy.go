package charging

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const (
	// margin is how much more than it needs a robot must have to go back to work.
	margin = 0.2
	// turn is the least that is worth a trip to a charger, and what each robot gets when they must take turns.
	turn = 0.1
	// liftShare is the part of a robot's allowance that it must still have when it lifts. The rest got it to the shelf.
	liftShare = 0.75
)

// Rules are the settings. Reserve < Below < Full.
type Rules struct {
	// Reserve is what a robot should still have when its charge starts.
	Reserve float64
	// Below is the level under which a robot may charge before it must, and Full the one at which a charge ends.
	Below, Full float64
	// RiseTimeout is how long a charge may go without a rise.
	RiseTimeout time.Duration
}

// Wish is whether, and why, a robot should charge.
type Wish uint8

const (
	// None leaves it to work.
	None Wish = iota
	// Spare is a charge in time that has no other use.
	Spare
	// Due is one that it needs now, or needs now so that the others get their turns in time.
	Due
)

// Robot is a robot in service that has a battery. Decide changes the fields from Wish on.
type Robot struct {
	Gauge *Gauge
	// Busy is true while it has errands, and Idle once it has had none for some time.
	Busy, Idle bool
	// HasCharger is true from the lease on, and Leaving once its charge there is over.
	HasCharger, Leaving bool
	// Barred is true while no charger is to be had for it.
	Barred bool
	// Named is true if a job waits for this very robot, and Work if one waits that it might take.
	Named, Work bool
	// Ceiling is the level at which its last charge ended as full, or 0.
	Ceiling float64

	Wish Wish
	// Low is true from when it cannot afford an errand until it has Enough. Spent is true if it must not even lift.
	Low, Spent bool
	Enough     float64

	level, need float64
}

// Hall is a part of the floor whose robots share its chargers.
type Hall struct {
	// Chargers counts those that can be used, whether or not they are free.
	Chargers int
	// Errand is the longest that an errand takes, with its waits, and Way the longest drive to a charger.
	Errand, Way time.Duration
	// Others counts the working robots that report no battery, and OthersIdle is true if one of those is idle.
	Others     int
	OthersIdle bool
}

type decision struct {
	Rules
	Hall
	// robots are in the order of their levels.
	robots []*Robot
}

// Decide says which robots of a hall should charge. It sorts them by level, which is the order in which they get chargers.
func Decide(rules Rules, hall Hall, robots []*Robot) {
	d := decision{rules, hall, robots}
	for _, r := range robots {
		d.assess(r)
	}
	slices.SortStableFunc(robots, func(a, b *Robot) int { return cmp.Compare(a.level, b.level) })
	d.callAway()
	d.makeRoom()
	d.stagger()
	d.topUp()
}

// assess finds what a robot needs for one more errand, the way to a charger, and a wait while each other robot takes a turn.
func (d *decision) assess(r *Robot) {
	g := r.Gauge
	allowance := g.Rate(Working) * d.Errand.Seconds()
	if d.Chargers > 0 {
		rounds := float64((len(d.robots) - 1) / d.Chargers)
		allowance += g.Rate(Working)*d.Way.Seconds() + g.Rate(Idling)*rounds*(d.Way.Seconds()+turn/g.Rate(Filling))
	}
	// A battery that is too small for the worst case must still be of some use.
	allowance = min(allowance, max(d.Below-margin-d.Reserve, (d.Below-d.Reserve)/2))
	r.level, r.need = g.Estimate(), d.Reserve+allowance
	r.Enough = min(r.need+margin, d.Below)
	wasLow := r.Low
	r.Low, r.Spent = r.level < r.need || r.Low && r.level < r.Enough, r.level < d.Reserve+liftShare*allowance
	switch {
	case r.Low:
		r.Wish = Due
	case !r.HasCharger && (wasLow || r.Barred || r.Named || d.Chargers == 0 || r.level > d.Below):
		r.Wish = None
	}
}

func (d *decision) count(is func(*Robot) bool) (n int) {
	for _, r := range d.robots {
		if is(r) {
			n++
		}
	}
	return n
}

func (d *decision) workers() int {
	return d.Others + d.count(func(r *Robot) bool { return r.Wish == None })
}

// callAway ends the charges of robots that have enough and are wanted, the fullest first. A due charge goes on
// while any other robot works, since many short charges would keep the chargers waiting for robots on their way.
func (d *decision) callAway() {
	anyIdle := d.OthersIdle || d.count(func(r *Robot) bool { return r.Wish == None && !r.Busy }) > 0
	nobodyWorks := d.workers() == 0
	for _, r := range slices.Backward(d.robots) {
		wanted := r.Work && (nobodyWorks || r.Wish == Spare && !anyIdle)
		if r.Wish != None && !r.Low && (r.Named || wanted) {
			r.Wish, anyIdle, nobodyWorks = None, true, false
		}
	}
}

// makeRoom takes chargers from the fullest robots for the low ones that wait. One that would eat into its reserve
// takes even the charger of a robot that is still low, so with too few chargers they take turns and none goes flat.
func (d *decision) makeRoom() {
	holds := func(r *Robot) bool { return r.HasCharger && !r.Leaving && r.Wish != None }
	free, fullest := d.Chargers-d.count(holds), len(d.robots)-1
	for _, waiter := range d.robots {
		if !waiter.Low || waiter.HasCharger || waiter.Busy || waiter.Barred {
			continue
		}
		if free--; free >= 0 {
			continue
		}
		for fullest >= 0 && !holds(d.robots[fullest]) {
			fullest--
		}
		if fullest < 0 {
			return
		}
		holder := d.robots[fullest]
		urgent := waiter.level-waiter.Gauge.Rate(Working)*d.Way.Seconds() < d.Reserve
		if holder.Wish == Spare || holder.level >= d.Below || urgent && holder.level >= max(waiter.level, d.Reserve)+2*turn {
			holder.Wish, fullest = None, fullest-1
		}
	}
}

// vacancies is how many more robots may be called. A charger that is nearly done counts, as a robot ends its errand first.
func (d *decision) vacancies() int {
	return d.Chargers - d.count(func(r *Robot) bool {
		nearlyDone := r.HasCharger && (r.Leaving || (d.Full-r.level)/r.Gauge.Rate(Filling) < d.Way.Seconds()/2)
		return r.Wish != None && !r.Barred && !nearlyDone
	})
}

func (d *decision) mayGoEarly(r *Robot) bool {
	return r.Wish == None && !r.HasCharger && !r.Barred && !r.Named && r.level < d.Below && !r.IsNearCeiling(r.level)
}

// IsNearCeiling reports whether a charge from a level would add too little to be worth it.
func (r *Robot) IsNearCeiling(level float64) bool { return r.Ceiling > 0 && level > r.Ceiling-turn }

// stagger calls robots before they are low if the chargers could not otherwise serve all in time. It deals the robots
// to the chargers in the order in which they run low, and works back from the last to the latest start of each.
func (d *decision) stagger() {
	vacancies := min(d.vacancies(), d.workers()-1)
	if vacancies <= 0 {
		return
	}
	lasts := func(r *Robot) float64 { return (r.level - r.need) / r.Gauge.Rate(Working) }
	queue := slices.DeleteFunc(slices.Clone(d.robots), func(r *Robot) bool { return r.Wish != None || r.Barred })
	slices.SortStableFunc(queue, func(a, b *Robot) int { return cmp.Compare(lasts(a), lasts(b)) })
	starts := make([]float64, len(queue))
	for i, r := range slices.Backward(queue) {
		next := math.Inf(1)
		if i+d.Chargers < len(queue) {
			next = starts[i+d.Chargers]
		}
		// The later it starts, the more it has to make up.
		drain, fill := r.Gauge.Rate(Working), r.Gauge.Rate(Filling)
		starts[i] = min(lasts(r), (next-d.Way.Seconds()-(d.Full-r.level)/fill)/(1+drain/fill))
	}
	for i, r := range queue {
		if vacancies > 0 && starts[i] <= 0 && !r.Idle && d.mayGoEarly(r) {
			r.Wish, vacancies = Due, vacancies-1
		}
	}
}

// topUp sends idle robots to the chargers that nobody needs.
func (d *decision) topUp() {
	vacancies := d.vacancies()
	for _, r := range d.robots {
		if vacancies > 0 && r.Idle && d.mayGoEarly(r) {
			r.Wish, vacancies = Spare, vacancies-1
		}
	}
}
