package document

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func TestFloodsAreRefusedBeforeTheyAreBuilt(t *testing.T) {
	floods := map[string]string{
		"flow list":      "[" + strings.Repeat("a,", maxYAMLValues) + "]",
		"bare keys":      "{" + strings.Repeat("a,", maxYAMLValues/2) + "}",
		"pairs":          "[" + strings.Repeat("a: b,", maxYAMLValues/3) + "]",
		"nested maps":    "[" + strings.Repeat("{{{{{{{{a}}}}}}}},", maxYAMLValues/16) + "]",
		"Unicode breaks": strings.Repeat("-\u0085", maxYAMLValues+1),
		"comments":       strings.Repeat("- a #b\n #c\n", maxYAMLValues/6),
		"directives":     strings.Repeat("%TAG !a! b\n", 1000),
		"JSON":           "[" + strings.Repeat(`{"a":0},`, maxJSONValues/2) + "0]",
	}
	for name, flood := range floods {
		text := []byte(flood)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse("flood", text)
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), "too many values") {
			t.Errorf("%s: got %v, want a refusal for too many values", name, err)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
			t.Errorf("%s: the refusal allocated %d bytes", name, allocated)
		}
	}
}

func TestALongJSONListIsRefused(t *testing.T) {
	_, err := Parse("long", []byte(`{"robots": [`+strings.Repeat("0,", maxJSONItems)+"0]}"))
	if err == nil || !strings.Contains(err.Error(), "robots has too many entries") {
		t.Errorf("got %v", err)
	}
}

func TestJSONStringsHoldNoValues(t *testing.T) {
	if count := countJSONValues([]byte(`{"a,[": ["\",{", "\\", 1]}`)); count != 4 {
		t.Errorf("counted %d values, want 4", count)
	}
}

func descendants(node *yaml.Node) int {
	count := len(node.Content)
	for _, child := range node.Content {
		count += descendants(child)
	}
	return count
}

func TestNoYAMLHasMoreValuesThanItsBound(t *testing.T) {
	pieces := []string{"[", "]", "[", "]", "{", "}", ",", ",", ": ", ":", "? ", "- ", "-", "a", "a", `"`, "\n", "\u2028", " ", "#"}
	random := rand.New(rand.NewPCG(1, 1))
	parsed := 0
	for range 20_000 {
		var inner string
		for range 1 + random.IntN(9) {
			inner += pieces[random.IntN(len(pieces))]
		}
		for _, text := range []string{inner, "[" + inner + "]", "{" + inner + "}"} {
			var document yaml.Node
			if yaml.Unmarshal([]byte(text), &document) != nil || len(document.Content) == 0 {
				continue
			}
			parsed++
			if values, bound := descendants(document.Content[0]), boundYAMLValues([]byte(text)); values > bound {
				t.Fatalf("%q has %d values, over its bound of %d", text, values, bound)
			}
		}
	}
	if parsed < 5000 {
		t.Errorf("only %d texts were YAML", parsed)
	}
}
