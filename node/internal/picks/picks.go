// Package picks plays a warehouse system with its pickers: it keeps a fleet in jobs that visit stations, and releases
// each shelf after a while. It has no I/O and no clock.
package picks

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	// Storage is the area to which shelves go after their visits.
	Storage      = "storage"
	jobsForRobot = 2
	// lookPeriod is how often it asks which of its jobs have ended.
	lookPeriod = 500 * time.Millisecond
)

// Options say what is picked.
type Options struct {
	// For is how long the shift lasts, and Dwell how long a shelf is presented.
	For, Dwell time.Duration
	// Stations are those in use. With none, all are.
	Stations []string
	// HotShelves is the part of the shelves that gets the part HotVisits of the visits. With 0, all are wanted alike.
	HotShelves, HotVisits float64
	// Return has each shelf go back to where it was, and not to any cell of Storage.
	Return bool
}

// Fleet is what a Shift needs of a coordinator.
type Fleet interface {
	Submit(fleet.JobRequest) (id uint64, repeated bool, err error)
	Release(station string, release fleet.Release) (repeated bool, err error)
	Stations() []fleet.StationView
	Job(id uint64) (fleet.JobView, bool)
}

type order struct {
	id                  uint64
	key, shelf, station string
}

// Shift is one run of picking.
type Shift struct {
	options Options
	random  *rand.Rand
	// hot and cold are the shelves that are in no order.
	hot, cold []string
	isHot     map[string]bool
	open      []order
	wanted    int
	// load counts each station's open orders, and since has when its present visit was first seen.
	load     map[string]int
	since    map[string]sighting
	nextLook time.Duration
	// Asked counts the orders for each shelf.
	Asked  map[string]int
	orders int
}

type sighting struct {
	visit fleet.Release
	at    time.Duration
}

// New prepares a shift on a site. One seed gives one choice of hot shelves, wherever they stand.
func New(site *warehouse.Scenario, options Options, seed uint64) (*Shift, error) {
	s := &Shift{
		options: options, random: rand.New(rand.NewPCG(seed, 0x91c5)), wanted: jobsForRobot * len(site.Robots),
		isHot: map[string]bool{}, load: map[string]int{}, since: map[string]sighting{}, Asked: map[string]int{},
	}
	if options.Stations == nil {
		for _, station := range site.Floor.Markings().Stations {
			s.options.Stations = append(s.options.Stations, station.Name)
		}
	}
	for _, shelf := range site.Shelves {
		s.cold = append(s.cold, shelf.Name)
	}
	slices.Sort(s.cold)
	s.random.Shuffle(len(s.cold), func(i, j int) { s.cold[i], s.cold[j] = s.cold[j], s.cold[i] })
	if err := s.check(site.Floor); err != nil {
		return nil, err
	}
	hot := int(options.HotShelves * float64(len(s.cold)))
	s.hot, s.cold = slices.Clone(s.cold[:hot]), s.cold[hot:]
	for _, shelf := range s.hot {
		s.isHot[shelf] = true
	}
	return s, nil
}

func (s *Shift) check(floor *warehouse.Floor) error {
	o, reason := &s.options, ""
	switch unknown := slices.IndexFunc(o.Stations, func(name string) bool { return floor.StationNamed(name) == nil }); {
	case len(o.Stations) == 0 || len(s.cold) == 0:
		reason = "picking needs a site with stations and shelves"
	case unknown >= 0:
		reason = fmt.Sprintf("there is no station %q to pick at", o.Stations[unknown])
	case !o.Return && floor.AreaNamed(Storage) == nil:
		reason = fmt.Sprintf("picking needs an area named %q, unless each shelf returns to where it was", Storage)
	case o.Dwell < 0 || !(o.HotShelves >= 0 && o.HotShelves <= 1 && o.HotVisits >= 0 && o.HotVisits <= 1):
		reason = "the dwell must not be negative, and the parts of the hot shelves and their visits must be from 0 to 1"
	default:
		return nil
	}
	return &warehouse.InputError{Reason: reason}
}

// Step releases the shelves whose time is up, and replaces the jobs that have ended. It returns how many it released.
func (s *Shift) Step(f Fleet, now time.Duration) (released int, err error) {
	for _, station := range f.Stations() {
		seen := s.since[station.Name]
		if visit := (fleet.Release{Job: station.Job, Shelf: station.Shelf, Visit: station.Visit}); visit.Job != seen.visit.Job ||
			visit.Shelf != seen.visit.Shelf || visit.Visit != seen.visit.Visit {
			seen = sighting{visit, now}
			s.since[station.Name] = seen
		}
		if station.Job == 0 || now-seen.at < s.options.Dwell {
			continue
		}
		if _, err := f.Release(station.Name, seen.visit); err != nil {
			return released, err
		}
		released++
	}
	if now < s.nextLook {
		return released, nil
	}
	s.nextLook = now + lookPeriod
	s.open = slices.DeleteFunc(s.open, func(o order) bool { return s.hasEnded(f, o) })
	for len(s.open) < s.wanted && len(s.hot)+len(s.cold) > 0 && err == nil {
		err = s.order(f)
	}
	return released, err
}

// hasEnded is also true of a job that a coordinator lost, by dying before it had saved it.
func (s *Shift) hasEnded(f Fleet, o order) bool {
	if job, known := f.Job(o.id); known && job.Key == o.key && job.State != fleet.JobDone && job.State != fleet.JobCancelled {
		return false
	}
	if s.load[o.station]--; s.isHot[o.shelf] {
		s.hot = append(s.hot, o.shelf)
	} else {
		s.cold = append(s.cold, o.shelf)
	}
	return true
}

func (s *Shift) order(f Fleet) (err error) {
	pool := &s.cold
	if len(s.cold) == 0 || len(s.hot) > 0 && s.random.Float64() < s.options.HotVisits {
		pool = &s.hot
	}
	at, last := s.random.IntN(len(*pool)), len(*pool)-1
	s.orders++
	o := order{key: fmt.Sprintf("pick-%d-%x", s.orders, s.random.Uint32()), shelf: (*pool)[at]}
	(*pool)[at], *pool = (*pool)[last], (*pool)[:last]
	o.station = slices.MinFunc(s.options.Stations, func(a, b string) int { return s.load[a] - s.load[b] })
	trip := fleet.Trip{Shelf: o.shelf, Via: []fleet.Visit{{Station: o.station}}}
	if !s.options.Return {
		trip.Area = Storage
	}
	o.id, _, err = f.Submit(fleet.JobRequest{Key: o.key, Trips: []fleet.Trip{trip}})
	s.open = append(s.open, o)
	s.load[o.station]++
	s.Asked[o.shelf]++
	return err
}
