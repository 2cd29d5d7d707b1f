// Package svg draws the shapes of which charts are made.
package svg

import (
	"fmt"
	"html"
	"io"
	"strings"
	"unicode"
)

// The colours are from Okabe and Ito's palette, which people with colour blindness can tell apart.
const (
	Ink    = "#333333"
	Grey   = "#999999"
	Pale   = "#dddddd"
	Blue   = "#0072b2"
	Sky    = "#56b4e9"
	Green  = "#009e73"
	Orange = "#e69f00"
	Red    = "#d55e00"
	Purple = "#cc79a7"
)

// letter is a generous mean width of a character, in pixels.
const letter = 6.8

// Drawing collects shapes. Its zero value is empty.
type Drawing struct{ shapes strings.Builder }

// TextWidth is in pixels.
func TextWidth(text string) float64 { return letter * float64(len([]rune(text))) }

// OneLine makes a user's text valid UTF-8 without line breaks, or other characters that XML cannot hold.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

// Text escapes the text, and not the attributes.
func (d *Drawing) Text(x, y float64, attributes, text string) {
	fmt.Fprintf(&d.shapes, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, attributes, html.EscapeString(OneLine(text)))
}

// Box is a filled rectangle.
func (d *Drawing) Box(x, y, width, height float64, colour string) {
	fmt.Fprintf(&d.shapes, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>\n", x, y, width, height, colour)
}

// Line is straight.
func (d *Drawing) Line(x1, y1, x2, y2 float64, colour, attributes string) {
	fmt.Fprintf(&d.shapes, "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" stroke=\"%s\" %s/>\n", x1, y1, x2, y2, colour, attributes)
}

// Dot is a filled circle.
func (d *Drawing) Dot(x, y, radius float64, colour string) {
	fmt.Fprintf(&d.shapes, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\" fill=\"%s\"/>\n", x, y, radius, colour)
}

// Key explains a colour, with its text on the baseline y. It returns where the next may start.
func (d *Drawing) Key(x, y float64, name, colour string) float64 {
	d.Box(x, y-10, 12, 12, colour)
	d.Text(x+18, y, "", name)
	return x + 34 + TextWidth(name)
}

// Write writes the whole image, on white.
func (d *Drawing) Write(w io.Writer, title string, width, height float64) error {
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" font-family="sans-serif" font-size="12">
<title>%[3]s</title>
<rect width="100%%" height="100%%" fill="white"/>
%[4]s</svg>
`, width, height, html.EscapeString(OneLine(title)), d.shapes.String())
	return err
}
