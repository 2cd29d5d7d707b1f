package floormap

import (
	"errors"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// seenThresh is the highest free_thresh in use under which grey 205, which map savers write for unknown space, is not free.
const seenThresh = 0.196

// occupancy is a Nav2 map or mask.
type occupancy struct {
	*picture
	place document.Place
	// frame has the size of a pixel as its pitch.
	frame                      warehouse.Frame
	negate                     bool
	mode                       string
	freeThresh, occupiedThresh float64
}

func readNav2(d document.Decoder, file string, options Options) (*Map, error) {
	pixels, err := readOccupancy(d, file)
	if err != nil {
		return nil, err
	}
	mask, err := readMask(d, options.Keepout)
	if err != nil {
		return nil, err
	}
	return pixels.lay(d, mask, options)
}

// readMask returns nil if no file is named.
func readMask(d document.Decoder, file string) (*occupancy, error) {
	if file == "" {
		return nil, nil
	}
	if !IsNav2(file) {
		return nil, document.Place{File: file}.Errorf("a keep-out mask is given by its YAML file")
	}
	return readOccupancy(d, file)
}

func readOccupancy(d document.Decoder, file string) (*occupancy, error) {
	root, err := d.Read(file)
	if err != nil {
		return nil, err
	}
	if root.Kind == document.Null {
		return nil, root.Errorf("the file is empty")
	}
	o := &occupancy{place: document.Place{File: file}}
	if root.Has("robots") && !root.Has("image") {
		return nil, o.place.Errorf("this is a scenario, not a Nav2 map")
	}
	keys := []string{"image", "resolution", "origin", "negate", "mode", "free_thresh", "occupied_thresh"}
	// The format is Nav2's, which lets other tools add keys.
	root.Items = slices.DeleteFunc(root.Items, func(item document.Node) bool { return !slices.Contains(keys, document.Fold(item.Key)) })
	fields, err := root.Fields("a Nav2 map", keys...)
	if err != nil {
		return nil, err
	}
	imagePath, err := findImage(d, fields["image"])
	if err != nil {
		return nil, err
	}
	if err := o.readHeader(d, fields); err != nil {
		return nil, err
	}
	data, err := document.ReadFile(imagePath, maxImageBytes)
	if err != nil {
		return nil, err
	}
	if o.picture, err = parseImage(imagePath, data); err != nil {
		return nil, err
	}
	return o, nil
}

// findImage also looks beside the YAML file, since savers write the path that the image had on their machine.
func findImage(d document.Decoder, image document.Node) (string, error) {
	found, err := image.Path()
	if err == nil || image.Kind != document.Scalar {
		return found, err
	}
	beside := image
	beside.Text = path.Base(strings.ReplaceAll(image.Text, `\`, "/"))
	if found, besideErr := beside.Path(); besideErr == nil {
		d.Warnf(image.Place, "there is no image %q, so %q beside this file is used", image.Text, beside.Text)
		return found, nil
	}
	return "", err
}

// notANumber matches NaN as C++ libraries and YAML write it.
var notANumber = regexp.MustCompile(`(?i)^[+-]?\.?nan(\(\w*\))?$`)

func (o *occupancy) readHeader(d document.Decoder, fields document.Fields) error {
	// Savers write this for a map that has no orientation.
	if origin := fields["origin"].Items; len(origin) == 3 && notANumber.MatchString(origin[2].Text) {
		d.Warnf(origin[2].Place, "the yaw of the origin is %s, and is taken as 0", origin[2].Text)
		origin[2].Text = "0"
	}
	var originErr, resolutionErr, freeErr, occupiedErr, negateErr, modeErr error
	o.frame, originErr = ReadOrigin(fields["origin"])
	o.frame.Pitch, resolutionErr = fields["resolution"].Between(1e-4, MaxPitch)
	o.freeThresh, freeErr = fields["free_thresh"].Between(0, 1)
	if o.occupiedThresh = max(0.65, o.freeThresh); fields["occupied_thresh"].Kind != document.Null {
		o.occupiedThresh, occupiedErr = fields["occupied_thresh"].Between(0, 1)
		o.freeThresh = min(o.freeThresh, o.occupiedThresh)
	}
	if fields["negate"].Kind != document.Null {
		o.negate, negateErr = fields["negate"].Bool()
	}
	if o.mode = strings.ToLower(strings.TrimSpace(fields["mode"].Text)); !slices.Contains([]string{"", "trinary", "scale", "raw"}, o.mode) {
		modeErr = fields["mode"].Mismatch("trinary, scale or raw")
	}
	return errors.Join(resolutionErr, originErr, freeErr, occupiedErr, negateErr, modeErr)
}

// chance returns how likely a pixel is to be occupied, and its opacity. In raw mode, over 1 is unknown.
func (o *occupancy) chance(x, y int) (occupied, opacity float64) {
	shade, opacity := o.shade(x, y)
	switch {
	case o.mode == "raw":
		return math.Round(shade*255) / 100, opacity
	case o.negate:
		return shade, opacity
	}
	return 1 - shade, opacity
}

// notFree tests for pixels that are occupied, unknown or anything between, under a free_thresh.
func (o *occupancy) notFree(thresh float64) func(x, y int) bool {
	return func(x, y int) bool {
		occupied, opacity := o.chance(x, y)
		return opacity < 1 || occupied >= thresh && occupied != 0
	}
}

// mayHideUnseen holds if the map's threshold calls unknown space free.
func (o *occupancy) mayHideUnseen() bool { return o.mode != "raw" && o.freeThresh > 50.0/255 }

// isOccupied holds for the pixels of a mask that keep out. Nav2's filter passes over those that are unknown.
func (o *occupancy) isOccupied(x, y int) bool {
	occupied, opacity := o.chance(x, y)
	switch {
	case o.mode == "raw":
		return occupied == 1 && opacity == 1
	case o.mode == "scale" && opacity < 1, opacity < 0.5:
		return false
	}
	return occupied >= o.occupiedThresh && occupied != 0
}
