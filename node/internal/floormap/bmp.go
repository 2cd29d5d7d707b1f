package floormap

import (
	"encoding/binary"
	"errors"
	"slices"
)

// Where a BMP file's header has these numbers.
const bmpOffsetAt, bmpWidthAt, bmpHeightAt, bmpDepthAt, bmpPackingAt, bmpHeaderEnd = 10, 18, 22, 28, 30, 54

var errBMPShort = errors.New("it is cut short")

// plainBMP undoes the run-length coding that ImageMagick gives a grey BMP, and which the decoder does not read.
// It also makes sure that the file is long enough for its pixels, before memory is set aside for them.
func plainBMP(data []byte) ([]byte, error) {
	if len(data) < bmpHeaderEnd {
		return nil, errBMPShort
	}
	number := func(at int) int { return int(int32(binary.LittleEndian.Uint32(data[at:]))) }
	offset, width, height := number(bmpOffsetAt), number(bmpWidthAt), max(number(bmpHeightAt), -number(bmpHeightAt))
	depth := int(binary.LittleEndian.Uint16(data[bmpDepthAt:]))
	const runLength8, runLength4 = 1, 2
	switch {
	case !isUsableSize(width, height):
		return data, nil
	case offset < bmpHeaderEnd || offset > len(data):
		return nil, errBMPShort
	case number(bmpPackingAt) == runLength8 && depth == 8:
		raster, err := expandRuns(data[offset:], (width+3)/4*4, height)
		plain := slices.Concat(data[:offset], raster)
		plain[bmpPackingAt] = 0
		return plain, err
	case number(bmpPackingAt) != runLength4 && width*height/8*depth > len(data):
		return nil, errBMPShort
	}
	return data, nil
}

// expandRuns reads pairs of a count and a colour. A count of 0 ends a row, ends the image, skips, or starts plain pixels.
func expandRuns(runs []byte, stride, height int) ([]byte, error) {
	var raster []byte
	for row := 0; len(runs) >= 2; {
		count, value := int(runs[0]), int(runs[1])
		switch runs = runs[2:]; {
		case count > 0:
			raster = append(raster, slices.Repeat([]byte{byte(value)}, count)...)
		case value == 2:
			return nil, errors.New("it leaves pixels out")
		case value > 2 && len(runs) < value+value%2:
			return nil, errBMPShort
		case value > 2:
			raster, runs = append(raster, runs[:value]...), runs[value+value%2:]
		case len(raster) <= (row+1)*stride-4:
			return nil, errors.New("a row is too short")
		default:
			row++
			if raster = append(raster, make([]byte, row*stride-len(raster))...); row == height {
				return raster, nil
			}
		}
		if len(raster) > (row+1)*stride {
			return nil, errors.New("a row is too long")
		}
	}
	return nil, errBMPShort
}
