package sim

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// FlatBattery is found by a Fleet. The robot stays where it is until a person moves it.
const FlatBattery ViolationKind = "flat battery"

const (
	// idleShare is the drain of a robot that stands with no load, as a share of that at work.
	idleShare = 0.2
	// dockReach is how far from a charger's centre, in cells, a robot's contacts still meet it.
	dockReach     = 0.15
	batteryPeriod = time.Second
	// rescueLevel is what a person who moves a flat robot gives it.
	rescueLevel = 0.3
	// powerFaultGap is the mean time between a storm's faults of one charger, or of one battery's reports, in seconds.
	powerFaultGap = 90
	powerStream   = 64 << 32
)

// Batteries are those of all the robots. With no Life they have none.
type Batteries struct {
	// Life is from full to empty at work, and ChargeTime is back to full. That is a quarter of Life if it is 0.
	Life, ChargeTime time.Duration
}

// BatteryListener is a Listener that also hears batteries. A coordinator is one.
type BatteryListener interface {
	Battery(robot string, report fleet.Battery)
}

// battery starts full.
type battery struct {
	used float64
	// ordered is the last order to charge, which was sent at orderedAt.
	ordered, charging bool
	orderedAt         time.Duration
	nextReport        time.Duration
	// The reports stop until muteUntil, and say wildLevel until wildUntil.
	muteUntil, wildUntil time.Duration
	wildLevel            float64
}

// mains are the floor's chargers, each with the time until which it is broken.
type mains struct {
	Batteries
	brokenUntil map[warehouse.Cell]time.Duration
	dice        *rand.Rand
	nextFault   time.Duration
}

// UseBatteries gives the robots full batteries. Call it before Arrange and Step.
func (f *Fleet) UseBatteries(b Batteries) {
	if b.ChargeTime <= 0 {
		b.ChargeTime = b.Life / 4
	}
	f.mains = mains{Batteries: b, brokenUntil: map[warehouse.Cell]time.Duration{}, dice: rand.New(rand.NewPCG(f.config.Seed, powerStream))}
	for _, charger := range f.floor.Markings().Chargers {
		f.mains.brokenUntil[charger.At] = 0
	}
}

// Charge sends a robot's base an order to start or to stop charging.
func (f *Fleet) Charge(robot string, order fleet.ChargeOrder) {
	if r := f.robotsByName[robot]; r != nil && order != fleet.NoChargeOrder {
		f.transmit(message{robot: r, kind: chargeMessage, charge: order == fleet.StartCharging}, nil)
	}
}

// obeyCharge ignores an order that a later one has overtaken, as DDS does.
func (r *robot) obeyCharge(m *message) {
	if b := &r.battery; m.sent >= b.orderedAt {
		b.ordered, b.orderedAt = m.charge, m.sent
	}
}

func (r *robot) level() float64 { return 1 - r.battery.used }

func (f *Fleet) runBatteries(dt time.Duration, listener Listener) {
	if f.mains.Life <= 0 {
		return
	}
	if f.now < f.calmAt && f.now >= f.mains.nextFault {
		f.strikePower()
	}
	for _, r := range f.robots {
		if !r.removed && r.level() > 0 {
			f.runBattery(r, dt)
			f.reportBattery(r, listener)
		}
	}
}

func (f *Fleet) runBattery(r *robot, dt time.Duration) {
	b, at := &r.battery, r.cell()
	brokenUntil, isCharger := f.mains.brokenUntil[at]
	docked := isCharger && math.Hypot(r.x-float64(at.X), r.y-float64(at.Y)) <= dockReach
	b.ordered = b.ordered && docked
	switch b.charging = b.ordered && f.now >= brokenUntil; {
	case b.charging:
		b.used = max(b.used-dt.Seconds()/f.mains.ChargeTime.Seconds(), 0)
	case r.moved || r.load != nil || r.height != r.liftTarget:
		b.used += dt.Seconds() / f.mains.Life.Seconds()
	default:
		b.used += idleShare * dt.Seconds() / f.mains.Life.Seconds()
	}
	if b.used >= 1 {
		b.used, b.nextReport, r.follower, r.faults.downUntil = 1, 0, nil, never
		r.hardware.motors.Halt()
		f.violate(FlatBattery, "robot %s has run flat on %s", r.name, r.where())
	}
}

// rescue gives a flat robot enough to reach a charger.
func (r *robot) rescue() {
	if r.level() <= 0 {
		r.battery.used, r.faults.downUntil = 1-rescueLevel, 0
	}
}

// reportBattery gives whole per cents if the base is flawed, as most real ones do.
func (f *Fleet) reportBattery(r *robot, listener Listener) {
	b := &r.battery
	if f.now < b.nextReport || f.now < b.muteUntil {
		return
	}
	b.nextReport = f.now + batteryPeriod
	report := fleet.Battery{Stamp: f.now + r.faults.clockOffset, Level: r.level(), Status: fleet.BatteryNotCharging}
	if f.base.isFlawed() {
		report.Level = math.Round(100*report.Level) / 100
	}
	if f.now < b.wildUntil {
		report.Level = b.wildLevel
	}
	if b.charging && b.used == 0 {
		report.Status = fleet.BatteryFull
	} else if b.charging {
		report.Status = fleet.BatteryCharging
	}
	f.transmit(message{robot: r, kind: batteryMessage, battery: report}, listener)
}

// strikePower breaks a charger for a while, or stops or spoils one battery's reports.
func (f *Fleet) strikePower() {
	m, chargers := &f.mains, f.floor.Markings().Chargers
	victims := len(chargers) + len(f.robots)
	if victims == 0 {
		return
	}
	m.nextFault = f.now + seconds(powerFaultGap*m.dice.ExpFloat64()/float64(victims))
	switch i := m.dice.IntN(victims); {
	case i < len(chargers):
		m.brokenUntil[chargers[i].At] = f.now + between(m.dice, 5, 60)
	case m.dice.IntN(2) == 0:
		f.robots[i-len(chargers)].battery.muteUntil = f.now + between(m.dice, 2, 40)
	default:
		b := &f.robots[i-len(chargers)].battery
		b.wildUntil, b.wildLevel = f.now+between(m.dice, 0.5, 3), []float64{0, 1, 57, math.NaN()}[m.dice.IntN(4)]
	}
}

// chargingActivity changes while any battery is being filled, which is a reason for a fleet to stand.
func (f *Fleet) chargingActivity() (sum float64) {
	for _, r := range f.robots {
		if r.battery.charging {
			sum += r.level()
		}
	}
	return sum
}

// tracedLevel is a level that a trace leaves out unless it is set.
type tracedLevel struct {
	set   bool
	level float64
}

func (t tracedLevel) MarshalJSON() ([]byte, error) {
	return strconv.AppendFloat(nil, t.level, 'f', -1, 64), nil
}
