package floormap

import (
	"encoding/binary"
	"image/color"
	"image/png"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

func TestWhatSaversWriteIsReadWithAWarning(t *testing.T) {
	plain := header("m.pgm", 1, 0.196)
	for text, warning := range map[string]string{
		plain:                                         "",
		header("/home/other/m.pgm", 1, 0.196):         `m.yaml:1: there is no image "/home/other/m.pgm", so "m.pgm" beside this file is used`,
		header("maps/m.pgm", 1, 0.196):                "beside this file",
		header(`C:\maps\m.pgm`, 1, 0.196):             "beside this file",
		strings.Replace(plain, "0]", "-nan]", 1):      "m.yaml:3: the yaw of the origin is -nan, and is taken as 0",
		strings.Replace(plain, "0]", ".NaN]", 1):      "taken as 0",
		strings.Replace(plain, "0]", "-nan(ind)]", 1): "taken as 0",
	} {
		enter(t, "m.yaml", text, "m.pgm", pgm("#.?"))
		var l listener
		floor := must(Read(l.decoder(), "m.yaml", Options{Pitch: 1})).Floor
		if wantRows(t, floor, "@.@"); floor.Frame != (warehouse.Frame{Pitch: 1}) {
			t.Errorf("the frame is %v", floor.Frame)
		}
		l.want(t, warning)
	}
	enter(t, "m.yaml", header("maps/m.pgm", 1, 0.196))
	_, err := Read(document.Decoder{}, "m.yaml", Options{Pitch: 1})
	wantRefusal(t, err, `image names "maps/m.pgm", and there is no such file`)
}

// runLengthBMP is 5 x 2 pixels, in which colour 0 is black and 1 is white.
func runLengthBMP(runs string) string {
	data := []byte("BM")
	for _, number := range []uint32{0, 0, 62, 40, 5, 2, 8<<16 | 1, 1, 0, 0, 0, 2, 0, 0, 0xffffff} {
		data = binary.LittleEndian.AppendUint32(data, number)
	}
	return string(data) + runs
}

const someRuns = "\x05\x01\x00\x00" + "\x02\x00\x00\x03\x01\x00\x01\x00\x00\x00" + "\x00\x01"

func TestBMPImages(t *testing.T) {
	read := func(image string) (*Map, error) {
		enter(t, "m.yaml", header("m.bmp", 1, 0.196), "m.bmp", image)
		return Read(document.Decoder{}, "m.yaml", Options{Pitch: 1})
	}
	plain := strip(bmp.Encode, color.Black, color.Gray{254}, color.Gray{205})
	wantRows(t, must(read(plain)).Floor, "@.@")
	wantRows(t, must(read(runLengthBMP(someRuns))).Floor, "@@.@. .....")
	for image, want := range map[string]string{
		plain[:len(plain)-4]:                         "m.bmp: the BMP image is damaged",
		plain[:18] + "\xff\xff\xff\x7f" + plain[22:]: "larger than the limit",
		runLengthBMP(someRuns[:4]):                   "it is cut short",
		runLengthBMP("\x09\x01"):                     "a row is too long",
		runLengthBMP("\x01\x01\x00\x00"):             "a row is too short",
		runLengthBMP("\x05\x07\x00\x00" + someRuns):  "the BMP image is damaged",
	} {
		_, err := read(image)
		wantRefusal(t, err, want)
	}
}

func TestOnlyOccupiedPixelsOfAMaskKeepOut(t *testing.T) {
	mask := header("k", 1, 0.196)
	layer := strip(png.Encode, color.Black, color.Transparent, color.NRGBA{A: 200}, color.NRGBA{A: 20})
	read := func(l *listener, yaml, image string) (*Map, error) {
		enter(t, "m.yaml", header("m", 1, 0.196), "m", pgm("...."), "k.yaml", yaml, "k", image)
		return Read(l.decoder(), "m.yaml", Options{Pitch: 1, Keepout: "k.yaml"})
	}
	var l listener
	for _, test := range []struct{ yaml, image, want, warning string }{
		{mask, pgm("#??."), "@...", ""},
		{mask, layer, "@.@.", ""},
		{mask + "mode: scale", layer, "@...", ""},
		{mask + "mode: raw", "P2 4 1 255 100 255 50 0", "@...", ""},
		{strings.Replace(mask, "0.65", "1", 1), pgm("#??."), "@...", ""},
		{mask, pgm("????"), "....", "k.yaml: the keep-out mask closes no cell"},
	} {
		wantRows(t, must(read(&l, test.yaml, test.image)).Floor, test.want)
		l.want(t, test.warning)
	}
	_, err := read(&l, mask+"negate: 1", pgm("...."))
	wantRefusal(t, err, "k.yaml: the keep-out mask covers the whole floor")
}

func TestSpaceThatWasNeverSeenIsCountedAndKeptOff(t *testing.T) {
	image := pgm("#####?????", "....#?????", "....#?????", "....#?????", "....#?????")
	enter(t, "old.yaml", header("m", 1, 0.25), "new.yaml", header("m", 1, 0.196), "m", image)
	var l listener
	must(Read(l.decoder(), "new.yaml", Options{Pitch: 1}))
	l.want(t, "")
	m := must(Read(l.decoder(), "old.yaml", Options{Pitch: 1}))
	l.want(t, "old.yaml: 25 of the 41 open cells may be space that the robot never saw: free_thresh is 0.25, which makes its grey free; with free_thresh: 0.196")
	for seed := range uint64(10) {
		s := must(m.Fill(l.decoder(), document.Place{}, 1, 2, seed))
		if right := max(s.Robots[0].At.X, s.Shelves[0].At.X, s.Shelves[1].Goal().X); right > 3 || countOpen(s.Floor) != 41 {
			t.Errorf("seed %d: something is in column %d of %v", seed, right, s.Floor.Rows())
		}
	}
	l.want(t, "")
	must(m.Fill(l.decoder(), document.Place{}, 1, 16, 0))
	l.want(t, "the rest is used too")
}
