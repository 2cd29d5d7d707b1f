package gazebo

import (
	"bytes"
	"embed"
	"fmt"
	"text/template"

	"crest/node/internal/gazebofit"
	"crest/node/internal/rosname"
	"crest/planner/warehouse"
)

//go:embed sdf/*.tmpl
var templates embed.FS

// Units and shelves are as wide as the cells demand, but always equally tall. Outside these pitches, in metres,
// their proportions stop being those of a machine that works.
const (
	smallestPitch = 0.5
	largestPitch  = 3.0
)

// World returns the scenario as an SDF world whose frame is the map frame.
// A scenario that Gazebo cannot hold gives a *warehouse.InputError.
func World(scenario *warehouse.Scenario, release Release) ([]byte, error) {
	return WorldWith(Batteries{}, scenario, release)
}

// WorldWith is World for drive units with batteries.
func WorldWith(batteries Batteries, scenario *warehouse.Scenario, release Release) ([]byte, error) {
	names, err := release.dialect()
	if err != nil {
		return nil, err
	}
	if err := rosname.Check(scenario.Robots); err != nil {
		return nil, err
	}
	pitch := scenario.Floor.Frame.Pitch
	if pitch < smallestPitch || pitch > largestPitch {
		return nil, &warehouse.InputError{Reason: fmt.Sprintf(
			"cells are %g m wide, but Gazebo's drive units fit only cells of %g to %g m", pitch, smallestPitch, largestPitch)}
	}
	sdf, err := template.New("").Funcs(vocabulary(names, pitch)).ParseFS(templates, "sdf/*.tmpl")
	if err != nil {
		return nil, fmt.Errorf("reading the SDF templates: %w", err)
	}
	var world bytes.Buffer
	if err := sdf.ExecuteTemplate(&world, "world.tmpl", layOut(scenario, names, batteries)); err != nil {
		return nil, fmt.Errorf("writing the world: %w", err)
	}
	return world.Bytes(), nil
}

// vocabulary is what the templates write with. Widths are given in cells and heights in metres.
func vocabulary(names dialect, pitch float64) template.FuncMap {
	return template.FuncMap{
		"shelfSide":  func() float64 { return gazebofit.ShelfSide },
		"unitRadius": func() float64 { return gazebofit.UnitDiameter / 2 },
		// What rolls or stands on the floor shrinks to fit between a shelf's legs, but cannot grow and still fit under its deck.
		"shrunk": func(size float64) float64 { return size * min(pitch, 1) },
		"funnel": funnel,
		"pin": func(deck float64) string {
			return fmt.Sprintf("<pose>%v</pose>%s", pose{z: deck - pinDrop}, ball(pinRadius))
		},
		"friction": func(mu float64) string {
			return fmt.Sprintf("<surface><friction><ode><mu>%g</mu><mu2>%[1]g</mu2></ode></friction></surface>", mu)
		},
		"system": names.plugin,
		"metres": numbers,
		"cells":  func(width float64) string { return numbers(width * pitch) },
		"list":   func(values ...any) []any { return values },
		"at": func(x, y, z float64) string {
			return fmt.Sprintf("<pose>%v</pose>", pose{x: x * pitch, y: y * pitch, z: z})
		},
		"square": func(side, height float64) string {
			return fmt.Sprintf("<geometry><box><size>%s</size></box></geometry>", numbers(side*pitch, side*pitch, height))
		},
		"disc": func(radius, height float64) string {
			return fmt.Sprintf("<geometry><cylinder><radius>%s</radius><length>%s</length></cylinder></geometry>",
				numbers(radius*pitch), numbers(height))
		},
		"ball":    ball,
		"solid":   func(mass, side, height float64) string { return solid(mass, side*pitch, height) },
		"corners": corners,
		"paint": func(rgb string) string {
			return fmt.Sprintf("<material><ambient>%s 1</ambient><diffuse>%[1]s 1</diffuse></material>", rgb)
		},
	}
}

func ball(radius float64) string {
	return fmt.Sprintf("<geometry><sphere><radius>%s</radius></sphere></geometry>", numbers(radius))
}

// solid is the mass and inertia of a uniform box with a square base.
func solid(mass, side, height float64) string {
	tipping, spinning := mass*(side*side+height*height)/12, mass*side*side/6
	return fmt.Sprintf("<mass>%s</mass><inertia><ixx>%s</ixx><iyy>%[2]s</iyy><izz>%s</izz></inertia>",
		numbers(mass), numbers(tipping), numbers(spinning))
}

type corner struct{ X, Y float64 }

func corners(reach float64) []corner {
	return []corner{{reach, reach}, {-reach, reach}, {-reach, -reach}, {reach, -reach}}
}
