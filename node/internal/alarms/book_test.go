package alarms

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func at(seconds int64) Moment {
	return Moment{Time: time.Unix(seconds, 0), Running: time.Duration(seconds) * time.Second, Reports: func(string) bool { return false }}
}

func TestAnAlarmIsKnownByItsSubject(t *testing.T) {
	here, there := &warehouse.Cell{X: 1}, &warehouse.Cell{X: 2}
	for _, c := range []struct {
		before, after fleet.Notice
		same          bool
	}{
		{fleet.Notice{Kind: "robot_silent", Robot: "a", Shelf: "s"}, fleet.Notice{Kind: "robot_missing", Robot: "a"}, true},
		{fleet.Notice{Kind: "robot_silent", Robot: "a"}, fleet.Notice{Kind: "robot_strayed", Robot: "a"}, false},
		{fleet.Notice{Kind: "battery_low", Robot: "a", Message: "9%"}, fleet.Notice{Kind: "battery_low", Robot: "a", Message: "8%"}, true},
		{fleet.Notice{Kind: "job_blocked", Job: 1, Shelf: "s"}, fleet.Notice{Kind: "job_blocked", Job: 2, Shelf: "s"}, false},
		{fleet.Notice{Kind: "charge_failed", Robot: "a", Cell: here}, fleet.Notice{Kind: "charge_failed", Robot: "b", Cell: &warehouse.Cell{X: 1}}, true},
		{fleet.Notice{Kind: "charge_failed", Robot: "a", Cell: here}, fleet.Notice{Kind: "charge_failed", Robot: "a", Cell: there}, false},
		{fleet.Notice{Kind: "contact_possible", Robot: "a", Shelf: "s"}, fleet.Notice{Kind: "contact_possible", Robot: "a", Shelf: "t"}, false},
		{fleet.Notice{Kind: "webhook_failed", Webhook: "one"}, fleet.Notice{Kind: "webhook_failed", Webhook: "two"}, false},
	} {
		b := Open(nil)
		before := b.Review([]fleet.Notice{c.before}, at(1))[0]
		if after := b.Review([]fleet.Notice{c.after}, at(2))[0]; (after.Alarm == before.Alarm) != c.same {
			t.Errorf("%+v and then %+v", before, after)
		}
	}
}

func TestWhatIsSavedIsBoundedAndIsForgottenIfItDoesNotComeBack(t *testing.T) {
	var many []fleet.Notice
	for i := range 2 * keptRecords {
		many = append(many, fleet.Notice{Kind: "shelf_stuck", Shelf: fmt.Sprintf("s%04d", i)})
	}
	b := Open(nil)
	if _, err := b.Acknowledge([]string{b.Review(many, at(1))[len(many)-1].Alarm}, "day", at(2).Time); err != nil {
		t.Fatal(err)
	}
	b = Open(b.Records())
	if b.Review(nil, at(3)); len(b.Records()) != keptRecords || b.Records()[0].AcknowledgedBy != "day" {
		t.Fatalf("%d records, the first %+v", len(b.Records()), b.Records()[0])
	}
	if b.Review(nil, at(200)); len(b.Records()) > 0 {
		t.Errorf("%d records are left", len(b.Records()))
	}
}

func TestEveryAlarmOfTheRunbookHasAdviceAndActionsInThePage(t *testing.T) {
	kindsIn := func(file, before, pattern string) (kinds []string) {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		part, _, _ := strings.Cut(string(text), before)
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(part, -1) {
			kinds = append(kinds, match[1])
		}
		return slices.Sorted(slices.Values(kinds))
	}
	advised := slices.Sorted(maps.Keys(advice))
	listed := kindsIn("../../../docs/operator/runbook.md", "## Warnings", "(?m)^\\| `([a-z_]+)` \\|")
	offered := kindsIn("../../web/assets/remedies.js", "\n};", `(?m)^  ([a-z_]+): `)
	if !slices.Equal(listed, advised) || !slices.Equal(offered, advised) {
		t.Errorf("runbook: %v\nadvice:  %v\npage:    %v", listed, advised, offered)
	}
}
