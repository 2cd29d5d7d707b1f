package vda5050

import (
	"fmt"
	"slices"
	"time"
)

// longestOrderInterval is the most of a factsheet's minOrderInterval that is heeded. A larger one is most likely in milliseconds.
const longestOrderInterval = 5 * time.Second

// factsheet is what is used of a vehicle's own.
type factsheet struct {
	known, asked  bool
	orderInterval time.Duration
	// mostEdges bounds one order message, unless it is 0.
	mostEdges int
}

func (v *Vehicle) takeFactsheet(payload []byte) error {
	var message Factsheet
	if err := v.decode(payload, &message, &message.Header); err != nil {
		return err
	}
	limits := message.Limits
	v.sheet = factsheet{
		known:         true,
		orderInterval: time.Duration(min(max(limits.Timing.MinOrderInterval, 0), longestOrderInterval.Seconds()) * float64(time.Second)),
	}
	for _, edges := range []float64{limits.Lists.Nodes - 1, limits.Lists.Edges} {
		if most := int(min(edges, 1000)); edges >= 1 && (v.sheet.mostEdges == 0 || most < v.sheet.mostEdges) {
			v.sheet.mostEdges = most
		}
	}
	for _, mismatch := range message.Mismatches(v.kind, v.site) {
		v.warn("its factsheet " + mismatch)
	}
	return nil
}

// Mismatches says where a factsheet disagrees with the settings. Each ends the sentence "its factsheet".
func (f *Factsheet) Mismatches(kind Kind, site Site) (found []string) {
	add := func(holds bool, format string, args ...any) {
		if holds {
			found = append(found, fmt.Sprintf(format, args...))
		}
	}
	var types []string
	for _, action := range f.Features.Actions {
		types = append(types, action.Type)
	}
	for _, needed := range []string{kind.Pick.Type, kind.Drop.Type, kind.StartCharging.Type, cancelOrder.Type} {
		add(len(types) > 0 && needed != "" && !slices.Contains(types, needed), "does not list the action %q; check the settings of its kind", needed)
	}
	body, pitch, texts := f.Physical, site.Floor.Frame.Pitch, f.Limits.Texts
	add(body.SpeedMax > 0 && body.SpeedMax < site.Limits.Speed, "gives a top speed of %g m/s; lower speed from %g, or plans will be too hopeful", body.SpeedMax, site.Limits.Speed)
	add(max(body.Width, body.Length) > pitch, "gives a size of %g by %g m, which does not fit a cell of %g m", body.Length, body.Width, pitch)
	add(texts.NumericOnly || texts.IDLength > 0 && texts.IDLength < longestID, "limits IDs, and CREST's have up to %d letters and digits", longestID)
	add(f.Limits.Timing.MinOrderInterval > longestOrderInterval.Seconds(), "asks for %g s between orders; %v is used", f.Limits.Timing.MinOrderInterval, longestOrderInterval)
	return found
}
