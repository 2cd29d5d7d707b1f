package planner

import (
	"fmt"
	"strings"
	"time"

	"crest/planner/warehouse"
)

// Method is the framework that turns a scenario into a plan.
type Method string

const (
	// CREST is constraint-release execution. It is the default.
	CREST Method = "crest"
	// Decomp is the paper's baseline, MAPF-DECOMP (PP). It ignores the strategies.
	Decomp Method = "decomp"
)

// Strategies is a set of ways to release the constraints of a shelf plan. The empty set is plain CREST.
type Strategies uint8

const (
	// STR is single trajectory replanning.
	STR Strategies = 1 << iota
	// DS is dependency switching.
	DS
	// GTR is group trajectory replanning.
	GTR
	// Direct chooses a shelf's trajectory only when a robot takes it.
	Direct

	// AllStrategies is what the commands use by default.
	AllStrategies = STR | DS | GTR | Direct
)

var strategyNames = [...]string{"str", "ds", "gtr", "direct"}

// ParseStrategies reads "none", or a comma-separated list of str, ds, gtr and direct.
func ParseStrategies(list string) (Strategies, error) {
	if strings.EqualFold(strings.TrimSpace(list), "none") {
		return 0, nil
	}
	var set Strategies
	for word := range strings.SplitSeq(list, ",") {
		var found Strategies
		for bit, name := range strategyNames {
			if strings.EqualFold(strings.TrimSpace(word), name) {
				found = 1 << bit
			}
		}
		if found == 0 {
			return 0, &warehouse.InputError{Reason: fmt.Sprintf("unknown strategy %q: use none, or a list of str, ds, gtr and direct", word)}
		}
		set |= found
	}
	return set, nil
}

// String returns the form that ParseStrategies reads.
func (s Strategies) String() string {
	var names []string
	for bit, name := range strategyNames {
		if s&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	if names == nil {
		return "none"
	}
	return strings.Join(names, ",")
}

// Options steer Solve. The zero value is plain CREST under the paper's rules; start from DefaultOptions.
type Options struct {
	Method     Method
	Strategies Strategies
	Rules      warehouse.Rules
	// LiftSteps is the paper's Δ: the steps that one lift or one place takes.
	LiftSteps int
	// TurnSteps is how long a robot stands for a quarter turn, with its stop and start. A half turn takes half as long
	// again. Unless it is 0, the plan avoids turns as a live fleet does. Every robot starts facing right.
	TurnSteps int
	// Seed fixes the plan, unless Improve is set.
	Seed uint64
	// Improve is the time to spend bettering the first plan.
	Improve time.Duration
	// ShelfPlan, if set, is used in place of stage one.
	ShelfPlan *warehouse.ShelfPlan
	// Progress, if set, is told how much of each phase is done. It is called on the goroutine of Solve.
	Progress func(phase string, done, total int)
}

// DefaultOptions returns CREST with every strategy, under the paper's rules.
func DefaultOptions() Options {
	return Options{Method: CREST, Strategies: AllStrategies, Rules: warehouse.PaperRules}
}
