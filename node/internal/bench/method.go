package bench

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"crest/planner"
	"crest/planner/warehouse"
)

// Method is one way to plan.
type Method struct {
	Framework  planner.Method
	Strategies planner.Strategies
	Improve    time.Duration
}

var baseline = Method{Framework: planner.Decomp}

// paperMethods are the rows of the paper's Tables IV and V.
const paperMethods = "decomp,none,str,ds,gtr,ds+gtr,str+ds+gtr"

// String returns the method's name in a list that ParseMethods reads, and then any time for improvement.
func (m Method) String() string {
	name := strings.ReplaceAll(m.Strategies.String(), ",", "+")
	if m.Framework == planner.Decomp {
		name = "decomp"
	} else if m.Strategies == planner.AllStrategies {
		name = "default"
	}
	if m.Improve > 0 {
		return fmt.Sprintf("%s, improve %v", name, m.Improve)
	}
	return name
}

// ParseMethods reads a comma-separated list of decomp, none, default, paper, and strategies joined by +.
// A method that is named twice counts once.
func ParseMethods(list string) ([]Method, error) {
	var methods []Method
	for word := range strings.SplitSeq(list, ",") {
		named, err := methodsNamed(strings.ToLower(strings.TrimSpace(word)))
		if err != nil {
			return nil, &warehouse.InputError{Reason: fmt.Sprintf(
				"unknown method %q: use decomp, none, default, paper, or some of str, ds, gtr and direct joined by +", word)}
		}
		for _, method := range named {
			if !slices.Contains(methods, method) {
				methods = append(methods, method)
			}
		}
	}
	return methods, nil
}

func methodsNamed(word string) ([]Method, error) {
	switch word {
	case "paper":
		return ParseMethods(paperMethods)
	case "decomp":
		return []Method{baseline}, nil
	case "default":
		return []Method{{Framework: planner.CREST, Strategies: planner.AllStrategies}}, nil
	}
	strategies, err := planner.ParseStrategies(strings.ReplaceAll(word, "+", ","))
	return []Method{{Framework: planner.CREST, Strategies: strategies}}, err
}
