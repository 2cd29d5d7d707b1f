package files

import (
	"errors"
	"math"
	"slices"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// occupancy is a Nav2 map or mask.
type occupancy struct {
	*picture
	place document.Place
	// frame has the size of a pixel as its pitch.
	frame       warehouse.Frame
	negate, raw bool
	freeThresh  float64
}

// slack, in cells, keeps rounding from making a pixel overlap a cell that it only touches.
const slack = 1e-6

func (r Reader) occupancy(path string) (*occupancy, error) {
	root, err := r.decoder().Read(path)
	if err != nil {
		return nil, err
	}
	if root.Kind == document.Null {
		return nil, root.Errorf("the file is empty")
	}
	if root.Has("robots") && !root.Has("image") {
		return nil, document.Place{File: path}.Errorf("this is a scenario, not a Nav2 map")
	}
	keys := []string{"image", "resolution", "origin", "negate", "mode", "free_thresh", "occupied_thresh"}
	// The format is Nav2's, which lets other tools add keys.
	root.Items = slices.DeleteFunc(root.Items, func(item document.Node) bool { return !slices.Contains(keys, document.Fold(item.Key)) })
	fields, err := root.Fields("a Nav2 map", keys...)
	if err != nil {
		return nil, err
	}
	imagePath, err := referencedPath(fields["image"])
	if err != nil {
		return nil, err
	}
	o := &occupancy{place: document.Place{File: path}}
	if err := o.readHeader(fields); err != nil {
		return nil, err
	}
	data, err := document.ReadFile(imagePath, maxImageBytes)
	if err != nil {
		return nil, err
	}
	o.picture, err = parseImage(imagePath, data)
	return o, err
}

func (o *occupancy) readHeader(fields document.Fields) error {
	var resolutionErr, freeErr, negateErr, modeErr error
	o.frame.Pitch, resolutionErr = readNumber(fields["resolution"], 1e-4, maxPitch)
	o.freeThresh, freeErr = readNumber(fields["free_thresh"], 0, 1)
	if occupied, err := fields["occupied_thresh"].Float(); err == nil {
		o.freeThresh = min(o.freeThresh, occupied)
	}
	if fields["negate"].Kind != document.Null {
		o.negate, negateErr = fields["negate"].Bool()
	}
	mode := strings.ToLower(strings.TrimSpace(fields["mode"].Text))
	if o.raw = mode == "raw"; !slices.Contains([]string{"", "trinary", "scale", "raw"}, mode) {
		modeErr = fields["mode"].Mismatch("trinary, scale or raw")
	}
	return errors.Join(resolutionErr, readOrigin(fields["origin"], &o.frame), freeErr, negateErr, modeErr)
}

// isFree is false for a pixel that is occupied, unknown or anything between.
func (o *occupancy) isFree(x, y int) bool {
	shade, opaque := o.shade(x, y)
	occupied := 1 - shade
	if o.raw {
		occupied = math.Round(shade*255) / 100
	} else if o.negate {
		occupied = shade
	}
	return opaque && (occupied < o.freeThresh || occupied == 0)
}

// cut lays whole cells over the map from its origin. A cell is floor if every pixel that it overlaps is free.
func (o *occupancy) cut(pitch float64) (*warehouse.Floor, error) {
	scale := o.frame.Pitch / pitch
	width, height := int(float64(o.width)*scale+slack), int(float64(o.height)*scale+slack)
	if width == 0 || height == 0 {
		return nil, o.place.Errorf("the map is %.4g x %.4g m, too small for a pitch of %g m",
			float64(o.width)*o.frame.Pitch, float64(o.height)*o.frame.Pitch, pitch)
	}
	floor, err := newFloor(o.place, width, height)
	if err != nil {
		return nil, err
	}
	floor.Frame = o.frame
	floor.Frame.Pitch = pitch
	o.block(floor)
	return floor, nil
}

// block makes a wall of every cell that a pixel which is not free may overlap.
func (o *occupancy) block(floor *warehouse.Floor) {
	scale := o.frame.Pitch / floor.Frame.Pitch
	sin, cos := math.Sincos(o.frame.Yaw - floor.Frame.Yaw)
	originColumn, originRow := floor.Locate(o.frame.X, o.frame.Y)
	reach := 0.5 + scale*(math.Abs(sin)+math.Abs(cos))/2 - slack
	for y := range o.height {
		for x := range o.width {
			if o.isFree(x, y) {
				continue
			}
			right, up := (float64(x)+0.5)*scale, (float64(o.height-y)-0.5)*scale
			left, last := span(originColumn+right*cos-up*sin, reach, floor.Width())
			top, bottom := span(originRow-right*sin-up*cos, reach, floor.Height())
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
