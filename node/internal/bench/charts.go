package bench

import (
	"fmt"
	"io"
	"math"
	"slices"

	"crest/node/internal/svg"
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
	c := chart{title: "Methods side by side: lower is better", keys: []key{{"baseline", svg.Grey}, {"the paper's CREST", svg.Blue}, {"with direct", svg.Green}}}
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

// WriteBreakdown draws what each method's cost is made of, as the paper's Figure 7 does, or where the time of a live run goes.
func (r Report) WriteBreakdown(w io.Writer) error {
	if r.Live != nil {
		return r.liveBreakdown().write(w)
	}
	c := chart{
		title: "Cost breakdown, in robot steps", sharedScale: true,
		keys: []key{{"transport", svg.Blue}, {"travel", svg.Orange}, {"lift and place", svg.Green}},
	}
	all := samplesOf(r.Runs)
	for _, layout := range groupBy(all, func(s sample) string { return s.layout }) {
		var row []panel
		for _, samples := range groupBy(layout, sample.setting) {
			p := panel{title: samples[0].setting()}
			for _, s := range samples {
				p.bars = append(p.bars, s.bar(number(s.mean(cost), 0)+percent(s.change(cost, all)),
					part{s.mean(transport), svg.Blue}, part{s.mean(travel), svg.Orange}, part{s.mean(overhead), svg.Green}))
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
		return svg.Grey
	case m.followsShelfPlan():
		return svg.Blue
	}
	return svg.Green
}
