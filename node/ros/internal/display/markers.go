// Package display draws a fleet for RViz and for diagnostics. It needs no ROS.
package display

import (
	"fmt"
	"math"
	"slices"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/ros/internal/msg"
	"crest/planner/warehouse"
)

// Colours that stay apart without colour vision.
var (
	grey   = msg.Color{R: 0.6, G: 0.6, B: 0.6, A: 1}
	blue   = msg.Color{R: 0, G: 0.45, B: 0.7, A: 1}
	sky    = msg.Color{R: 0.34, G: 0.71, B: 0.91, A: 1}
	green  = msg.Color{R: 0, G: 0.62, B: 0.45, A: 1}
	orange = msg.Color{R: 0.9, G: 0.62, B: 0, A: 1}
	red    = msg.Color{R: 0.84, G: 0.37, B: 0, A: 1}
	black  = msg.Color{A: 1}
)

func corner(floor *warehouse.Floor) msg.Pose {
	return msg.PoseOf(drive.Pose{X: floor.Frame.X, Y: floor.Frame.Y, Yaw: floor.Frame.Yaw})
}

// Grid is the floor as a map: 100 for a wall and 0 for open floor.
func Grid(header msg.Header, floor *warehouse.Floor) *msg.OccupancyGrid {
	grid := &msg.OccupancyGrid{Header: header}
	grid.Info.Resolution, grid.Info.Origin = float32(floor.Frame.Pitch), corner(floor)
	grid.Info.Width, grid.Info.Height = uint32(floor.Width()), uint32(floor.Height())
	for y := floor.Height() - 1; y >= 0; y-- {
		for x := range floor.Width() {
			var occupancy int8
			if !floor.IsOpen(warehouse.Cell{X: x, Y: y}) {
				occupancy = 100
			}
			grid.Data = append(grid.Data, occupancy)
		}
	}
	return grid
}

// Path is a trajectory's route, with each pose facing the way that it is reached.
func Path(header msg.Header, trajectory drive.Trajectory) *msg.Path {
	path := &msg.Path{Header: header}
	var pose drive.Pose
	for i, waypoint := range trajectory.Waypoints {
		if i > 0 && waypoint.Action == drive.Move {
			pose.Yaw = math.Atan2(waypoint.Y-pose.Y, waypoint.X-pose.X)
		}
		pose.X, pose.Y = waypoint.X, waypoint.Y
		due := msg.Header{Stamp: msg.TimeOf(header.Stamp.Duration() + waypoint.Expected), FrameID: header.FrameID}
		path.Poses = append(path.Poses, msg.PoseStamped{Header: due, Pose: msg.PoseOf(pose)})
	}
	return path
}

// layer is one marker of many like things. It lies in the floor's axes, so that its cubes line up with the cells.
type layer struct {
	msg.Marker
	floor *warehouse.Floor
	// height, like the sizes given to newLayer, is in cells.
	height float64
}

func newLayer(header msg.Header, floor *warehouse.Floor, name string, kind int32, width, thickness, height float64) *layer {
	pitch := floor.Frame.Pitch
	scale := msg.Point{X: width * pitch, Y: width * pitch, Z: thickness * pitch}
	marker := msg.Marker{Header: header, NS: name, Type: kind, Action: msg.MarkerDelete, Pose: corner(floor), Scale: scale, Color: grey}
	return &layer{marker, floor, height}
}

func (l *layer) add(column, row float64, color msg.Color) {
	pitch := l.floor.Frame.Pitch
	point := msg.Point{X: (column + 0.5) * pitch, Y: (float64(l.floor.Height()) - row - 0.5) * pitch, Z: l.height * pitch}
	l.Action, l.Points, l.Colors = msg.MarkerAdd, append(l.Points, point), append(l.Colors, color)
}

func (l *layer) addCells(color msg.Color, cells ...warehouse.Cell) {
	for _, cell := range cells {
		l.add(float64(cell.X), float64(cell.Y), color)
	}
}

// Markers draws a view. A layer with nothing in it is deleted. named is the most robots that an earlier drawing had.
func Markers(header msg.Header, floor *warehouse.Floor, view *fleet.View, named int) *msg.MarkerArray {
	shelves := newLayer(header, floor, "shelves", msg.MarkerCubeList, 0.7, 0.4, 0.55)
	goals := newLayer(header, floor, "goals", msg.MarkerCubeList, 0.3, 0.01, 0.03)
	closed := newLayer(header, floor, "closed", msg.MarkerCubeList, 1, 0.01, 0.02)
	clearances := newLayer(header, floor, "clearances", msg.MarkerCubeList, 0.96, 0.01, 0.01)
	robots := newLayer(header, floor, "robots", msg.MarkerSphereList, 0.8, 0.3, 0.15)
	headings := newLayer(header, floor, "headings", msg.MarkerLineList, 0.06, 0, 0.31)
	var names []msg.Marker

	carriers := map[string]*fleet.RobotView{}
	for i := range view.Robots {
		robot := &view.Robots[i]
		carriers[robot.Name] = robot
		names = append(names, name(header, floor, int32(i), robot))
		if robot.State == fleet.RobotRemoved {
			continue
		}
		robots.add(robot.X, robot.Y, []msg.Color{blue, orange, red, grey}[level(robot.State)])
		headings.add(robot.X, robot.Y, black)
		headings.add(robot.X+0.45*math.Cos(robot.Yaw), robot.Y-0.45*math.Sin(robot.Yaw), black)
		clearances.addCells(sky, robot.Route[:min(robot.Cleared, len(robot.Route))]...)
	}
	for id := len(names); id < named; id++ {
		names = append(names, msg.Marker{Header: header, NS: "names", ID: int32(id), Action: msg.MarkerDelete})
	}
	for _, shelf := range view.Shelves {
		if carrier := carriers[shelf.Robot]; carrier != nil {
			shelves.add(carrier.X, carrier.Y, shelfColor(shelf.State))
		} else {
			shelves.addCells(shelfColor(shelf.State), shelf.At)
		}
		if shelf.At != shelf.Goal {
			goals.addCells(green, shelf.Goal)
		}
	}
	closed.addCells(red, view.Closed...)
	layers := []msg.Marker{shelves.Marker, goals.Marker, closed.Marker, clearances.Marker, robots.Marker, headings.Marker}
	return &msg.MarkerArray{Markers: slices.Concat(layers, names, bays(header, floor, view))}
}

func name(header msg.Header, floor *warehouse.Floor, id int32, robot *fleet.RobotView) msg.Marker {
	marker := msg.Marker{
		Header: header, NS: "names", ID: id, Type: msg.MarkerText, Text: robot.Name, Color: black,
		Pose: msg.PoseOf(msg.RobotPose(floor, robot)), Scale: msg.Point{Z: 0.3 * floor.Frame.Pitch},
	}
	marker.Pose.Position.Z = floor.Frame.Pitch
	if robot.Battery != nil {
		marker.Text += fmt.Sprintf(" %.0f%%", 100**robot.Battery)
	}
	if robot.State == fleet.RobotRemoved {
		marker.Action = msg.MarkerDelete
	}
	return marker
}

func shelfColor(state fleet.ShelfState) msg.Color {
	switch state {
	case fleet.ShelfPending:
		return orange
	case fleet.ShelfCarried:
		return blue
	case fleet.ShelfDelivered:
		return green
	case fleet.ShelfBlocked:
		return red
	}
	return grey
}
