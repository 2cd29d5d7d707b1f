package document

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// Kind is the shape of a Node.
type Kind uint8

// The kinds. Null is also the kind of a key that is absent.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is a value of a YAML or JSON file, or a field of a table.
type Node struct {
	Place
	Kind Kind
	// IsString holds for a scalar that YAML or JSON takes for text, as it does "7" but not 7.
	IsString bool
	// Key is the node's name in the map that holds it.
	Key string
	// Text is a scalar as it was written, so that a name such as 007 or no stays what it is.
	Text string
	// Items are the values of a list or a map, in the file's order.
	Items []Node
}

// Fields are the values of a map by their keys. A key that is allowed but absent has a Null node.
type Fields map[string]Node

// Fields reads a map that has only the given keys. What describes the map, as in "a robot".
func (n Node) Fields(what string, keys ...string) (Fields, error) {
	if n.Kind != Map {
		return nil, n.Errorf("%s must be a map with the keys %s, not %s", what, strings.Join(keys, ", "), n.describe())
	}
	fields := make(Fields, len(keys))
	for _, item := range n.Items {
		key := Fold(item.Key)
		if !slices.Contains(keys, key) {
			return nil, item.Errorf("unknown key %.60q; %s has the keys %s", item.Key, what, strings.Join(keys, ", "))
		}
		if first, twice := fields[key]; twice {
			return nil, item.Errorf("duplicate key %q; it is also on line %d", item.Key, first.Line)
		}
		fields[key] = item
	}
	for _, key := range keys {
		if _, present := fields[key]; !present {
			fields[key] = Node{Place: n.Place, Key: key}
		}
	}
	return fields, nil
}

// Has reports whether the node is a map with this key.
func (n Node) Has(key string) bool {
	return n.Kind == Map && slices.ContainsFunc(n.Items, func(item Node) bool { return Fold(item.Key) == key })
}

// Fold gives one spelling to a key, whatever its case and whether spaces, hyphens or underscores join its words.
func Fold(key string) string {
	return strings.Map(func(symbol rune) rune {
		if symbol == '-' || symbol == ' ' {
			return '_'
		}
		return symbol
	}, strings.ToLower(strings.TrimSpace(key)))
}

// List reads a list. Null is an empty one.
func (n Node) List() ([]Node, error) {
	if n.Kind != List && n.Kind != Null {
		return nil, n.Mismatch("a list")
	}
	return n.Items, nil
}

// Word reads a scalar that is not blank, without the spaces around it.
func (n Node) Word() (string, error) {
	word := strings.TrimSpace(n.Text)
	if word == "" {
		return "", n.Mismatch("text")
	}
	return word, nil
}

// wholeNumber leaves out exactly three zeros after the mark: 1.000 is one in London and a thousand in Berlin.
var wholeNumber = regexp.MustCompile(`^([+-]?[0-9]+)(?:[.,](?:0{0,2}|0{4,}))?$`)

var groupedNumber = regexp.MustCompile(`^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$`)

// Int reads a whole number that fits 32 bits, also when it is written 3.0 or 3,0.
func (n Node) Int() (int, error) {
	text := strings.TrimSpace(n.Text)
	if value, err := strconv.ParseInt(text, 10, 32); err == nil {
		return int(value), nil
	}
	text = width.Fold.String(text)
	if groupedNumber.MatchString(text) {
		return 0, n.Errorf("%s is %q, which is ambiguous; write a whole number with no point or comma", n.Key, text)
	}
	if match := wholeNumber.FindStringSubmatch(text); match != nil {
		text = match[1]
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || value != math.Trunc(value) || math.IsInf(value, 0) {
		return 0, n.Mismatch("a whole number")
	}
	if math.Abs(value) > math.MaxInt32 {
		return 0, n.Errorf("%s is %.40s, which is out of range", n.Key, text)
	}
	return int(value), nil
}

// Float reads a finite number.
func (n Node) Float() (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(n.Text), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, n.Mismatch("a number")
	}
	return value, nil
}

// Bool reads true or false, also spelled yes and no, on and off, or 1 and 0.
func (n Node) Bool() (bool, error) {
	switch strings.ToLower(strings.TrimSpace(n.Text)) {
	case "true", "yes", "on", "1", "1.0":
		return true, nil
	case "false", "no", "off", "0", "0.0":
		return false, nil
	}
	return false, n.Mismatch("true or false")
}

// Name gives one spelling to names that look alike, so that a job saved on one system finds a shelf saved on another.
func Name(text string) string {
	return norm.NFC.String(strings.TrimSpace(strings.ReplaceAll(text, "\u00a0", " ")))
}

// Mismatch reports that the node is not what was wanted.
func (n Node) Mismatch(want string) error {
	if n.Kind == Null {
		return n.Errorf("%s is missing; it must be %s", n.Key, want)
	}
	return n.Errorf("%s must be %s, not %s", n.Key, want, n.describe())
}

func (n Node) describe() string {
	switch n.Kind {
	case Scalar:
		return fmt.Sprintf("%.40q", n.Text)
	case List:
		return "a list of " + strconv.Itoa(len(n.Items))
	case Map:
		return "a map"
	}
	return "nothing"
}

// CheckVersion accepts a format version that is absent or the supported one.
func (n Node) CheckVersion(supported int) error {
	if n.Kind == Null {
		return nil
	}
	version, err := n.Int()
	if err == nil && version != supported {
		return n.UnsupportedVersion(version, supported)
	}
	return err
}
