package files

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// WriteScenario writes a scenario as JSON with its grid inline, and a line for each row, marking, robot and shelf.
func WriteScenario(w io.Writer, scenario *warehouse.Scenario) error {
	var out strings.Builder
	fmt.Fprintf(&out, "{\n\"version\": %d", scenarioVersion)
	for _, entry := range style(quote).entries(scenario) {
		fmt.Fprintf(&out, ",\n%q: %s", entry.key, entry.value)
		if lines := strings.Join(entry.items, ",\n  "); entry.isMap {
			fmt.Fprintf(&out, "{\n  %s\n}", lines)
		} else if entry.value == "" {
			fmt.Fprintf(&out, "[\n  %s\n]", lines)
		}
	}
	_, err := io.WriteString(w, out.String()+"\n}\n")
	return err
}

// WriteScenarioYAML writes the same as YAML, unless that would be too large to read back.
func WriteScenarioYAML(w io.Writer, scenario *warehouse.Scenario) error {
	var out strings.Builder
	fmt.Fprintf(&out, "version: %d\n", scenarioVersion)
	for _, entry := range style(func(key string) string { return key }).entries(scenario) {
		fmt.Fprintln(&out, strings.TrimSpace(entry.key+": "+entry.value))
		indent := "  - "
		if entry.isMap {
			indent = "  "
		}
		for _, item := range entry.items {
			fmt.Fprintln(&out, indent+item)
		}
	}
	text := []byte(out.String())
	if err := document.CheckYAMLSize("the scenario", text); err != nil {
		return err
	}
	_, err := w.Write(text)
	return err
}

// scenarioEntry is a key with either a value or items, in the flow style that JSON and YAML share.
type scenarioEntry struct {
	key, value string
	items      []string
	// isMap holds if each item starts with its key.
	isMap bool
}

// style spells one of our own keys.
type style func(key string) string

// object writes pairs of key and value, except those whose value is "".
func (key style) object(pairs ...string) string {
	var fields []string
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			fields = append(fields, key(pairs[i])+": "+pairs[i+1])
		}
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

func (key style) entries(scenario *warehouse.Scenario) (entries []scenarioEntry) {
	floor := scenario.Floor
	if frame := floor.Frame; frame != (warehouse.Frame{Pitch: 1}) {
		entries = append(entries,
			scenarioEntry{key: "pitch", value: fmt.Sprint(frame.Pitch)},
			scenarioEntry{key: "origin", value: fmt.Sprintf("[%v, %v, %v]", frame.X, frame.Y, frame.Yaw)})
	}
	entries = append(entries, required("grid", each(floor.Rows(), quote)))
	for _, entry := range key.markings(floor.Markings()) {
		if len(entry.items) > 0 {
			entries = append(entries, entry)
		}
	}
	robots := each(scenario.Robots, func(r warehouse.Robot) string {
		at, atName := spell(floor, &r.At)
		home, homeName := spell(floor, r.Home)
		return key.object("name", quote(r.Name), "at", at, "location", atName, "home", home, "home_location", homeName,
			"vda5050", optional(r.VDA5050), "kind", optional(r.Kind))
	})
	shelves := each(scenario.Shelves, func(s warehouse.Shelf) string {
		at, atName := spell(floor, &s.At)
		to, toName := spell(floor, s.To)
		if s.To == nil && s.Area != "" {
			to = quote(s.Area)
		}
		return key.object("name", quote(s.Name), "at", at, "location", atName, "to", to, "to_location", toName, "facing", optional(s.Facing))
	})
	return append(entries, required("robots", robots), required("shelves", shelves))
}

func (key style) markings(m warehouse.Markings) []scenarioEntry {
	entries := []scenarioEntry{
		{key: "locations", isMap: true, items: each(m.Locations, func(l warehouse.Location) string {
			return quote(l.Name) + ": " + l.At.String()
		})},
		{key: "areas", isMap: true, items: each(m.Areas, func(a warehouse.Area) string {
			return quote(a.Name) + ": " + flowList(a.Rectangles)
		})},
	}
	for _, rule := range areaRules {
		entry := scenarioEntry{key: rule.key}
		for _, area := range m.Areas {
			if *rule.field(&area) {
				entry.items = append(entry.items, quote(area.Name))
			}
		}
		entries = append(entries, entry)
	}
	limits := scenarioEntry{key: "speed_limits", isMap: true}
	for _, area := range m.Areas {
		if area.SpeedLimit != 0 {
			limits.items = append(limits.items, fmt.Sprintf("%s: %v", quote(area.Name), area.SpeedLimit))
		}
	}
	return append(entries, limits,
		scenarioEntry{key: "lanes", items: each(m.Lanes, func(l warehouse.Lane) string {
			return key.object("from", l.From.String(), "to", l.To.String())
		})},
		scenarioEntry{key: "stations", items: each(m.Stations, func(s warehouse.Station) string {
			turn := ""
			if s.Turn != nil {
				turn = s.Turn.String()
			}
			return key.object("name", quote(s.Name), "at", s.At.String(), "queue", flowList(s.Queue), "picker", optional(s.Picker), "turn", turn)
		})},
		scenarioEntry{key: "chargers", items: each(m.Chargers, func(c warehouse.Location) string {
			return key.object("name", quote(c.Name), "at", c.At.String())
		})})
}

// required is a list that is written even when it is empty.
func required(key string, items []string) scenarioEntry {
	if len(items) == 0 {
		return scenarioEntry{key: key, value: "[]"}
	}
	return scenarioEntry{key: key, items: items}
}

// spell writes a cell and its name. Either may be "".
func spell(floor *warehouse.Floor, c *warehouse.Cell) (cell, name string) {
	if c == nil {
		return "", ""
	}
	if name = floor.NameOf(*c); name != "" {
		name = quote(name)
	}
	return c.String(), name
}

// optional quotes a text, and leaves an empty one out.
func optional[Text ~string](s Text) string {
	if s == "" {
		return ""
	}
	return quote(string(s))
}

func each[T any](values []T, write func(T) string) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = write(value)
	}
	return texts
}

func flowList[T fmt.Stringer](values []T) string {
	return "[" + strings.Join(each(values, T.String), ", ") + "]"
}

// quote leaves <, > and & as they are. Escaped, they could take a name past the longest key that YAML allows.
func quote(text string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // A string always has a JSON form.
	return strings.TrimSuffix(out.String(), "\n")
}
