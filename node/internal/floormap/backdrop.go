package floormap

import (
	"image"
	"image/color"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// maxBackdropSide is what a browser on a phone can still hold in a canvas.
const maxBackdropSide = 4096

// Backdrop is a Nav2 map as a picture to draw over.
type Backdrop struct {
	// Image is clear where the map is free, faint where it is unknown and solid where it is occupied.
	Image *image.Paletted
	// Frame has the size of the image's pixel as its pitch.
	Frame warehouse.Frame
}

// ReadBackdrop reads a Nav2 map. A large one is scaled down, and each pixel then shows the worst of those that it covers.
func ReadBackdrop(d document.Decoder, file string) (*Backdrop, error) {
	o, err := readOccupancy(d, file)
	if err != nil {
		return nil, err
	}
	const unknown, occupied = 1, 2
	step := (max(o.width, o.height) + maxBackdropSide - 1) / maxBackdropSide
	width, height := (o.width+step-1)/step, (o.height+step-1)/step
	inks := color.Palette{color.Transparent, unknown: color.NRGBA{A: 56}, occupied: color.Black}
	b := &Backdrop{image.NewPaletted(image.Rect(0, 0, width, height), inks), o.frame}
	b.Frame.Pitch *= float64(step)
	notFree := o.notFree(o.freeThresh)
	for y := range o.height {
		// Rows are grouped from the bottom, where the origin is.
		row := b.Image.Pix[(height-1-(o.height-1-y)/step)*b.Image.Stride:]
		for x := range o.width {
			if !notFree(x, y) {
				continue
			}
			if row[x/step] = max(row[x/step], unknown); o.isOccupied(x, y) {
				row[x/step] = occupied
			}
		}
	}
	return b, nil
}
