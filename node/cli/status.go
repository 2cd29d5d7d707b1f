package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/fleet"
	"crest/node/internal/client"
	"crest/node/internal/service"
)

// listedProblems is how many robots, alarms or blocked shelves a summary names.
const listedProblems = 10

func newStatusCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:   "status",
		Short: "Show what a running node is doing",
		Example: `  crest status
  crest status --server https://fleet.example:8443 --token-file token --json`,
		Args: arguments(),
	}, func(node *remote, _ []string) error {
		state, err := node.State(node.cmd.Context())
		if err != nil {
			return err
		}
		return node.print(state, describeState(state))
	})
}

func newPauseCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:   "pause",
		Short: "Bring a running node's robots to a stop",
		Long: `Pause asks every robot to stop on the next cell where it can. The pause outlasts a restart of the node.

It is not an emergency stop: a robot that does not hear it drives to the end of its clearance.`,
		Example: "  crest pause",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		if err := node.Pause(node.cmd.Context()); err != nil {
			return err
		}
		return node.print(map[string]bool{"paused": true}, "paused")
	})
}

func newResumeCommand() *cobra.Command {
	return onNode(&cobra.Command{
		Use:     "resume",
		Short:   "End a pause",
		Example: "  crest resume",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		if err := node.Resume(node.cmd.Context()); err != nil {
			return err
		}
		return node.print(map[string]bool{"paused": false}, "resumed")
	})
}

func describeState(state client.State) string {
	totals, planning, clearance := state.Totals, state.Latency.Planning, state.Latency.Clearance
	lines := []string{
		"fleet:   " + describeActivity(state.View),
		"robots:  " + countRobots(state.Robots),
		fmt.Sprintf("shelves: %d in all, %d to move, %d blocked; %d delivered since the node started",
			len(state.Shelves), totals.Pending, totals.Blocked, totals.Delivered),
		fmt.Sprintf("latency: p99 %.1f ms for a planning round, %.1f ms from report to clearance", planning.P99, clearance.P99),
	}
	if len(state.Closed) > 0 {
		lines = append(lines, fmt.Sprintf("closed:  %d cells", len(state.Closed)))
	}
	lines = append(lines, describeStations(state.Stations)...)
	lines = append(lines, describeCharging(state.View)...)
	lines = append(lines, describeOpenJobs(state.Jobs)...)
	var missing, alarms, uninspected []string
	told := map[string]bool{}
	for _, robot := range state.Robots {
		if robot.State == fleet.RobotMissing {
			missing = append(missing, robot.Name+": "+robot.Detail)
		}
	}
	for _, alarm := range state.Alarms {
		if alarm.Kind == "contact_possible" && alarm.Shelf != "" {
			uninspected = append(uninspected, alarm.Shelf)
		}
		// The shelves of one contact share its message.
		if !told[alarm.Message] {
			told[alarm.Message], alarms = true, append(alarms, alarm.Message)
		}
	}
	return strings.Join(lines, "\n") + listSome("missing: ", missing) + listSome("alarm:   ", alarms) + listSome("inspect: ", uninspected)
}

func describeStations(stations []fleet.StationView) (lines []string) {
	for _, s := range stations[:min(len(stations), listedProblems)] {
		line := fmt.Sprintf("station: %s is %s, with %d in its queue and %d due", s.Name, stationState(s), len(s.Queue), s.Due)
		if s.Shelf != "" {
			line += fmt.Sprintf("; it has presented %s of job %d for %.0f s", s.Shelf, s.Job, s.Seconds)
		}
		lines = append(lines, service.Printable(line))
	}
	if len(stations) > listedProblems {
		lines = append(lines, fmt.Sprintf("station: and %d more; see crest station list", len(stations)-listedProblems))
	}
	return lines
}

func describeCharging(view fleet.View) (lines []string) {
	reporting := slices.DeleteFunc(slices.Clone(view.Robots), func(r fleet.RobotView) bool { return r.Battery == nil || r.State == fleet.RobotRemoved })
	if len(reporting) > 0 {
		lowest, sum := slices.MinFunc(reporting, func(a, b fleet.RobotView) int { return cmp.Compare(*a.Battery, *b.Battery) }), 0.0
		for _, robot := range reporting {
			sum += *robot.Battery
		}
		lines = append(lines, fmt.Sprintf("battery: %.0f%% on average, and the lowest is %s with %.0f%%",
			100*sum/float64(len(reporting)), service.Printable(lowest.Name), 100**lowest.Battery))
	}
	if len(view.Chargers) == 0 {
		return lines
	}
	counts, line := map[fleet.ChargerState]int{}, fmt.Sprintf("charger: %d in all", len(view.Chargers))
	for _, charger := range view.Chargers {
		counts[charger.State]++
	}
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		line += fmt.Sprintf(", %d %s", counts[state], state)
	}
	return append(lines, line)
}

// describeOpenJobs names only the first of those that are queued, as there may be thousands.
func describeOpenJobs(jobs []fleet.JobView) (lines []string) {
	queued := 0
	for _, job := range jobs {
		if job.State == fleet.JobQueued {
			if queued++; queued > listedProblems {
				continue
			}
		}
		if !hasEnded(job) {
			lines = append(lines, describeJob(job))
		}
	}
	if queued > listedProblems {
		lines = append(lines, fmt.Sprintf("and %d more queued; see crest job list", queued-listedProblems))
	}
	return lines
}

func describeActivity(view fleet.View) string {
	switch {
	case awaitsWord(&view):
		return "waiting for a person's word"
	case view.Paused:
		return "paused"
	case !view.Ready:
		return "waiting for robots"
	case view.Totals.Pending > view.Totals.Blocked:
		return "running"
	case view.Totals.Blocked > 0 || slices.ContainsFunc(view.Jobs, func(job fleet.JobView) bool { return job.State == fleet.JobBlocked }):
		return "blocked"
	}
	return "idle"
}

func countRobots(robots []fleet.RobotView) string {
	counts := map[fleet.RobotState]int{}
	for _, robot := range robots {
		counts[robot.State]++
	}
	parts := []string{fmt.Sprintf("%d in all", len(robots))}
	for _, state := range fleet.RobotStates() {
		if counts[state] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[state], strings.ReplaceAll(string(state), "_", " ")))
		}
	}
	return strings.Join(parts, ", ")
}

// listSome starts a new line for each of the first few items.
func listSome(prefix string, items []string) string {
	var text strings.Builder
	for _, item := range items[:min(len(items), listedProblems)] {
		text.WriteString("\n" + prefix + service.Printable(item))
	}
	if len(items) > listedProblems {
		fmt.Fprintf(&text, "\n%sand %d more", prefix, len(items)-listedProblems)
	}
	return text.String()
}
