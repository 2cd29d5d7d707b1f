package sim

import (
	"cmp"
	"math"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// longestQueue is how many robots in a row may wait for each other, and still count as waiting for a station.
const longestQueue = 16

// Usage says where the robots' time went, from a look at each once a simulated second. A shift leaves out its warm-up.
// The shares from Loaded to Idle add up to 1.
type Usage struct {
	// Loaded and Empty are what the driving would have taken at top speed. StopAndGo is the rest of it.
	Loaded    float64 `json:"loaded_share"`
	Empty     float64 `json:"empty_share"`
	StopAndGo float64 `json:"stop_and_go_share"`
	Turning   float64 `json:"turning_share"`
	// Lifting includes placing.
	Lifting    float64 `json:"lifting_share"`
	Presenting float64 `json:"presenting_share"`
	Charging   float64 `json:"charging_share"`
	// Queueing is standing in a station's queue, or behind those who do. Waiting is any other stand on the way.
	Queueing float64 `json:"queueing_share"`
	Waiting  float64 `json:"waiting_share"`
	// Held is having no errand while some shelf to move has no robot, and Idle having none as there is none left.
	Held float64 `json:"held_share"`
	Idle float64 `json:"idle_share"`

	// StationsBusy is the share of their time in which the stations in use had a shelf, or one next in line.
	StationsBusy float64 `json:"stations_busy"`
	// ChargersBusy is the share of their time in which the chargers charged.
	ChargersBusy float64 `json:"chargers_busy"`
}

// usageMeter adds up the looks.
type usageMeter struct {
	sum                        Usage
	robots, stations, chargers int
}

// look is told how many shelves have yet to be moved.
func (m *usageMeter) look(s *session, undelivered int) {
	floor, picks := s.world.floor, &s.options.Picks
	if picks.For > 0 {
		undelivered = len(s.world.shelves)
		m.stations += cmp.Or(len(picks.Stations), len(floor.Markings().Stations))
	}
	m.robots, m.chargers = m.robots+len(s.world.robots), m.chargers+len(floor.Markings().Chargers)
	served, free := map[*warehouse.Station]bool{}, 0
	for _, r := range s.world.robots {
		at := r.cell()
		if station := floor.StationOn(at); station != nil && r.load != nil && (at == station.At || at == station.Queue[0]) {
			served[station] = true
		}
		if !m.addMotion(r, s.options.Config.Limits.Speed) && !m.addStand(s, r) {
			free++
		}
	}
	held := min(free, max(undelivered-(len(s.world.robots)-free), 0))
	m.sum.Held, m.sum.Idle = m.sum.Held+float64(held), m.sum.Idle+float64(free-held)
	m.sum.StationsBusy += float64(len(served))
}

// addMotion reports whether the robot's base is doing anything.
func (m *usageMeter) addMotion(r *robot, topSpeed float64) bool {
	// A flawed base creeps while it turns, and the other way round.
	const creep = 0.01
	v := r.hardware.motors.Velocity
	switch pace := min(math.Abs(v.Linear)/topSpeed, 1); {
	case r.battery.charging:
		m.sum.Charging++
	case r.height != r.liftTarget:
		m.sum.Lifting++
	case pace > creep && r.load != nil:
		m.sum.Loaded, m.sum.StopAndGo = m.sum.Loaded+pace, m.sum.StopAndGo+1-pace
	case pace > creep:
		m.sum.Empty, m.sum.StopAndGo = m.sum.Empty+pace, m.sum.StopAndGo+1-pace
	case math.Abs(v.Angular) > creep || math.Abs(v.Turntable) > creep:
		m.sum.Turning++
	default:
		return false
	}
	return true
}

// addStand reports whether a robot that stands has an errand.
func (m *usageMeter) addStand(s *session, r *robot) bool {
	var seen fleet.RobotView
	if s.coordinator != nil {
		seen, _ = s.coordinator.Robot(r.name)
	}
	switch {
	case seen.State == fleet.RobotIdle && r.load == nil:
		return false
	case seen.State == fleet.RobotPresenting:
		m.sum.Presenting++
	case seen.State == fleet.RobotLifting || seen.State == fleet.RobotPlacing:
		m.sum.Lifting++
	case seen.State == fleet.RobotDriving || seen.State == fleet.RobotCarrying:
		m.sum.StopAndGo++
	case seen.State == fleet.RobotWaiting && s.waitsForStation(r):
		m.sum.Queueing++
	default:
		m.sum.Waiting++
	}
	return true
}

func (s *session) waitsForStation(r *robot) bool {
	for i := 0; r != nil && i < longestQueue && s.options.Picks.For > 0; i++ {
		if s.world.floor.StationOn(r.cell()) != nil {
			return true
		}
		seen, _ := s.coordinator.Robot(r.name)
		r = s.world.robotsByName[seen.WaitsFor]
	}
	return false
}

func (m *usageMeter) shares() Usage {
	u := m.sum
	share := func(count float64, of int) float64 { return math.Round(1e4*count/float64(max(of, 1))) / 1e4 }
	u.StationsBusy, u.ChargersBusy = share(u.StationsBusy, m.stations), share(u.Charging, m.chargers)
	for _, part := range []*float64{
		&u.Loaded, &u.Empty, &u.StopAndGo, &u.Turning, &u.Lifting, &u.Presenting, &u.Charging, &u.Queueing, &u.Waiting, &u.Held, &u.Idle,
	} {
		*part = share(*part, m.robots)
	}
	return u
}
