package bench

import (
	"fmt"
	"html"
	"io"
	"strings"
)

// chart is rows of panels, each a set of labelled horizontal bars.
type chart struct {
	title string
	keys  []key
	rows  [][]panel
	// sharedScale draws the panels of a row to one scale.
	sharedScale bool
}

type key struct{ name, colour string }

type panel struct {
	title string
	bars  []bar
}

// bar stacks its parts. Only a bar of one part may be negative.
type bar struct {
	label, note string
	parts       []part
}

type part struct {
	value  float64
	colour string
}

// Sizes in pixels. letter is a generous mean width of a character.
const (
	margin, heading   = 16.0, 64.0
	lineHeight, inset = 20.0, 6.0
	letter, plotWidth = 6.8, 220.0
)

type drawing struct {
	strings.Builder
	labelWidth float64
}

func textWidth(text string) float64 { return letter * float64(len([]rune(text))) }

func (d *drawing) text(x, y float64, attributes, text string) {
	fmt.Fprintf(&d.Builder, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, attributes, html.EscapeString(oneLine(text)))
}

func (d *drawing) box(x, y, width, height float64, colour string) {
	fmt.Fprintf(&d.Builder, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>\n", x, y, width, height, colour)
}

// widths returns the room that the longest label needs, and a whole panel.
func (c chart) widths() (label, whole float64) {
	var note, title float64
	for _, row := range c.rows {
		for _, p := range row {
			title = max(title, 1.1*textWidth(p.title))
			for _, b := range p.bars {
				label, note = max(label, textWidth(b.label)+inset), max(note, textWidth(b.note)+inset)
			}
		}
	}
	return label, max(label+plotWidth+note, title) + margin
}

func (c chart) write(w io.Writer) error {
	label, panelWidth := c.widths()
	d := &drawing{labelWidth: label}
	d.text(margin, 26, `font-size="16" font-weight="bold"`, c.title)
	width, top := margin, heading
	for _, k := range c.keys {
		d.box(width, 38, 12, 12, k.colour)
		d.text(width+12+inset, 48, "", k.name)
		width += 12 + inset + textWidth(k.name) + margin
	}
	for _, row := range c.rows {
		lines := 0
		for i, p := range row {
			scaled := []panel{p}
			if c.sharedScale {
				scaled = row
			}
			d.panel(p, margin+float64(i)*panelWidth, top, scaled)
			lines = max(lines, len(p.bars)+1)
		}
		width, top = max(width, margin+float64(len(row))*panelWidth), top+float64(lines)*lineHeight+margin
	}
	_, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" font-family="sans-serif" font-size="12">
<title>%[3]s</title>
<rect width="100%%" height="100%%" fill="white"/>
%[4]s</svg>
`, width, top, html.EscapeString(c.title), d.String())
	return err
}

// span returns the range, zero included, of the ends of the panels' bars.
func span(panels []panel) (low, high float64) {
	for _, p := range panels {
		for _, b := range p.bars {
			var end float64
			for _, part := range b.parts {
				end += part.value
			}
			low, high = min(low, end), max(high, end)
		}
	}
	return low, high
}

// panel draws p so that every bar of scaled would fit.
func (d *drawing) panel(p panel, left, top float64, scaled []panel) {
	const baseLine, barHeight = 14.0, 14.0
	low, high := span(scaled)
	scale := plotWidth / max(high-low, 1e-9)
	zero := left + d.labelWidth - low*scale
	d.text(left, top+baseLine, `font-weight="bold"`, p.title)
	for i, b := range p.bars {
		y, x := top+float64(i+1)*lineHeight, zero
		d.text(left+d.labelWidth-inset, y+baseLine, `text-anchor="end"`, b.label)
		for _, part := range b.parts {
			length := part.value * scale
			d.box(min(x, x+length), y+(lineHeight-barHeight)/2, max(length, -length), barHeight, part.colour)
			x += length
		}
		d.text(max(x, zero)+inset, y+baseLine, "", b.note)
	}
	d.box(zero-0.5, top+lineHeight, 1, float64(len(p.bars))*lineHeight, "#333333")
}
