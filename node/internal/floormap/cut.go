package floormap

import (
	"math"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// slack, in cells, keeps rounding from making a pixel overlap a cell that it only touches.
const slack = 1e-6

// lay cuts a map into whole cells. A cell is floor if every pixel that it overlaps is free, and none of the mask's is occupied.
func (o *occupancy) lay(d document.Decoder, mask *occupancy, options Options) (m *Map, err error) {
	m = &Map{Shift: options.Shift}
	frame := o.gridFrame(options)
	if m.Floor, err = o.blank(frame); err != nil {
		return nil, err
	}
	if options.BestShift && options.Origin == nil {
		options.Shift = o.bestShift(mask, options)
		m.Shift, frame = options.Shift, o.gridFrame(options)
		if m.Floor, err = o.blank(frame); err != nil {
			return nil, err
		}
	}
	o.wallIn(m.Floor, o.freeThresh)
	if mask != nil {
		if err := mask.keepOut(d, m.Floor); err != nil {
			return nil, err
		}
	}
	if !o.mayHideUnseen() {
		return m, nil
	}
	seen := clone(m.Floor)
	o.block(seen, o.notFree(seenThresh))
	if open := countOpen(m.Floor); countOpen(seen) < open {
		m.Seen = seen
		d.Warnf(o.place, "%d of the %d open cells may be space that the robot never saw: free_thresh is %g, which makes its grey free; with free_thresh: %g they are walls",
			open-countOpen(seen), open, o.freeThresh, seenThresh)
	}
	return m, nil
}

// gridFrame places the grid so that its corner is the first one at or beyond the map's left and bottom.
func (o *occupancy) gridFrame(options Options) warehouse.Frame {
	if options.Origin != nil {
		frame := *options.Origin
		frame.Pitch = options.Pitch
		return frame
	}
	frame := warehouse.Frame{Pitch: options.Pitch, X: o.frame.X, Y: o.frame.Y, Yaw: o.frame.Yaw + options.Turn}
	least, _ := o.bounds(frame)
	var corner [2]float64
	for axis, shift := range options.Shift {
		corner[axis] = shift + math.Ceil(least[axis]-shift/frame.Pitch-slack)*frame.Pitch
	}
	if corner != [2]float64{} {
		// The frame is written to a file, where people read it.
		sin, cos := math.Sincos(frame.Yaw)
		frame.X, frame.Y = tidy(frame.X+corner[0]*cos-corner[1]*sin), tidy(frame.Y+corner[0]*sin+corner[1]*cos)
	}
	return frame
}

// tidy rounds to a nanometre, and gives 0 for -0.
func tidy(metres float64) float64 { return math.Round(metres*1e9)/1e9 + 0 }

// bounds returns the map's extent along the axes of a frame, in its cells.
func (o *occupancy) bounds(frame warehouse.Frame) (least, most [2]float64) {
	least, most = [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	convert := converter(o.frame, frame)
	for _, corner := range [][2]int{{0, 0}, {o.width, 0}, {0, o.height}, {o.width, o.height}} {
		right, up := convert(float64(corner[0]), float64(corner[1]))
		least, most = [2]float64{min(least[0], right), min(least[1], up)}, [2]float64{max(most[0], right), max(most[1], up)}
	}
	return least, most
}

// converter takes a point from one frame to another. Each counts its own cells, rightwards and upwards from its corner.
func converter(from, to warehouse.Frame) func(right, up float64) (float64, float64) {
	sin, cos := math.Sincos(to.Yaw)
	x, y := (from.X-to.X)/to.Pitch, (from.Y-to.Y)/to.Pitch
	x, y = x*cos+y*sin, y*cos-x*sin
	sin, cos = math.Sincos(from.Yaw - to.Yaw)
	sin, cos = sin*from.Pitch/to.Pitch, cos*from.Pitch/to.Pitch
	return func(right, up float64) (float64, float64) { return x + right*cos - up*sin, y + right*sin + up*cos }
}

// blank makes an open floor that reaches from a frame's corner as far as the map does.
func (o *occupancy) blank(frame warehouse.Frame) (*warehouse.Floor, error) {
	_, most := o.bounds(frame)
	width, height := int(min(most[0]+slack, math.MaxInt32)), int(min(most[1]+slack, math.MaxInt32))
	if mapWidth, mapHeight := float64(o.width)*o.frame.Pitch, float64(o.height)*o.frame.Pitch; width <= 0 || height <= 0 {
		if min(mapWidth, mapHeight) < frame.Pitch {
			return nil, o.place.Errorf("the map is %.4g x %.4g m, too small for a pitch of %g m", mapWidth, mapHeight, frame.Pitch)
		}
		return nil, o.place.Errorf("no whole cell lies on the map, whose corner is at %g, %g, when the floor's is at %g, %g", o.frame.X, o.frame.Y, frame.X, frame.Y)
	}
	floor, err := NewFloor(o.place, width, height)
	if err == nil {
		floor.Frame = frame
	}
	return floor, err
}

// wallIn makes a wall of every cell that is not wholly on free pixels.
func (o *occupancy) wallIn(floor *warehouse.Floor, freeThresh float64) {
	convert, margin := converter(floor.Frame, o.frame), 2*slack*floor.Frame.Pitch/o.frame.Pitch
	for y := range floor.Height() {
		for x := range floor.Width() {
			for corner := range 4 {
				right, up := convert(float64(x+corner%2), float64(floor.Height()-y-corner/2))
				if min(right, up, float64(o.width)-right, float64(o.height)-up) < -margin {
					floor.SetWall(warehouse.Cell{X: x, Y: y}, true)
				}
			}
		}
	}
	o.block(floor, o.notFree(freeThresh))
}

// block makes a wall of every cell that one of the chosen pixels may overlap.
func (o *occupancy) block(floor *warehouse.Floor, chosen func(x, y int) bool) {
	convert := converter(o.frame, floor.Frame)
	sin, cos := math.Sincos(o.frame.Yaw - floor.Frame.Yaw)
	reach := 0.5 + o.frame.Pitch/floor.Frame.Pitch*(math.Abs(sin)+math.Abs(cos))/2 - slack
	for y := range o.height {
		for x := range o.width {
			if !chosen(x, y) {
				continue
			}
			right, up := convert(float64(x)+0.5, float64(o.height-y)-0.5)
			left, last := span(right-0.5, reach, floor.Width())
			top, bottom := span(float64(floor.Height())-0.5-up, reach, floor.Height())
			for row := top; row <= bottom; row++ {
				for column := left; column <= last; column++ {
					floor.SetWall(warehouse.Cell{X: column, Y: row}, true)
				}
			}
		}
	}
}

// span returns the first and the last of count cells whose centres are within reach of a position.
func span(position, reach float64, count int) (first, last int) {
	return max(0, int(math.Ceil(position-reach))), min(count-1, int(math.Floor(position+reach)))
}

// keepOut applies a mask, and speaks up if it closes all or nothing, as neither is likely to be meant.
func (o *occupancy) keepOut(d document.Decoder, floor *warehouse.Floor) error {
	before := countOpen(floor)
	o.block(floor, o.isOccupied)
	switch after := countOpen(floor); {
	case before == 0:
	case after == 0:
		return o.place.Errorf("the keep-out mask covers the whole floor; check its negate and occupied_thresh")
	case after == before:
		d.Warnf(o.place, "the keep-out mask closes no cell; only its occupied pixels keep out, and not those that are grey or transparent")
	}
	return nil
}
