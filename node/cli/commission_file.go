package cli

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"crest/node/internal/commission"
	"crest/node/internal/settings"
)

// describeFindings writes them as YAML comments. No name that they quote can end a comment's line.
func describeFindings(robot string, report commission.Report) string {
	lines := []string{fmt.Sprintf("crest commission of robot %q", robot)}
	for _, finding := range report.Findings {
		if finding.Failed() {
			lines = append(lines, fmt.Sprintf("FAIL  %-15s %s", finding.Check, finding.Result), fmt.Sprintf("%21s %s", "", finding.Advice))
		} else {
			lines = append(lines, fmt.Sprintf("pass  %-15s %s", finding.Check, finding.Result))
		}
	}
	if !report.Complete {
		lines = append(lines, "Not every trial has run, so there are no settings.")
	} else if !report.Passed() {
		lines = append(lines, "No setting makes up for what has failed. Mend that before the robot works among shelves.")
	}
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintln(&text, "#", strings.Map(func(r rune) rune {
			if !unicode.IsPrint(r) {
				return ' '
			}
			return r
		}, line))
	}
	return text.String()
}

// file has the measured settings, and all others that are not at their defaults, so that it serves by itself.
func (s *commissionSettings) file() string {
	measured := []string{
		"speed", "acceleration", "turn-rate", "turn-acceleration", "lift-time",
		"base-latency", "tolerance", "cmd-timeout", "min-speed", "min-turn-rate",
	}
	tables := map[string]map[string]string{"topics": s.ros.Topics, "start-poses": s.ros.StartPoses}
	defaults := defaultCommissionSettings().driving()
	var text strings.Builder
	for i, setting := range s.driving() {
		value := setting.Get()
		// The clock belongs to where a node runs, and not to the robot.
		if setting.Name == "use-sim-time" || value == defaults[i].Get() && !slices.Contains(measured, setting.Name) {
			continue
		}
		switch setting.Kind {
		case settings.KindTable:
			fmt.Fprintf(&text, "%s:\n", setting.Parameter())
			table := tables[setting.Name]
			for _, key := range slices.Sorted(maps.Keys(table)) {
				fmt.Fprintf(&text, "  %s: %s\n", strconv.Quote(key), strconv.Quote(table[key]))
			}
		case settings.KindText:
			fmt.Fprintf(&text, "%s: %s\n", setting.Parameter(), strconv.Quote(value))
		default:
			fmt.Fprintf(&text, "%s: %s\n", setting.Parameter(), value)
		}
	}
	return text.String()
}
