package gazebo

import (
	"fmt"
	"math"

	"crest/node/internal/rosname"
	"crest/planner/warehouse"
)

const (
	wallHeight   = 1.2
	borderHeight = 0.15 // low enough to see over
	cameraTilt   = 0.9  // radians below the horizon
)

// scene is a scenario laid out in metres, for the templates.
type scene struct {
	// Window is the element that places a GUI plugin.
	Window string
	// Ground is the floor's centre and extent. Walls and marks are relative to that centre.
	Ground       box
	Walls        []box
	Homes, Goals []pose
	Chargers     []pose
	Units        []unit
	Shelves      []shelf
	Camera       pose
	// Pickers are the marks at those edges of the stations at which people stand.
	Stations, Queues, Pickers []pose
}

// pose prints as SDF's six numbers. Nothing in the world is rolled.
type pose struct{ x, y, z, pitch, yaw float64 }

func (p pose) String() string { return numbers(p.x, p.y, p.z, 0, p.pitch, p.yaw) }

type box struct {
	Pose                  pose
	Length, Width, Height float64
}

// Shape is the pose and geometry of a collision or a visual.
func (b box) Shape() string {
	return fmt.Sprintf("<pose>%v</pose><geometry><box><size>%s</size></box></geometry>", b.Pose, numbers(b.Length, b.Width, b.Height))
}

type unit struct {
	Model, Namespace string
	Pose             pose
	// Battery is nil if it has none.
	Battery *battery
	name    string
}

// Topic is one of the unit's Gazebo topics.
func (u unit) Topic(topic string) string { return unitTopic(u.name, topic) }

type shelf struct {
	Model string
	Pose  pose
	Moves bool
}

func layOut(scenario *warehouse.Scenario, names dialect, batteries Batteries) scene {
	floor := scenario.Floor
	s := scene{Window: names.window, Ground: ground(floor)}
	s.Camera = camera(s.Ground)
	for _, wall := range wallBlocks(floor) {
		s.Walls = append(s.Walls, onGround(floor, wall, wallHeight))
	}
	for _, edge := range border(floor) {
		s.Walls = append(s.Walls, onGround(floor, edge, borderHeight))
	}
	for _, robot := range scenario.Robots {
		if robot.Home != nil {
			s.Homes = append(s.Homes, mark(floor, *robot.Home))
		} else if !floor.HasParking() {
			s.Homes = append(s.Homes, mark(floor, robot.At))
		}
		s.Units = append(s.Units, unit{
			Model: unitModel(robot.Name), Namespace: rosname.Namespace(robot.Name), Pose: inMap(floor, robot.At), name: robot.Name,
			Battery: batteries.inGazebo(names),
		})
	}
	for _, charger := range floor.Markings().Chargers {
		s.Chargers = append(s.Chargers, mark(floor, charger.At))
	}
	for _, each := range scenario.Shelves {
		moves := each.Goal() != each.At
		if moves {
			s.Goals = append(s.Goals, mark(floor, each.Goal()))
		}
		stands := inMap(floor, each.At)
		stands.yaw += yawOf(each.Facing)
		s.Shelves = append(s.Shelves, shelf{Model: shelfModel(each.Name), Pose: stands, Moves: moves || each.Area != ""})
	}
	s.markStations(floor)
	return s
}

func (s *scene) markStations(floor *warehouse.Floor) {
	for _, station := range floor.Markings().Stations {
		s.Stations = append(s.Stations, mark(floor, station.At))
		for _, cell := range station.Queue {
			s.Queues = append(s.Queues, mark(floor, cell))
		}
		edge := mark(floor, station.At)
		edge.yaw = yawOf(floor.PickerAt(&station))
		edge.x += 0.4 * floor.Frame.Pitch * math.Cos(edge.yaw)
		edge.y += 0.4 * floor.Frame.Pitch * math.Sin(edge.yaw)
		s.Pickers = append(s.Pickers, edge)
	}
}

func yawOf(side warehouse.Side) float64 { return float64(side.Quarters()) * math.Pi / 2 }

// inMap is the centre of a cell in the world, which is the map frame, facing along the rows.
func inMap(floor *warehouse.Floor, cell warehouse.Cell) pose {
	x, y := floor.Centre(cell)
	return pose{x: x, y: y, yaw: floor.Frame.Yaw}
}

func ground(floor *warehouse.Floor) box {
	first := inMap(floor, warehouse.Cell{})
	last := inMap(floor, warehouse.Cell{X: floor.Width() - 1, Y: floor.Height() - 1})
	return box{
		Pose:   pose{x: (first.x + last.x) / 2, y: (first.y + last.y) / 2, yaw: floor.Frame.Yaw},
		Length: float64(floor.Width()) * floor.Frame.Pitch,
		Width:  float64(floor.Height()) * floor.Frame.Pitch,
	}
}

// onGround stands a block on the floor, relative to the floor's centre.
func onGround(floor *warehouse.Floor, b block, height float64) box {
	pitch := floor.Frame.Pitch
	right := float64(2*b.corner.X+b.width-floor.Width()) / 2
	down := float64(2*b.corner.Y+b.height-floor.Height()) / 2
	return box{
		Pose:   pose{x: right * pitch, y: -down * pitch, z: height / 2},
		Length: float64(b.width) * pitch, Width: float64(b.height) * pitch, Height: height,
	}
}

// mark is where paint on a cell goes.
func mark(floor *warehouse.Floor, cell warehouse.Cell) pose {
	return onGround(floor, block{corner: cell, width: 1, height: 1}, 0).Pose
}

// camera looks at the floor's centre from beyond its bottom edge, so that rows and columns lie as in the scenario.
func camera(ground box) pose {
	distance := 2 + max(0.8*ground.Length, ground.Width)
	yaw := ground.Pose.yaw + math.Pi/2
	back := distance * math.Cos(cameraTilt)
	return pose{
		x: ground.Pose.x - back*math.Cos(yaw), y: ground.Pose.y - back*math.Sin(yaw), z: distance * math.Sin(cameraTilt),
		pitch: cameraTilt, yaw: yaw,
	}
}

// numbers prints lengths and angles to a millionth, without the noise of binary fractions.
func numbers(values ...float64) string {
	var text []byte
	for _, value := range values {
		text = fmt.Append(text, " ", math.Round(value*1e6)/1e6+0) // adding 0 turns -0 into 0
	}
	return string(text[1:])
}
