package bench

import (
	"io"

	"crest/node/internal/svg"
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

// Sizes in pixels.
const (
	margin, heading   = 16.0, 64.0
	lineHeight, inset = 20.0, 6.0
	plotWidth         = 220.0
)

type drawing struct {
	svg.Drawing
	labelWidth float64
}

// widths returns the room that the longest label needs, and a whole panel.
func (c chart) widths() (label, whole float64) {
	var note, title float64
	for _, row := range c.rows {
		for _, p := range row {
			title = max(title, 1.1*svg.TextWidth(p.title))
			for _, b := range p.bars {
				label, note = max(label, svg.TextWidth(b.label)+inset), max(note, svg.TextWidth(b.note)+inset)
			}
		}
	}
	return label, max(label+plotWidth+note, title) + margin
}

func (c chart) write(w io.Writer) error {
	label, panelWidth := c.widths()
	d := &drawing{labelWidth: label}
	d.Text(margin, 26, `font-size="16" font-weight="bold"`, c.title)
	width, top := margin, heading
	for _, k := range c.keys {
		width = d.Key(width, 48, k.name, k.colour)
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
	return d.Write(w, c.title, width, top)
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
	d.Text(left, top+baseLine, `font-weight="bold"`, p.title)
	for i, b := range p.bars {
		y, x := top+float64(i+1)*lineHeight, zero
		d.Text(left+d.labelWidth-inset, y+baseLine, `text-anchor="end"`, b.label)
		for _, part := range b.parts {
			length := part.value * scale
			d.Box(min(x, x+length), y+(lineHeight-barHeight)/2, max(length, -length), barHeight, part.colour)
			x += length
		}
		d.Text(max(x, zero)+inset, y+baseLine, "", b.note)
	}
	d.Box(zero-0.5, top+lineHeight, 1, float64(len(p.bars))*lineHeight, svg.Ink)
}
