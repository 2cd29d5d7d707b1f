package sizing

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"crest/node/internal/svg"
)

const barWidth = 24

// WriteText writes a row with a bar for each fleet, and the advice.
func (r Report) WriteText(w io.Writer) error {
	var page strings.Builder
	title := r.Unit + "/h"
	fmt.Fprintf(&page, "robots\t%s\ta robot\t\tbottleneck\n", title)
	for _, f := range r.Fleets {
		bar := strings.Repeat("█", int(math.Round(barWidth*f.PerHour/max(r.best().PerHour, 1e-9))))
		why := strings.TrimSuffix(f.Bottleneck.Words()+": "+f.Evidence, ": ")
		fmt.Fprintf(&page, "%6d\t%*.0f\t%7.1f\t%s\t%s\n", f.Robots, len(title), f.PerHour, f.PerHour/float64(f.Robots), bar, why)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, err := fmt.Fprintf(table, "%s\n%s\n", page.String(), r.Advice)
	return cmp.Or(err, table.Flush())
}

// The image, and the plot in it, in pixels.
const (
	width, height            = 800.0, 460.0
	left, right, top, bottom = 64.0, 770.0, 100.0, 410.0
)

func (b Bottleneck) colour() string {
	return map[Bottleneck]string{
		Robots: svg.Blue, Stations: svg.Orange, Traffic: svg.Red, Chargers: svg.Green, Shelves: svg.Purple, Work: svg.Sky, "": svg.Ink,
	}[b]
}

// axis runs from 0 to end, with a mark at each step.
type axis struct{ step, end, from, to float64 }

// newAxis has room above most, and a whole step of 1, 2 or 5 times a power of ten.
func newAxis(most, from, to float64) axis {
	step := 1.0
	for i := 0; most/step > 8; i++ {
		step *= []float64{2, 2.5, 2}[i%3]
	}
	return axis{step, step * math.Floor(1.04*most/step+1), from, to}
}

func (a axis) at(value float64) float64 { return a.from + (a.to-a.from)*value/a.end }

// WriteSVG plots the pace against the robots, with each fleet in the colour of its bottleneck. It needs one fleet or more.
func (r Report) WriteSVG(w io.Writer, site string) error {
	d, title := &svg.Drawing{}, fmt.Sprintf("%s: %s an hour", site, r.Unit)
	x, y := newAxis(float64(r.Fleets[len(r.Fleets)-1].Robots), left, right), newAxis(max(r.best().PerHour, r.Target), bottom, top)
	d.Text(16, 26, `font-size="16" font-weight="bold"`, title)
	d.Text(16, 46, "", r.Advice)
	drawAxes(d, x, y)
	if r.Target > 0 {
		d.Line(left, y.at(r.Target), right, y.at(r.Target), svg.Ink, `stroke-dasharray="6 4"`)
		d.Text(left+6, y.at(r.Target)-5, "", "target")
	}
	for i, f := range r.Fleets[1:] {
		if before := r.Fleets[i]; before.Failure+f.Failure == "" {
			d.Line(x.at(float64(before.Robots)), y.at(before.PerHour), x.at(float64(f.Robots)), y.at(f.PerHour), svg.Grey, `stroke-width="2"`)
		}
	}
	key, explained, labelled := 16.0, map[Bottleneck]bool{}, 0.0
	for _, f := range r.Fleets {
		across, up := x.at(float64(f.Robots)), y.at(f.PerHour)
		if f.Robots == r.Recommended {
			d.Line(across, up, across, bottom, svg.Ink, `stroke-dasharray="2 3"`)
			d.Dot(across, up, 9, svg.Ink)
			d.Dot(across, up, 7.5, "white")
		}
		d.Dot(across, up, 5.5, f.Bottleneck.colour())
		// Labels of fleets that are close would cover each other.
		if label := fmt.Sprintf("%.0f", f.PerHour); across-labelled >= svg.TextWidth(label) {
			d.Text(across, up-13, `text-anchor="middle"`, label)
			labelled = across
		}
		if !explained[f.Bottleneck] {
			key, explained[f.Bottleneck] = d.Key(key, 74, f.Bottleneck.Words(), f.Bottleneck.colour()), true
		}
	}
	return d.Write(w, title, max(width, key, 16+svg.TextWidth(r.Advice)), height)
}

func drawAxes(d *svg.Drawing, x, y axis) {
	for value := 0.0; value <= y.end; value += y.step {
		d.Line(left, y.at(value), right, y.at(value), svg.Pale, "")
		d.Text(left-8, y.at(value)+4, `text-anchor="end"`, fmt.Sprintf("%.0f", value))
	}
	for value := 0.0; value <= x.end; value += x.step {
		d.Line(x.at(value), bottom, x.at(value), bottom+5, svg.Ink, "")
		d.Text(x.at(value), bottom+19, `text-anchor="middle"`, fmt.Sprintf("%.0f", value))
	}
	d.Line(left, bottom, right, bottom, svg.Ink, "")
	d.Text((left+right)/2, bottom+39, `text-anchor="middle"`, "robots")
}
