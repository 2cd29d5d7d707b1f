// Package floormap reads the maps that people have, and makes floors of them. Every error is a *warehouse.InputError.
package floormap

import (
	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// The bounds of a cell's width, in metres.
const MinPitch, MaxPitch = 0.01, 100

// Farthest bounds a coordinate of the map frame, in metres. It has room for UTM coordinates.
const Farthest = 1e8

// The limits are well above real use. They are checked before anything of that size is built.
const (
	maxFloorCells = 4096 * 1024
	maxFloorSide  = 16384
	maxPixels     = 100_000_000
	maxImageBytes = 256 << 20
)

// Options say how a floor is laid on a map.
type Options struct {
	// Pitch is the width of a cell in metres.
	Pitch float64
	// Keepout is empty, or the YAML file of a Nav2 keep-out mask.
	Keepout string
	// Origin, if set, is the floor's bottom-left corner and yaw in the map frame. Its pitch is not used.
	Origin *warehouse.Frame
	// Without Origin, the grid is turned against a Nav2 map by Turn radians, anticlockwise, and shifted along its own axes.
	// Shift is in metres from the map's corner. With BestShift, the one that gives the largest hall is taken in its place.
	Turn      float64
	Shift     [2]float64
	BestShift bool
}

// Map is a floor, with what else its file tells.
type Map struct {
	Floor *warehouse.Floor
	// Seen is the floor less the cells that the mapping robot never saw. It is nil if there are none.
	Seen *warehouse.Floor
	// Shift is the one that was used.
	Shift [2]float64
	// Homes are those of an RHCR map.
	Homes []warehouse.Cell
	// marked lists the cells drawn as @, which are shelves in the paper's instances.
	marked []warehouse.Cell
}

// IsNav2 tells the YAML file of a Nav2 map by its name.
func IsNav2(path string) bool { return document.HasExtension(path, ".yaml", ".yml") }

// IsImage tells a map's image by its name.
func IsImage(path string) bool { return document.HasExtension(path, ".pgm", ".png", ".bmp") }

// Read reads a MovingAI, League of Robot Runners or RHCR map, or the YAML file of a Nav2 map.
func Read(d document.Decoder, path string, options Options) (*Map, error) {
	place := document.Place{File: path}
	switch {
	case !(options.Pitch >= MinPitch && options.Pitch <= MaxPitch):
		return nil, place.Errorf("the pitch must be from %v to %v m, not %v", MinPitch, MaxPitch, options.Pitch)
	case IsImage(path):
		return nil, place.Errorf("an image has no scale; give the map's YAML file")
	case IsNav2(path):
		return readNav2(d, path, options)
	}
	text, err := d.ReadText(path, document.MaxBytes)
	if err != nil {
		return nil, err
	}
	m, err := parseDrawing(path, text)
	if err != nil {
		return nil, err
	}
	return m, options.place(d, m.Floor)
}

// place puts a floor that is drawn in cells into the map frame, and applies the mask.
func (o Options) place(d document.Decoder, floor *warehouse.Floor) error {
	if o.Origin != nil {
		floor.Frame = *o.Origin
	}
	floor.Frame.Pitch = o.Pitch
	mask, err := readMask(d, o.Keepout)
	if mask == nil {
		return err
	}
	return mask.keepOut(d, floor)
}

// ReadOrigin reads Nav2's [x, y, yaw].
func ReadOrigin(node document.Node) (frame warehouse.Frame, err error) {
	if node.Kind != document.List || len(node.Items) != 3 {
		return frame, node.Mismatch("[x, y, yaw]")
	}
	for i, part := range []*float64{&frame.X, &frame.Y, &frame.Yaw} {
		if *part, err = node.Items[i].Between(-Farthest, Farthest); err != nil {
			return frame, err
		}
	}
	return frame, nil
}
