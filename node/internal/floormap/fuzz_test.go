package floormap

import (
	"errors"
	"image/color"
	"image/png"
	"testing"

	"golang.org/x/image/bmp"

	"crest/node/internal/document"
	"crest/node/internal/fuzztest"
	"crest/planner"
	"crest/planner/warehouse"
)

func FuzzDrawing(f *testing.F) {
	fuzztest.Parser(f, func(data []byte) error {
		m, err := parseDrawing("m", data)
		if err == nil {
			_, err = m.Fill(document.Decoder{}, document.Place{}, 1, 1, 0)
		}
		return err
	}, paperMap, kivaMap)
}

func FuzzScen(f *testing.F) {
	m := must(parseDrawing("m", []byte(paperMap)))
	fuzztest.Parser(f, func(data []byte) error {
		scenario, err := m.parseScen("t", data)
		if err != nil {
			return err
		}
		return planner.Check(scenario)
	}, paperTasks, "version 1\n0 my floor.map 5 3 1 0 3 1 2.4\n")
}

func FuzzImage(f *testing.F) {
	fuzztest.Parser(f, func(data []byte) error {
		pixels, err := parseImage("i", data)
		if err == nil {
			o := &occupancy{picture: pixels, frame: warehouse.Frame{Pitch: 1}, freeThresh: 0.25}
			_, err = o.lay(document.Decoder{}, nil, Options{Pitch: 1, BestShift: true})
		}
		return err
	}, loop, "P2\n# c\n3 3 999 1 2 3 4 5 6 7 8 999", strip(png.Encode, color.White, color.Transparent), strip(bmp.Encode, color.White), runLengthBMP(someRuns))
}

func FuzzGridOnAMap(f *testing.F) {
	f.Add([]byte("{resolution: 0.5, origin: [1, -2, -nan], free_thresh: 0.25, mode: scale, floor: [0.5, 0, 1]}"))
	pixels := must(parseImage("i", []byte(loop)))
	fuzztest.Parser(f, func(data []byte) error {
		root, err := document.Parse("m", data)
		if err != nil {
			return err
		}
		fields, err := root.Fields("a map", "resolution", "origin", "negate", "mode", "free_thresh", "occupied_thresh", "floor")
		if err != nil {
			return err
		}
		o := &occupancy{picture: pixels}
		origin, err := ReadOrigin(fields["floor"])
		if err := errors.Join(err, o.readHeader(document.Decoder{}, fields)); err != nil {
			return err
		}
		_, err = o.lay(document.Decoder{}, o, Options{Pitch: 1, Origin: &origin})
		return err
	})
}
