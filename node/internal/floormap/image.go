package floormap

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"strconv"

	"golang.org/x/image/bmp"

	"crest/node/internal/document"
)

// picture is a map's image. Row 0 is at the top.
type picture struct {
	width, height int
	// shade returns a pixel's brightness and its opacity, both from 0 to 1.
	shade func(x, y int) (brightness, opacity float64)
}

func parseImage(file string, data []byte) (*picture, error) {
	place := document.Place{File: file}
	switch {
	case bytes.HasPrefix(data, []byte("\x89PNG")):
		return codec{"PNG", png.DecodeConfig, png.Decode}.parse(place, data)
	case bytes.HasPrefix(data, []byte("BM")):
		format := codec{"BMP", bmp.DecodeConfig, bmp.Decode}
		plain, err := plainBMP(data)
		if err != nil {
			return nil, format.refuse(place, err)
		}
		return format.parse(place, plain)
	case bytes.HasPrefix(data, []byte("P5")), bytes.HasPrefix(data, []byte("P2")):
		return parsePGM(place, data)
	}
	return nil, place.Errorf("the image is not PGM, PNG or BMP")
}

func isUsableSize(width, height int) bool {
	return width > 0 && height > 0 && width <= maxPixels/height
}

func checkImageSize(place document.Place, width, height int) error {
	if !isUsableSize(width, height) {
		return place.Errorf("an image of %d x %d pixels is empty or larger than the limit of %d pixels", width, height, maxPixels)
	}
	return nil
}

// codec is a format that a library reads.
type codec struct {
	name    string
	measure func(io.Reader) (image.Config, error)
	decode  func(io.Reader) (image.Image, error)
}

func (c codec) refuse(place document.Place, cause error) error {
	return place.Errorf("the %s image is damaged, or of a kind that is not read: %v", c.name, cause)
}

func (c codec) parse(place document.Place, data []byte) (*picture, error) {
	config, err := c.measure(bytes.NewReader(data))
	var decoded image.Image
	if err == nil {
		if err := checkImageSize(place, config.Width, config.Height); err != nil {
			return nil, err
		}
		decoded, err = c.decode(bytes.NewReader(data))
	}
	pixels, ok := decoded.(image.RGBA64Image)
	if err != nil || !ok {
		return nil, c.refuse(place, err)
	}
	return &picture{config.Width, config.Height, func(x, y int) (float64, float64) {
		c := pixels.RGBA64At(x, y)
		// The channels come multiplied by the opacity.
		return (float64(c.R) + float64(c.G) + float64(c.B)) / (3 * float64(max(c.A, 1))), float64(c.A) / 0xffff
	}}, nil
}

func parsePGM(place document.Place, data []byte) (*picture, error) {
	rest := pgmText(data[2:])
	width, height, white := rest.number(), rest.number(), rest.number()
	if width < 0 || height < 0 || white < 1 || white > 0xffff || len(rest) == 0 {
		return nil, place.Errorf("the PGM header must give the width, the height and a largest grey from 1 to 65535")
	}
	if err := checkImageSize(place, width, height); err != nil {
		return nil, err
	}
	count, size, raster := width*height, 1, []byte(rest[1:])
	if data[1] == '2' || white > 0xff {
		size = 2
	}
	if data[1] == '2' {
		raster = rest.samples(count, white)
	} else if len(raster) == count*size+1 && bytes.HasPrefix(rest, []byte("\r\n")) {
		raster = raster[1:]
	}
	if len(raster) < count*size {
		return nil, place.Errorf("the PGM image is cut short or damaged after %d of its %d pixels", len(raster)/size, count)
	}
	return &picture{width, height, func(x, y int) (float64, float64) {
		grey := 0
		for _, part := range raster[(y*width+x)*size:][:size] {
			grey = grey<<8 | int(part)
		}
		if grey > white {
			return 0, 0
		}
		return float64(grey) / float64(white), 1
	}}, nil
}

// pgmText is what is left to read of a header or a plain raster.
type pgmText []byte

// number skips spaces and comments, and returns -1 if no number follows.
func (t *pgmText) number() int {
	rest := bytes.TrimLeft(*t, " \t\r\n")
	for len(rest) > 0 && rest[0] == '#' {
		end := bytes.IndexAny(rest, "\r\n")
		if end < 0 {
			return -1
		}
		rest = bytes.TrimLeft(rest[end:], " \t\r\n")
	}
	*t = bytes.TrimLeft(rest, "0123456789")
	value, err := strconv.Atoi(string(rest[:len(rest)-len(*t)]))
	if err != nil {
		return -1
	}
	return value
}

// samples reads up to count greys into two bytes each.
func (t *pgmText) samples(count, white int) []byte {
	var raster []byte
	for range count {
		grey := t.number()
		if grey < 0 || grey > white {
			break
		}
		raster = append(raster, byte(grey>>8), byte(grey))
	}
	return raster
}
