package files

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"crest/planner/warehouse"
)

const nav2YAML = "image: img/m\nresolution: 0.5\norigin: [-3, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"

// greys is 7 x 5 pixels. Cells of 2 x 2 leave out the top row and the last column.
func greys() []byte {
	const picture = "#######" + "#.....#" + "......#" + "......#" + ".....?#"
	return []byte(strings.NewReplacer("#", "\x00", ".", "\xfe", "?", "\xcd").Replace(picture))
}

func pgm(transform func(byte) byte) string {
	raster := greys()
	for i, grey := range raster {
		raster[i] = transform(grey)
	}
	return "P5\n7 5\n255\n" + string(raster)
}

func pngOf(paint func(grey byte) color.Color) string {
	picture := image.NewNRGBA(image.Rect(0, 0, 7, 5))
	for i, grey := range greys() {
		picture.Set(i%7, i/7, paint(grey))
	}
	var out bytes.Buffer
	return must(&out, png.Encode(&out, picture)).String()
}

func TestNav2MapsAreCutIntoCells(t *testing.T) {
	plain := "P5\n7 5\n255\n" + string(greys())
	var wide []byte
	for _, grey := range greys() {
		wide = append(wide, grey, grey)
	}
	type test struct{ yaml, image, want string }
	tests := map[string]test{
		"PGM with comments":  {nav2YAML, "P5\n# by hand\n7 # wide\n5\n255\n" + string(greys()), "@.. ..@"},
		"PGM with CR LF":     {nav2YAML, "P5\r\n7 5\r\n255\r\n" + string(greys()), "@.. ..@"},
		"16-bit PGM":         {nav2YAML, "P5 7 5 65535 " + string(wide), "@.. ..@"},
		"plain PGM":          {nav2YAML, "P2 7 5 255\n" + strings.Trim(fmt.Sprintf("%d", greys()), "[]"), "@.. ..@"},
		"PNG":                {nav2YAML, pngOf(func(grey byte) color.Color { return color.Gray{grey} }), "@.. ..@"},
		"transparent PNG":    {nav2YAML, pngOf(func(grey byte) color.Color { return color.NRGBA{255, 255, 255, grey | 1} }), "@.. ..@"},
		"grey 205 is free":   {strings.Replace(nav2YAML, "0.196", "0.25", 1), plain, "@.. ..."},
		"negated":            {strings.Replace(nav2YAML, "negate: 0", "negate: true", 1), pgm(func(grey byte) byte { return ^grey }), "@.. ..@"},
		"raw":                {nav2YAML + "mode: raw", pgm(func(grey byte) byte { return map[byte]byte{0: 100, 0xcd: 255}[grey] }), "@.. ..@"},
		"another tool's key": {nav2YAML + "mode: scale\nsaved_by: slam", plain, "@.. ..@"},
	}
	for way, text := range savings(nav2YAML) {
		tests[way] = test{text, plain, "@.. ..@"}
	}
	for name, test := range tests {
		enter(t, "maps/m.yaml", test.yaml, "maps/img/m", test.image)
		floor, err := Reader{}.Floor("maps/m.yaml", 1, "")
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := strings.Join(floor.Rows(), " "); got != test.want || floor.Frame != (warehouse.Frame{Pitch: 1, X: -3, Y: 2}) {
			t.Errorf("%s: got %s in %+v, want %s", name, got, floor.Frame, test.want)
		}
	}
}

func TestPitchYawAndMask(t *testing.T) {
	turned := strings.Replace(nav2YAML, "[-3, 2, 0]", fmt.Sprintf("[-3, 2, %v]", math.Pi/2), 1)
	// The mask is not turned. Its one pixel covers the middle of the turned map's cell [1, 1].
	mask := "image: dot.pgm\nresolution: 0.2\norigin: [-3.6, 3.4, 0]\nfree_thresh: 0.2\n"
	enter(t, "m.yaml", turned, "img/m", "P5 7 5 255 "+string(greys()), "mask.yaml", mask, "dot.pgm", "P2 1 1 1 0",
		"masked.yaml", "map: m.yaml\nkeepout: mask.yaml", "fine.yaml", "map: m.yaml\npitch: 0.75")
	floor := must(Reader{}.Scenario("masked.yaml")).Floor
	if got := strings.Join(floor.Rows(), " "); got != "@.. .@@" {
		t.Errorf("the masked floor is %s", got)
	}
	if x, y := floor.Centre(warehouse.Cell{X: 1, Y: 1}); math.Hypot(x+3.5, y-3.5) > 1e-9 {
		t.Errorf("cell [1, 1] is at %v, %v", x, y)
	}
	if got := strings.Join(must(Reader{}.Scenario("fine.yaml")).Floor.Rows(), " "); got != "@@@@ .... ...@" {
		t.Errorf("with cells of 1.5 pixels the floor is %s", got)
	}
}

