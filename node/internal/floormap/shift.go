package floormap

import (
	"math"

	"crest/planner/layout"
	"crest/planner/warehouse"
)

const (
	// maxSteps bounds the shifts that are tried along each axis.
	maxSteps = 50
	// maxFineCells bounds the time and memory of the search. A large floor is tried in fewer steps.
	maxFineCells = 16 << 20
	// LeastHall is the fewest cells on which a robot can move a shelf.
	LeastHall = 3
)

// bestShift finds the shift that gives the largest hall, and the least of equals.
// Space that was never seen counts only if there is no hall without it.
func (o *occupancy) bestShift(mask *occupancy, options Options) [2]float64 {
	options.Shift = [2]float64{}
	frame := o.gridFrame(options)
	_, most := o.bounds(frame)
	// A turned grid may gain a cell on the left or below when it is shifted.
	width, height := int(most[0])+2, int(most[1])+2
	sin, cos := math.Sincos(frame.Yaw)
	frame.X, frame.Y = frame.X-(cos-sin)*frame.Pitch, frame.Y-(sin+cos)*frame.Pitch
	steps := o.steps(options, width*height)
	frame.Pitch /= float64(steps)
	search := func(freeThresh float64) (shift [2]float64, area int) {
		fine := warehouse.NewFloor(width*steps, height*steps)
		fine.Frame = frame
		if o.wallIn(fine, freeThresh); mask != nil {
			mask.block(fine, mask.isOccupied)
		}
		right, up, area := largestHall(fine, steps)
		return [2]float64{tidy(float64(right) * frame.Pitch), tidy(float64(up) * frame.Pitch)}, area
	}
	if o.mayHideUnseen() {
		if shift, area := search(seenThresh); area >= LeastHall {
			return shift
		}
	}
	shift, _ := search(o.freeThresh)
	return shift
}

// steps says into how many parts a cell's side is cut. Best are the fewest that have every pixel's edge among them.
func (o *occupancy) steps(options Options, cells int) int {
	most := max(1, min(maxSteps, int(math.Sqrt(maxFineCells/float64(cells)))))
	for steps := 1; steps < most && options.Turn == 0; steps++ {
		if parts := o.frame.Pitch / options.Pitch * float64(steps); parts > 0.5 && math.Abs(parts-math.Round(parts)) < slack {
			return steps
		}
	}
	return most
}

// largestHall tries every way to join the cells of a fine floor into squares of steps x steps.
func largestHall(fine *warehouse.Floor, steps int) (bestRight, bestUp, best int) {
	fits := squares(fine, steps)
	floor := warehouse.NewFloor(fine.Width()/steps, fine.Height()/steps)
	for up := range steps {
		for right := range steps {
			open := 0
			for y := range floor.Height() {
				for x := range floor.Width() {
					isOpen := fits[(y*steps+up)*fine.Width()+x*steps+right]
					if floor.SetWall(warehouse.Cell{X: x, Y: y}, !isOpen); isOpen {
						open++
					}
				}
			}
			if open <= best {
				continue
			}
			if area := layout.Area(floor); area > best {
				bestRight, bestUp, best = right, up, area
			}
		}
	}
	return bestRight, bestUp, best
}

// squares marks each cell that is the bottom-left corner of an open square of a given side. Its rows run upwards.
func squares(floor *warehouse.Floor, side int) []bool {
	fits := make([]bool, floor.Width()*floor.Height())
	// wideRows counts, for each column, the rows in a run from here upwards that are open for a whole side.
	wideRows := make([]int, floor.Width())
	for y := range floor.Height() {
		run := 0
		for x := floor.Width() - 1; x >= 0; x-- {
			if run++; !floor.IsOpen(warehouse.Cell{X: x, Y: y}) {
				run = 0
			}
			if wideRows[x]++; run < side {
				wideRows[x] = 0
			}
			fits[(floor.Height()-1-y)*floor.Width()+x] = wideRows[x] >= side
		}
	}
	return fits
}
