package floormap

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"os"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// must is for calls that the test is not about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// enter moves the test into a new folder with the given files, as pairs of name and content.
func enter(t *testing.T, pairs ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(pairs); i += 2 {
		if err := os.WriteFile(pairs[i], []byte(pairs[i+1]), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// listener gathers warnings.
type listener struct{ heard string }

func (l *listener) decoder() document.Decoder {
	return document.Decoder{Warn: func(warning string) { l.heard += warning + "\n" }}
}

func (l *listener) want(t *testing.T, warning string) {
	t.Helper()
	if !strings.Contains(l.heard, warning) || warning == "" && l.heard != "" {
		t.Errorf("got the warnings %q, want %q", l.heard, warning)
	}
	l.heard = ""
}

func wantRows(t *testing.T, floor *warehouse.Floor, want string) {
	t.Helper()
	if got := strings.Join(floor.Rows(), " "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	var input *warehouse.InputError
	if !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %.300v, want an input error with %q", err, want)
	}
}

func header(image string, resolution, freeThresh float64) string {
	return fmt.Sprintf("image: %s\nresolution: %g\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: %g\n", image, resolution, freeThresh)
}

// pgm draws rows in which # is occupied, ? is unknown and . is free.
func pgm(rows ...string) string {
	greys := strings.NewReplacer("#", "\x00", ".", "\xfe", "?", "\xcd")
	return fmt.Sprintf("P5 %d %d 255 %s", len(rows[0]), len(rows), greys.Replace(strings.Join(rows, "")))
}

// strip encodes an image of one row.
func strip(encode func(io.Writer, image.Image) error, pixels ...color.Color) string {
	picture := image.NewNRGBA(image.Rect(0, 0, len(pixels), 1))
	for x, pixel := range pixels {
		picture.Set(x, 0, pixel)
	}
	var out bytes.Buffer
	return must(&out, encode(&out, picture)).String()
}
