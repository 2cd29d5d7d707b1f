package rosname

import (
	"regexp"
	"strings"
	"testing"

	"crest/planner/warehouse"
)

func TestNamespace(t *testing.T) {
	for name, want := range map[string]string{
		"r0": "r0", "Unit_A": "Unit_A", "agv-7": "agv_7", "0001": "robot_0001", "_x": "robot_x",
		"/dock 2 / b/": "dock_2_b", "kö": "ku00f6", "甲": "u7532", "": "robot_",
	} {
		if got := Namespace(name); got != want {
			t.Errorf("Namespace(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestLongNamesStayApart(t *testing.T) {
	stem := strings.Repeat("x", 300)
	if a, b := Namespace(stem+"a"), Namespace(stem+"b"); a == b {
		t.Errorf("both became %q", a)
	}
}

func FuzzNamespaceIsLegal(f *testing.F) {
	for _, seed := range []string{"-", "9", "~/{x}", "\xff\x00", strings.Repeat("é", 200)} {
		f.Add(seed)
	}
	legal := regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,63}$`)
	f.Fuzz(func(t *testing.T, name string) {
		if got := Namespace(name); !legal.MatchString(got) {
			t.Errorf("Namespace(%q) = %q", name, got)
		}
	})
}

func TestCheckNamesBothRobots(t *testing.T) {
	robots := []warehouse.Robot{{Name: "agv-7"}, {Name: "agv-8"}, {Name: "agv_7", Source: "site.yaml:9"}}
	if err := Check(robots[:2]); err != nil {
		t.Fatal(err)
	}
	err := Check(robots)
	for _, want := range []string{"site.yaml:9", `"agv-7" and "agv_7"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v does not say %s", err, want)
		}
	}
}
