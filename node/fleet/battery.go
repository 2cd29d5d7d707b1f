package fleet

import (
	"fmt"
	"math"
	"time"

	"crest/node/internal/charging"
	"crest/node/internal/link"
	"crest/planner/warehouse"
)

const (
	// overfull is the highest level that is taken for a full battery, and not for one in per cent.
	overfull = 1.05
	// lateness is how much older than the last a report may be to count as late. Beyond that the robot's clock has jumped.
	lateness = 10 * time.Second
	// savedStep is the change of a standing robot's level that is worth a save.
	savedStep = 0.02
)

// ChargingConfig says when robots charge. Levels are shares of a full battery. The zero value stands for the defaults.
type ChargingConfig struct {
	// Reserve is what a robot should still have when its charge starts.
	Reserve float64
	// Below is the level under which a robot may charge before it must, and Full the one at which a charge ends.
	Below, Full float64
	// StationWait is how long an errand is expected to wait at stations, at worst.
	StationWait time.Duration
	// ReportTimeout is how long a battery may go unreported before the alarm, and RiseTimeout a charge without a rise.
	ReportTimeout, RiseTimeout time.Duration
	// StopTimeout is how long a robot is kept on a charger while its base has yet to say that it has stopped charging.
	StopTimeout time.Duration
}

func defaultCharging() ChargingConfig {
	return ChargingConfig{
		Reserve: 0.1, Below: 0.8, Full: 0.95, StationWait: 2 * time.Minute,
		ReportTimeout: time.Minute, RiseTimeout: 3 * time.Minute, StopTimeout: 30 * time.Second,
	}
}

// complete puts the defaults in place of the zero value, and checks the result.
func (c *ChargingConfig) complete() error {
	if *c == (ChargingConfig{}) {
		*c = defaultCharging()
	}
	if !(0 <= c.Reserve && c.Reserve < c.Below && c.Below < c.Full && c.Full <= 1) {
		return &warehouse.InputError{Reason: fmt.Sprintf(
			"battery_reserve, charge_below and charge_to must rise in that order from 0 to 1, but are %v, %v and %v", c.Reserve, c.Below, c.Full)}
	}
	if c.StationWait < 0 || min(c.ReportTimeout, c.RiseTimeout, c.StopTimeout) <= 0 {
		return &warehouse.InputError{Reason: "the time-outs of batteries must be positive, and the wait at stations not negative"}
	}
	return nil
}

func (c *ChargingConfig) rules() charging.Rules {
	return charging.Rules{Reserve: c.Reserve, Below: c.Below, Full: c.Full, RiseTimeout: c.RiseTimeout}
}

// BatteryStatus is what a base says of its battery. The empty value is for one that does not say.
type BatteryStatus string

// The statuses of a battery.
const (
	BatteryCharging    BatteryStatus = "charging"
	BatteryNotCharging BatteryStatus = "not_charging"
	BatteryFull        BatteryStatus = "full"
	BatteryAbsent      BatteryStatus = "absent"
)

// Battery is a robot's report of its battery.
type Battery struct {
	// Stamp is as for Odometry.
	Stamp time.Duration
	// Level is from 0 to 1, or NaN if it is not measured.
	Level  float64
	Status BatteryStatus
	// Fault, if set, ends the sentence "the battery is".
	Fault string
}

// BatteryRecord is what is saved of a robot's battery.
type BatteryRecord struct {
	// Permille is its level in thousandths, and LifeSeconds how long it lasts at work, if that is measured.
	Permille    int `json:"permille"`
	LifeSeconds int `json:"life_seconds,omitempty"`
	// Charger is the one that the robot has. If the site no longer allows that, it gets another.
	Charger string `json:"charger,omitempty"`
}

// Battery takes a robot's report of its battery. Unusable reports are counted and dropped.
func (c *Coordinator) Battery(name string, report Battery) {
	switch r := c.robotByName[name]; {
	case r == nil:
		c.dropReport(name, unknownRobot("a battery's state"))
	case r.service == Removed:
	case r.power.gauge.Heard && report.Stamp < r.power.stamp && r.power.stamp-report.Stamp < lateness:
	case report.Status == BatteryAbsent:
		c.forgetBattery(r)
	case math.IsNaN(report.Level):
	case report.Level < 0 || report.Level > overfull:
		c.dropReport(name, &link.Drop{
			Reason: "battery_range", What: fmt.Sprintf("a battery's level of %.4g", report.Level), Advice: "report its percentage from 0 to 1",
		})
	default:
		c.takeBattery(r, report)
	}
}

func (c *Coordinator) takeBattery(r *robot, report Battery) {
	p := &r.power
	wasKnown := p.gauge.Known
	p.stamp, p.saysCharging, p.saidAt = report.Stamp, report.Status == BatteryCharging, c.clock.elapsed
	if p.gauge.Take(charging.Reading{
		Level: min(report.Level, 1), Fault: faultWords(report.Fault),
		Charging: p.saysCharging, NotCharging: report.Status == BatteryNotCharging, Full: report.Status == BatteryFull,
	}) && (!wasKnown || math.Abs(p.gauge.Level-p.saved) >= savedStep) {
		p.saved = p.gauge.Level
		c.unsaved.robots.add(r.id)
	}
	if !wasKnown {
		c.powerFirstHeard(r)
	}
}

// forgetBattery makes a robot one that has no battery, until it reports one.
func (c *Coordinator) forgetBattery(r *robot) {
	if r.power.gauge.Known {
		c.releaseCharger(r)
		r.power = power{undocking: r.power.undocking}
		c.unsaved.robots.add(r.id)
	}
}

func (r *robot) batteryRecord() *BatteryRecord {
	p := &r.power
	if !p.gauge.Known {
		return nil
	}
	record := &BatteryRecord{Permille: int(math.Round(1000 * p.gauge.Estimate())), LifeSeconds: int(p.gauge.Life().Seconds())}
	if p.charger != nil {
		record.Charger = p.charger.Name
	}
	return record
}

// loadBatteries comes after all other holds, to which a charger gives way.
func (c *Coordinator) loadBatteries(state *State) error {
	c.depot = newDepot(c.floor)
	for i, saved := range state.Robots {
		r, battery := c.robots[i], saved.Battery
		if battery == nil || r.service == Removed {
			continue
		}
		if battery.Permille < 0 || battery.Permille > 1000 || battery.LifeSeconds < 0 || battery.LifeSeconds > math.MaxInt32 {
			return fmt.Errorf("the battery of robot %q has a level or a life that none can have", r.name)
		}
		p := &r.power
		p.gauge = charging.Recall(float64(battery.Permille)/1000, time.Duration(battery.LifeSeconds)*time.Second)
		p.saved, p.saysCharging = p.gauge.Level, true
		c.powerFirstHeard(r)
		at, _ := c.floor.CellNamed(battery.Charger)
		if had := c.depot.on[at]; had != nil && had.Name == battery.Charger && c.mayLease(r, had) {
			p.Wish = charging.Due
			c.leaseCharger(r, had)
			p.told = c.lastCell(r) == at
		}
	}
	return nil
}
