package commission

import (
	"math"
	"slices"
	"time"

	"crest/node/drive"
)

// Finding is the outcome of one check. It fails where no setting makes up for the base.
type Finding struct {
	Check, Result string
	// Advice says what to do about a failure. A check that passes has none.
	Advice string
}

// Failed reports whether the base, or its wiring, must be mended.
func (f Finding) Failed() bool { return f.Advice != "" }

// Report is the findings, and the settings that follow from them.
type Report struct {
	Findings []Finding
	// Complete is true if every trial has run. Until then the settings are not to be used.
	Complete bool
	Limits   drive.Limits
	Hardware drive.Hardware
}

// Passed reports whether the base is fit to drive with the settings.
func (r Report) Passed() bool { return r.Complete && !slices.ContainsFunc(r.Findings, Finding.Failed) }

// Note adds findings about the wiring, while the procedure is Listening. After one that fails, the base is not moved.
func (p *Procedure) Note(findings ...Finding) {
	p.report.Findings = append(p.report.Findings, findings...)
}

// judge records a finding, which has the advice unless ok.
func (p *Procedure) judge(check, result string, ok bool, advice string) {
	if ok {
		advice = ""
	}
	if !p.halted {
		p.report.Findings = append(p.report.Findings, Finding{check, result, advice})
	}
}

func (p *Procedure) pass(check, result string) { p.judge(check, result, true, "") }

func (p *Procedure) fail(check, result, advice string) { p.judge(check, result, false, advice) }

// halt records a failure after which the base must not be moved.
func (p *Procedure) halt(check, result, advice string) {
	p.fail(check, result, advice)
	p.halted = true
}

// capped is the limit to set: the stated one, unless the base falls short of it by more than the error of measuring.
func capped(stated, measured float64) float64 {
	if measured >= 0.95*stated {
		return stated
	}
	return max(math.Floor(100*measured)/100, 0.01)
}

// roundUp rounds up to a multiple of 1/parts.
func roundUp(x, parts float64) float64 { return math.Ceil(x*parts-1e-6) / parts }

// duration rounds seconds up to 10 ms.
func duration(seconds float64) time.Duration {
	return time.Duration(math.Ceil(max(seconds, 0)*100-1e-6)) * 10 * time.Millisecond
}