// hugePNG has a valid header that claims 2.5 billion pixels.
func hugePNG() string {
	data := []byte(pngOf(func(byte) color.Color { return color.White }))
	binary.BigEndian.PutUint32(data[16:], 50_000)
	binary.BigEndian.PutUint32(data[20:], 50_000)
	binary.BigEndian.PutUint32(data[29:], crc32.ChecksumIEEE(data[12:29]))
	return string(data)
}

func TestBadNav2MapsAreRefused(t *testing.T) {
	const dot = "P2 1 1 1 1"
	for _, test := range []struct{ yaml, image, want string }{
		{"resolution: 1", dot, "m.yaml:1: image is missing"},
		{"image: img/m", dot, "resolution is missing"},
		{strings.Replace(nav2YAML, "0.5", "0,5", 1), dot, `m.yaml:2: resolution must be a number, not "0,5"`},
		{strings.Replace(nav2YAML, "0.196", "19.6", 1), dot, "m.yaml:6: free_thresh must be from 0 to 1"},
		{nav2YAML + "mode: binary", dot, "m.yaml:7: mode must be trinary, scale or raw"},
		{nav2YAML, dot, "m.yaml: the map is 0.5 x 0.5 m, too small for a pitch of 1 m"},
		{nav2YAML, "GIF89a", "img/m: the image is not PGM, PNG or BMP"},
		{nav2YAML, "BM", "img/m: the BMP image is damaged"},
		{strings.Replace(nav2YAML, "0.65", "65", 1), dot, "m.yaml:5: occupied_thresh must be from 0 to 1"},
		{strings.Replace(nav2YAML, "-3", "nan", 1), dot, "m.yaml:3: origin must be a number"},
		{nav2YAML, "P5 7 five 255 ", "the PGM header must give"},
		{nav2YAML, "P5 7 5 255 abc", "cut short or damaged after 3 of its 35 pixels"},
		{nav2YAML, "P2 2 1 9 1 10", "cut short or damaged after 1 of its 2 pixels"},
		{nav2YAML, "P5 4294967296 4294967296 255 ", "larger than the limit"},
		{nav2YAML, hugePNG(), "larger than the limit"},
		{nav2YAML, "\x89PNG\r\n", "the PNG image is damaged"},
	} {
		enter(t, "m.yaml", test.yaml, "img/m", test.image)
		_, err := Reader{}.Floor("m.yaml", 1, "")
		wantRefusal(t, err, test.want)
	}
}

func TestBadMovingAIMapsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"....\n":                                    "m:1: a MovingAI map starts with",
		"height 1\nmap\n.":                          "m:2: the header must give height and width",
		"height 1\nwidth 1\n":                       `m: this is not a MovingAI map`,
		"height many\n":                             "m:1: height must be a whole number",
		siteMap + "....\n":                          "m:8: the map has more rows than its height of 3",
		strings.TrimSuffix(siteMap, "...T\n"):       "m:6: the map ends after 2 of its 3 rows",
		strings.Replace(siteMap, "...T", "...", 1):  "m:7: row 2 has 3 cells",
		strings.Replace(siteMap, "...T", "...?", 1): "m:7: cell [3, 2] is '?'",
	} {
		enter(t, "m", text)
		_, err := Reader{}.Floor("m", 1, "")
		wantRefusal(t, err, want)
	}
}

const siteScen = "version 1\n0\tmy floor.map\t4\t3\t1\t0\t3\t1\t2.41421356\n"

func TestScenTasksBecomeShelves(t *testing.T) {
	floor := warehouse.NewFloor(4, 3)
	for way, text := range savings(siteScen) {
		enter(t, "t", text)
		if got, err := (Reader{}).Scen("t", floor); err != nil || len(got) != 1 || fmt.Sprint(got[0].Name, got[0].At, got[0].Goal()) != "s0[1, 0] [3, 1]" {
			t.Errorf("%s: got %v, %v", way, got, err)
		}
	}
	for text, want := range map[string]string{
		"version 1\n":                  "t: the file has no tasks",
		"version 1\n1 0 3 1\n":         "t:2: a task has 9 fields",
		"0 m 3 4 1 0 2 1 2\n":          "t:1: the task is for a map of 3 x 4 cells, but the floor has 4 x 3",
		siteScen + "0 m 4 3 1 0 x 1 2": "t:3: goal x must be a whole number",
	} {
		enter(t, "t", text)
		_, err := Reader{}.Scen("t", floor)
		wantRefusal(t, err, want)
	}
}
