package picksite

import (
	"errors"
	"fmt"
	"testing"

	"crest/planner"
)

func TestSitesAreWellFormedAndHaveTheSizesThatTheDocsGive(t *testing.T) {
	for robots, want := range map[int]string{
		1: "62 28 550 8 20", 32: "62 28 550 8 20", 50: "62 34 673 8 22", 100: "82 49 1414 14 31", 200: "107 70 2815 20 43",
	} {
		for _, lanes := range []bool{true, false} {
			site, err := New(robots, lanes, 1)
			if err := errors.Join(err, planner.Check(site)); err != nil {
				t.Fatalf("%d robots: %v", robots, err)
			}
			m := site.Floor.Markings()
			got := fmt.Sprint(site.Floor.Width(), site.Floor.Height(), len(site.Shelves), len(m.Stations), len(m.Lanes))
			if len(site.Robots) != robots || lanes && got != want || !lanes && len(m.Lanes) > 0 {
				t.Errorf("%d robots, lanes %v: width, height, shelves, stations and lanes are %s, want %s", robots, lanes, got, want)
			}
		}
	}
}
