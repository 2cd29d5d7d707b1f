package warehouse

import "math"

// Frame places a floor in the map frame, the way a Nav2 map does.
type Frame struct {
	// Pitch is the width of a cell in metres.
	Pitch float64 `json:"pitch"`
	// X and Y are the floor's bottom-left corner in metres.
	X float64 `json:"x"`
	Y float64 `json:"y"`
	// Yaw turns the floor anticlockwise about that corner, in radians.
	Yaw float64 `json:"yaw"`
}

// Centre returns the centre of c in the map frame, in metres.
func (f *Floor) Centre(c Cell) (x, y float64) {
	right := (float64(c.X) + 0.5) * f.Frame.Pitch
	up := (float64(f.height-c.Y) - 0.5) * f.Frame.Pitch
	sin, cos := math.Sincos(f.Frame.Yaw)
	return f.Frame.X + right*cos - up*sin, f.Frame.Y + right*sin + up*cos
}

// Locate is the inverse of Centre: it returns a fractional column and row, whole at a cell's centre.
func (f *Floor) Locate(x, y float64) (column, row float64) {
	sin, cos := math.Sincos(f.Frame.Yaw)
	x, y = x-f.Frame.X, y-f.Frame.Y
	right, up := x*cos+y*sin, y*cos-x*sin
	return right/f.Frame.Pitch - 0.5, float64(f.height) - 0.5 - up/f.Frame.Pitch
}
