package fleet

import "fmt"

const (
	flatLevel = 0.02
	// An alarm ends once the level is alarmBand above where it began, so that a noisy one does not flap.
	alarmBand = 0.02
)

// watchBattery raises, changes or ends the one alarm of a robot's battery.
func (c *Coordinator) watchBattery(r *robot) {
	p := &r.power
	kind, words := c.batteryTrouble(r)
	switch {
	case kind == "" && p.alarm != nil:
		p.alarm = nil
		c.tell(Notice{Kind: "battery_ok", Robot: r.name}, "robot %s: its battery is at %s, and no longer needs anyone", r.name, percent(p.gauge.Estimate()))
	case kind != "":
		cell := c.lastCell(r)
		alarm := &Notice{Severity: Error, Kind: kind, Robot: r.name, Cell: &cell, Message: "robot " + r.name + ": " + words}
		if p.alarm == nil || p.alarm.Kind != kind {
			c.notices = append(c.notices, *alarm)
		}
		p.alarm = alarm
	}
}

func (c *Coordinator) batteryTrouble(r *robot) (kind, words string) {
	p, g := &r.power, &r.power.gauge
	isUnder := func(kind string, level, limit float64) bool {
		return level < limit || p.alarm != nil && p.alarm.Kind == kind && level < limit+alarmBand
	}
	switch level := g.Estimate(); {
	case isUnder("battery_flat", g.Level, flatLevel):
		return "battery_flat", "its battery is flat; if the robot has stopped, bring it to a charger and correct its position"
	case g.Fault != "":
		return "battery_fault", "its base reports that the battery is " + g.Fault + "; see to that on the robot"
	case g.IsBlind():
		return "battery_unreliable", c.whyBlind(r)
	case isUnder("battery_low", level, c.config.Charging.Reserve) || p.Low && p.charger == nil && p.noCharger:
		return "battery_low", fmt.Sprintf("its battery is at %s, and %s", percent(level), c.outlook(r))
	}
	return "", ""
}

func (c *Coordinator) whyBlind(r *robot) string {
	g := &r.power.gauge
	cause := fmt.Sprintf("its battery's level has stayed at %s while it worked", percent(g.Level))
	if g.IsSilent() {
		cause = fmt.Sprintf("it has sent no usable battery_state for %v", c.config.Charging.ReportTimeout)
	}
	if r.power.benched {
		return cause + ", and nothing shows that its last charge worked, so it gets no work; mend the report, or check the battery and put it in service again"
	}
	return fmt.Sprintf("%s, so the level is reckoned, at %s; mend the report", cause, percent(g.Estimate()))
}

// outlook says what is being done for a low robot, or what a person can do.
func (c *Coordinator) outlook(r *robot) string {
	switch p := &r.power; {
	case p.stage == docked:
		return "it is on charger " + p.charger.Name
	case r.service != InService:
		return "it is out of service; put it in service, or send it to a charger"
	case c.record.Paused:
		return "the fleet is paused; resume it, or charge the robot by hand"
	case p.charger != nil:
		return "it is on its way to charger " + p.charger.Name
	case c.isLoaded(r):
		return "it must first finish with shelf " + c.shelfName(c.ledger.Load(r.id)) + "; release that, if it waits at a station"
	case p.noCharger:
		return "no charger that works is within its reach, so it gets no work; clear the way to one, or charge it by hand"
	}
	return "it waits for a charger; if that happens often, add one"
}

// powerAlarms lists those of the batteries, and then those of the chargers.
func (c *Coordinator) powerAlarms() (alarms []Notice) {
	for r := range c.roster() {
		if r.power.alarm != nil {
			alarms = append(alarms, *r.power.alarm)
		}
	}
	for _, ch := range c.depot.chargers {
		if ch.alarm != nil {
			alarms = append(alarms, *ch.alarm)
		}
	}
	return alarms
}

func percent(level float64) string { return fmt.Sprintf("%.0f%%", 100*level) }
