// Package commission measures a base on a clear stretch, and finds the settings that suit it.
// It has no I/O and no clock: readings and the time go in, and commands come out.
// Within it lengths are in metres, angles in radians and times in seconds.
package commission

import (
	"iter"
	"time"

	"crest/node/drive"
)

// Surround is how many metres must be clear on every side of the stretch.
const Surround = 1.0

// Setup is what the integrator states.
type Setup struct {
	// Limits are the most that is tried. The settings that come out are never above them.
	Limits   drive.Limits
	Hardware drive.Hardware
	// Stretch is how far the robot may drive ahead from where it stands.
	Stretch float64
	// WheelSeparation only turns a curve into a difference between the wheels.
	WheelSeparation float64
}

// Reading is the latest that the base has reported.
type Reading struct {
	drive.Sensors
	// Poses and Joints count the reports so far.
	Poses, Joints int
}

// Command is what the base should do until the next Step.
type Command struct {
	drive.Command
	// Silent means that nothing at all may be sent.
	Silent bool
}

// Phase is how far a Procedure has come.
type Phase uint8

// The phases. Every Command before Moving is Silent.
const (
	Listening Phase = iota
	AwaitingConfirmation
	Moving
	Done
)

// Procedure commissions one base. It is for one goroutine, and must be stepped until it is Done, or aborted.
//
// Its trials are written as plain sequences, which Step resumes as a coroutine. Once it has halted,
// every wait returns at once and every finding is dropped, so the sequence runs out by itself.
type Procedure struct {
	setup  Setup
	report Report

	phase    Phase
	activity string
	halted   bool
	resume   func() (Command, bool)
	yield    func(Command) bool

	now     float64
	reading Reading
	log     record
	// origin is the start of the stretch, which runs along its yaw.
	origin drive.Pose
	// fastest is the greatest speed commanded since the base last stood.
	fastest float64
	// lifted is true once the lift has been commanded.
	lifted bool

	// reaction is no less than the base's delay, and slow a speed that it obeys.
	reaction, slow float64
	// steady are the periods in which the base stood or crept, where the pose should change evenly.
	steady []period
	// lastRun is the fastest so far.
	lastRun run
	found   figures
}

// figures are what has been measured.
type figures struct {
	noise, yawNoise, jump               float64
	speed, delay, acceleration, braking float64
	turnRate, turnAcceleration          float64
	minSpeed, minTurnRate               float64
	watchdog, curve                     float64
}

// New returns a procedure that begins by Listening.
func New(setup Setup) *Procedure {
	p := &Procedure{setup: setup, report: Report{Limits: setup.Limits, Hardware: setup.Hardware}, reaction: 1}
	p.resume, _ = iter.Pull(func(yield func(Command) bool) {
		p.yield = yield
		p.run()
	})
	return p
}

func (p *Procedure) run() {
	p.survey()
	if !p.halted {
		p.phase = AwaitingConfirmation
	}
	for p.phase == AwaitingConfirmation && p.tick(Command{Silent: true}) {
	}
	if p.halted {
		return
	}
	p.origin = p.reading.Pose
	for _, trial := range []struct {
		activity string
		run      func()
	}{
		{"nudging the base, to check signs and units", p.checkDirections},
		{"turning, to measure the turn and the turntable", p.measureTurning},
		{"driving to and fro, to measure delay and braking", p.measureDriving},
		{"sending nothing for a moment, to measure the watchdog", p.measureWatchdog},
		{"creeping, to measure the deadbands", p.measureDeadbands},
		{"driving back to the start", p.goHome},
		{"raising and lowering the lift", p.measureLift},
		{"judging the pose", p.judgePose},
	} {
		if p.halted {
			return
		}
		p.activity = trial.activity
		trial.run()
	}
	p.report.Complete = !p.halted
}

// Step takes the time since the last Step and the latest reading.
func (p *Procedure) Step(dt time.Duration, reading Reading) Command {
	if p.phase == Done {
		return p.Parting()
	}
	p.now += dt.Seconds()
	p.log.add(p.now, p.reading, reading)
	p.reading = reading
	if p.phase == Moving {
		p.watch()
	}
	return p.advance()
}

func (p *Procedure) advance() Command {
	command, more := p.resume()
	if !more {
		p.phase = Done
		return p.Parting()
	}
	return command
}

// Confirm is a person's word that the stretch is clear. It counts only while the procedure awaits it.
func (p *Procedure) Confirm() {
	if p.phase == AwaitingConfirmation {
		p.phase = Moving
	}
}

// Abort ends the procedure with a failed finding, unless it is Done.
func (p *Procedure) Abort(result, advice string) {
	if p.phase != Done {
		p.halt("run", result, advice)
		p.advance()
	}
}

// Parting is the command to leave the base with: it stands, and a lift that was raised comes down.
// It is Silent if the base was never commanded.
func (p *Procedure) Parting() Command {
	return Command{Command: drive.Command{SetLift: p.lifted}, Silent: p.activity == ""}
}

// Phase is how far the procedure has come.
func (p *Procedure) Phase() Phase { return p.phase }

// Activity says what the base is being made to do. It is empty before Moving.
func (p *Procedure) Activity() string { return p.activity }

// Report is what has been found so far.
func (p *Procedure) Report() Report { return p.report }

// tick gives one command and waits for the next Step. It returns false once the procedure has halted.
func (p *Procedure) tick(command Command) bool {
	p.fastest = max(p.fastest, command.Linear, -command.Linear)
	return !p.halted && p.yield(command) && !p.halted
}

// hold keeps to a command for some seconds or until done, which may be nil. It reports whether done ended it.
func (p *Procedure) hold(command Command, seconds float64, done func() bool) bool {
	for end := p.now + seconds; p.now < end && p.tick(command); {
		if done != nil && done() {
			return true
		}
	}
	return false
}
