package document

import "bytes"

// A value costs a few hundred bytes of memory however short its text, so values are counted before any is built.
const (
	maxDepth = 32
	// maxJSONValues holds the largest job, and the most robots, shelves and locations together.
	maxJSONValues = 1_600_000
	// maxJSONItems is for one list or map, which would be copied many times as it grows.
	maxJSONItems = 200_000
	// maxYAMLValues counts keys and comments too. The YAML library builds a tree of its own, at thrice the cost.
	maxYAMLValues = 600_000
)

// countJSONValues counts the items of all lists and maps in valid JSON, and one for each that is empty.
func countJSONValues(text []byte) int {
	count, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch symbol := text[i]; {
		case symbol == '\\':
			i++
		case symbol == '"':
			quoted = !quoted
		case !quoted && (symbol == ',' || symbol == '[' || symbol == '{'):
			count++
		}
	}
	return count
}

// CheckYAMLSize refuses YAML that may hold too many values.
func CheckYAMLSize(file string, text []byte) error {
	if boundYAMLValues(text) > maxYAMLValues {
		return Place{File: file}.Errorf("too many values for YAML, whose limit is %d; use JSON, or put the shelves in a table", maxYAMLValues)
	}
	return nil
}

// boundYAMLValues adds up the most keys and values that each sign can bring in. Only a parser knows what is
// quoted, so the signs in quotes count too.
func boundYAMLValues(text []byte) int {
	// The library compares each directive with all those before it.
	count := 1000 * bytes.Count(text, []byte("%TAG"))
	var last byte
	commented := false
	for i, symbol := range text {
		switch {
		case symbol == '\n' || symbol == '\r' || symbol == 0x85 || symbol == 0xA8 || symbol == 0xA9:
			// The last three end the line breaks of Unicode.
			commented = false
		case symbol == '#' && !commented:
			count, commented = count+3, true
		case symbol == ',' && last == '[', symbol == ':' && (last == ',' || last == '{'):
			// The sign before has paid for part of it.
			count, last = count+1, 0
		case symbol == ',', symbol == ':', symbol == '{', symbol == '?':
			count, last = count+2, symbol
		case symbol == '[', symbol == '-' && (i+1 == len(text) || text[i+1] <= ' ' || text[i+1] > '~'):
			count, last = count+1, symbol
		case symbol == ']':
			last = 0
		}
	}
	return count
}

func tooDeep(place Place) error {
	return place.Errorf("lists and maps are nested deeper than the limit of %d", maxDepth)
}
