package gazebo

import (
	"encoding/xml"
	"math"
	"testing"

	"crest/node/internal/gazebofit"
	"crest/planner/warehouse"
)

// part is a sphere or a cylinder, placed within its model.
type part struct {
	name            string
	x, y, z, radius float64
}

// roundParts returns those of a unit and of a shelf.
func roundParts(t *testing.T, pitch float64) (unit, shelf []part) {
	t.Helper()
	scenario := &warehouse.Scenario{
		Floor:   warehouse.NewFloor(2, 1),
		Robots:  []warehouse.Robot{{Name: "r"}},
		Shelves: []warehouse.Shelf{{Name: "s", At: warehouse.Cell{X: 1}}},
	}
	scenario.Floor.Frame.Pitch = pitch
	var sdf struct {
		Models []struct {
			Links []struct {
				Pose   string `xml:"pose"`
				Solids []struct {
					Name     string  `xml:"name,attr"`
					Pose     string  `xml:"pose"`
					Sphere   float64 `xml:"geometry>sphere>radius"`
					Cylinder float64 `xml:"geometry>cylinder>radius"`
				} `xml:"collision"`
			} `xml:"link"`
		} `xml:"world>model"`
	}
	if err := xml.Unmarshal(generate(t, scenario, Harmonic), &sdf); err != nil {
		t.Fatal(err)
	}
	of := func(model int) (parts []part) {
		for _, link := range sdf.Models[model].Links {
			for _, solid := range link.Solids {
				outer, inner := parseNumbers(link.Pose), parseNumbers(solid.Pose)
				if radius := solid.Sphere + solid.Cylinder; radius > 0 {
					parts = append(parts, part{solid.Name, outer[0] + inner[0], outer[1] + inner[1], outer[2] + inner[2], radius})
				}
			}
		}
		if len(parts) == 0 {
			t.Fatal("a model has no round parts")
		}
		return parts
	}
	return of(1), of(2)
}

// A wheel or a caster that stuck out would shove a shelf's foot.
func TestAUnitPassesBetweenAShelfsFeetAtEveryPitch(t *testing.T) {
	const room = 0.07 // of a cell
	for _, pitch := range []float64{smallestPitch, 0.75, 1, largestPitch} {
		unit, shelf := roundParts(t, pitch)
		radius := gazebofit.UnitDiameter / 2 * pitch
		for _, p := range unit {
			if reach := math.Hypot(p.x, p.y) + p.radius; reach > radius+1e-6 {
				t.Errorf("at a pitch of %g m the %s reaches %.3f m, beyond the hull's %.3f m", pitch, p.name, reach, radius)
			}
		}
		for _, p := range shelf {
			if gap := math.Abs(p.y) - p.radius - radius; p.z < 0.3 && gap < room*pitch {
				t.Errorf("at a pitch of %g m the hull passes %.3f m from %s", pitch, gap, p.name)
			}
		}
	}
}
