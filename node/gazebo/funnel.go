package gazebo

import "math"

// A shelf's pin is a ball under the middle of its deck. These are in metres and radians at any pitch, as the lift's stroke is.
const (
	pinRadius = 0.02
	// pinDrop is how far the ball's centre hangs below the deck.
	pinDrop = 0.005
	// funnelPlay leaves the weight to the pads, and funnelRim keeps the rim that far below them.
	funnelPlay, funnelRim = 0.0003, 0.002
	funnelSlope           = 0.6
	funnelSheet           = 0.006
)

// funnel returns the four sides of a pyramid that stands on its tip, with the top of the pads as the origin.
// It centres a ball however the turntable stands, and is made of boxes since those give steady contacts.
func funnel() (sides []box) {
	sin, cos := math.Sincos(funnelSlope)
	depth := pinDrop + pinRadius/cos + funnelPlay
	length := (depth - funnelRim) / sin
	// The middle of a sheet lies half its thickness below the middle of its face.
	out, up := (length*cos+funnelSheet*sin)/2, (length*sin-funnelSheet*cos)/2-depth
	for quarter := range 4 {
		yaw := float64(quarter) * math.Pi / 2
		sides = append(sides, box{
			Pose:   pose{x: out * math.Cos(yaw), y: out * math.Sin(yaw), z: up, pitch: -funnelSlope, yaw: yaw},
			Length: length, Width: 2 * length * cos, Height: funnelSheet,
		})
	}
	return sides
}
