package siteedit

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"

	"crest/planner/warehouse"
)

// Ref points at one thing of a draft: Kind is the key of its list.
type Ref struct {
	Kind  string `json:"kind"`
	Index int    `json:"index"`
}

type list struct {
	key    string
	things *[]Thing
}

// lists are those that are lists in a file too.
func (d *Draft) lists() []list {
	return []list{{"lanes", &d.Lanes}, {"stations", &d.Stations}, {"chargers", &d.Chargers}, {"robots", &d.Robots}, {"shelves", &d.Shelves}}
}

// writer writes a site's file with a line for each thing, so that a fault's line tells what it is about.
type writer struct {
	bytes.Buffer
	isJSON bool
	// about has the thing on each line that has one. Lines count from 1.
	about map[int]Ref
	lines int
}

// write gives the draft's own grid, unless it follows its map.
func write(d *Draft, l links, isJSON bool) *writer {
	w := &writer{isJSON: isJSON, about: map[int]Ref{}, lines: 1}
	w.WriteString(w.either("{\"version\": 1", "version: 1"))
	w.text("encoding", l.encoding)
	w.floor(d)
	w.text("keepout", l.keepout)
	if w.text("locations", l.locations); l.locations == "" {
		w.block("locations", true, len(d.Locations), func(i int) (string, Ref) {
			return w.quote(d.Locations[i].Name) + ": " + w.spot(d.Locations[i].At), Ref{"locations", i}
		})
	}
	w.areas(d.Areas)
	for _, list := range d.lists() {
		switch things := *list.things; {
		case list.key == "shelves" && l.shelves != "":
			w.text(list.key, l.shelves)
		case len(things) == 0 && (list.key == "robots" || list.key == "shelves"):
			w.entry(list.key, "[]")
		default:
			w.block(list.key, false, len(things), func(i int) (string, Ref) { return w.thing(&things[i]), Ref{list.key, i} })
		}
	}
	w.WriteString(w.either("\n}\n", "\n"))
	return w
}

func (w *writer) floor(d *Draft) {
	if d.FollowsMap {
		w.text("map", d.Map)
	} else {
		w.text("picture", d.Map)
	}
	w.entry("pitch", number(d.Frame.Pitch))
	if f := d.Frame; !d.ImpliedOrigin || !d.FollowsMap && (f.X != 0 || f.Y != 0 || f.Yaw != 0) {
		w.entry("origin", flow([]float64{f.X, f.Y, f.Yaw}, number))
	}
	if !d.FollowsMap {
		w.block("grid", false, len(d.Grid), func(y int) (string, Ref) { return w.quote(d.Grid[y]), Ref{} })
	}
}

func (w *writer) areas(areas []Area) {
	w.block("areas", true, len(areas), func(i int) (string, Ref) {
		return w.quote(areas[i].Name) + ": " + flow(areas[i].Rectangles, warehouse.Rectangle.String), Ref{"areas", i}
	})
	for _, rule := range rules {
		var names []string
		for i := range areas {
			if *rule.field(&areas[i]) {
				names = append(names, areas[i].Name)
			}
		}
		if names != nil {
			w.entry(rule.key, flow(names, w.quote))
		}
	}
	var limited []int
	for i, area := range areas {
		if area.SpeedLimit != nil {
			limited = append(limited, i)
		}
	}
	w.block("speed_limits", true, len(limited), func(i int) (string, Ref) {
		area := areas[limited[i]]
		return w.quote(area.Name) + ": " + number(*area.SpeedLimit), Ref{"areas", limited[i]}
	})
}

func (w *writer) thing(t *Thing) string {
	var pairs []string
	for _, f := range t.fields() {
		var text string
		switch value := f.value.(type) {
		case *string:
			if *value != "" {
				text = w.quote(*value)
			}
		case *Spot:
			if *value != (Spot{}) {
				text = w.spot(*value)
			}
		case *[]Spot:
			if len(*value) > 0 {
				text = flow(*value, w.spot)
			}
		}
		if text != "" {
			pairs = append(pairs, w.key(f.key)+text)
		}
	}
	return "{" + strings.Join(pairs, ", ") + "}"
}

// block writes a list or a map, unless it is empty.
func (w *writer) block(key string, isMap bool, count int, item func(int) (string, Ref)) {
	if count == 0 {
		return
	}
	open, end, indent := "[", "]", w.either("  ", "  - ")
	if isMap {
		open, end, indent = "{", "}", "  "
	}
	w.line(w.either(",", ""), w.either(w.key(key)+open, key+":"))
	for i := range count {
		text, ref := item(i)
		if w.line(w.either(strings.Repeat(",", min(i, 1)), ""), indent+text); ref.Kind != "" {
			w.about[w.lines] = ref
		}
	}
	if w.isJSON {
		w.line("", end)
	}
}

func (w *writer) text(key, text string) {
	if text != "" {
		w.entry(key, w.quote(text))
	}
}

func (w *writer) entry(key, value string) { w.line(w.either(",", ""), w.key(key)+value) }

// line ends the last line with a separator, and starts the next.
func (w *writer) line(separator, text string) {
	w.WriteString(separator + "\n" + text)
	w.lines++
}

func (w *writer) either(inJSON, inYAML string) string {
	if w.isJSON {
		return inJSON
	}
	return inYAML
}

func (w *writer) key(key string) string { return w.either(`"`+key+`": `, key+": ") }

func (w *writer) spot(s Spot) string {
	if s.isCell {
		return s.cell.String()
	}
	return w.quote(s.name)
}

// quote uses Go's escapes for YAML, which has them all, and forbids some characters that JSON leaves as they are.
func (w *writer) quote(text string) string {
	if !w.isJSON {
		return strconv.Quote(text)
	}
	quoted, _ := json.Marshal(text) // A string always has a JSON form.
	return string(quoted)
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// flow writes a list on one line.
func flow[T any](values []T, spell func(T) string) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = spell(value)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
