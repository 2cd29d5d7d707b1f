// Package lif imports a layout in the VDMA's Layout Interchange Format 1.0, if it lies on a grid.
// Every error is a *warehouse.InputError.
package lif

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// A layout spends far more text on a cell than a scenario does, and only the command line reads one.
const (
	// MaxBytes bounds a file.
	MaxBytes  = 128 << 20
	maxValues = 4_000_000
	maxEdges  = 200_000
	// maxSpanned bounds the moves from cell to cell that all edges stand for.
	maxSpanned = 1 << 22
)

// widestUsual is a pitch in metres that is more than any robot needs.
const widestUsual = 3

// Options choose what to import. The zero value suits a file with one layout and one vehicle type.
type Options struct {
	Layout, VehicleType string
	// Pitch is the width of a cell in metres, or 0 for the largest that fits.
	Pitch float64
	// DropRestrictions imports, with a warning, a layout whose restrictions the robots would not keep.
	DropRestrictions bool
}

// Import makes a floor of a file's bytes. The name serves in errors.
func Import(d document.Decoder, file string, data []byte, options Options) (*warehouse.Floor, error) {
	text, err := d.Decode(file, data)
	if err != nil {
		return nil, err
	}
	root, err := document.ParseJSON(file, text, maxValues)
	if err != nil {
		return nil, err
	}
	report := &report{drop: options.DropRestrictions}
	l, err := readLayout(root, options, report)
	if err != nil {
		return nil, err
	}
	floor, err := l.build(options.Pitch)
	if err != nil {
		return nil, err
	}
	if report.warn(d); options.Pitch == 0 && floor.Frame.Pitch > widestUsual {
		d.Warnf(l.place, "the nodes are far apart, so a cell is %g m wide; --pitch gives a finer grid", floor.Frame.Pitch)
	}
	return floor, nil
}

// element is a node, an edge or a station.
type element struct {
	document.Place
	kind, id string
}

func (e element) String() string { return fmt.Sprintf("%s %.60q", e.kind, e.id) }

// report gathers the faults of a layout, and what is left out of it.
type report struct {
	drop bool
	// restrictions are told only if there are no other faults, which they would bury.
	faults, restrictions document.Faults
	losses               []loss
}

// loss is one kind of thing that is left out, with the first element that has it.
type loss struct {
	what  string
	first element
	count int
}

func (r *report) fault(e element, format string, args ...any) {
	r.faults.Add(e.Place, e.Errorf("%v %s", e, fmt.Sprintf(format, args...)))
}

// check notes the error of one of an element's values, and reports whether there is none.
func (r *report) check(e element, err error) bool {
	if input := (*warehouse.InputError)(nil); errors.As(err, &input) {
		err = &warehouse.InputError{Source: input.Source, Reason: e.String() + ": " + input.Reason}
	}
	r.faults.Add(e.Place, err)
	return err == nil
}

// restricted notes a rule that robots on a grid would break.
func (r *report) restricted(e element, what string) {
	if r.drop {
		r.lose(e, what+", which is dropped")
	} else {
		r.restrictions.Add(e.Place, e.Errorf("%v %s, which the robots would not keep; --drop-restrictions imports it without that", e, what))
	}
}

func (r *report) lose(e element, what string) {
	i := slices.IndexFunc(r.losses, func(l loss) bool { return l.what == what && l.first.kind == e.kind })
	if i < 0 {
		i, r.losses = len(r.losses), append(r.losses, loss{what: what, first: e})
	}
	r.losses[i].count++
}

func (r *report) warn(d document.Decoder) {
	for _, l := range r.losses {
		others := ""
		if l.count > 1 {
			others = "; the same holds for " + document.Count(l.count-1, "more "+l.first.kind)
		}
		d.Warnf(l.first.Place, "%v %s%s", l.first, l.what, others)
	}
}

// field returns a map's value, or a Null node. Real files have keys of their own, and slips of case and spaces.
func field(n document.Node, key string) document.Node {
	for _, item := range n.Items {
		if n.Kind == document.Map && strings.EqualFold(strings.TrimSpace(item.Key), key) {
			return item
		}
	}
	return document.Node{Place: n.Place, Key: key}
}

// choose returns the index of the wanted ID, or of the only one.
func choose(place document.Place, what, flag, wanted string, ids []string) (int, error) {
	listed := fmt.Sprintf("%.60q", ids[:min(len(ids), document.Listed)])
	switch i := slices.Index(ids, document.Name(wanted)); {
	case wanted != "" && i < 0:
		return 0, place.Errorf("there is no %s %q, only %s", what, wanted, listed)
	case wanted != "":
		return i, nil
	case len(ids) > 1:
		return 0, place.Errorf("there are %s, %s; choose one with %s", document.Count(len(ids), what), listed, flag)
	}
	return 0, nil
}
