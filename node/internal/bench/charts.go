package bench

import (
	"fmt"
	"io"
	"math"
	"slices"
)

// The colours are from Okabe and Ito's palette, which people with colour blindness can tell apart.
const (
	grey   = "#999999"
	blue   = "#0072b2"
	green  = "#009e73"
	orange = "#e69f00"
)

// WriteAblation draws the paper's three measures for each method, as its Figure 6 does.
// Without a shelf plan nothing can be normalised, so it draws the plain cost and makespan.
func (r Report) WriteAblation(w io.Writer) error {
	measures := []namedFigure{{"Cost − shelf moves", excessCost}, {"Makespan − shelf moves / robots", excessMakespan}, {"Switches a shelf", switches}}
	if !slices.ContainsFunc(r.Runs, Run.hasShelfPlan) {
		measures[0], measures[1] = namedFigure{"Cost", cost}, namedFigure{"Makespan", makespan}
	}
	decimals := []int{0, 0, 2}
	all := samplesOf(r.Runs)
	c := chart{title: "Methods side by side: lower is better", keys: []key{{"baseline", grey}, {"the paper's CREST", blue}, {"with direct", green}}}
	for _, samples := range groupBy(all, sample.setting) {
		var row []panel
		for i, measure := range measures {
			p := panel{title: samples[0].setting() + ": " + measure.name}
			for _, s := range samples {
				mean := s.mean(measure.of)
				p.bars = append(p.bars, s.bar(number(mean, decimals[i])+percent(s.change(measure.of, all)), part{mean, s.method.colour()}))
			}
			row = append(row, p)
		}
		c.rows = append(c.rows, row)
	}
	return c.write(w)
}

// WriteBreakdown draws what each method's cost is made of, as the paper's Figure 7 does.
func (r Report) WriteBreakdown(w io.Writer) error {
	c := chart{
		title: "Cost breakdown, in robot steps", sharedScale: true,
		keys: []key{{"transport", blue}, {"travel", orange}, {"lift and place", green}},
	}
	all := samplesOf(r.Runs)
	for _, layout := range groupBy(all, func(s sample) string { return s.layout }) {
		var row []panel
		for _, samples := range groupBy(layout, sample.setting) {
			p := panel{title: samples[0].setting()}
			for _, s := range samples {
				p.bars = append(p.bars, s.bar(number(s.mean(cost), 0)+percent(s.change(cost, all)),
					part{s.mean(transport), blue}, part{s.mean(travel), orange}, part{s.mean(overhead), green}))
			}
			row = append(row, p)
		}
		c.rows = append(c.rows, row)
	}
	return c.write(w)
}

func (s sample) setting() string { return fmt.Sprintf("%s, Δ = %d", s.layout, s.liftSteps) }

func (s sample) bar(note string, parts ...part) bar {
	if len(s.runs) < s.tried {
		note += fmt.Sprintf(" %d/%d solved", len(s.runs), s.tried)
	}
	return bar{label: s.method.String(), note: note, parts: slices.DeleteFunc(parts, func(p part) bool { return math.IsNaN(p.value) })}
}

func (m Method) colour() string {
	switch {
	case m.Framework == baseline.Framework:
		return grey
	case m.followsShelfPlan():
		return blue
	}
	return green
}
