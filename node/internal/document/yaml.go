package document

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

func parseYAML(file string, text []byte) (Node, error) {
	if err := CheckYAMLSize(file, text); err != nil {
		return Node{}, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	root := Node{Place: Place{File: file}, Key: "the file"}
	// Aliases may repeat values, but a small file cannot make us build a large tree.
	c := converter{file: file, budget: min(maxYAMLValues, 10_000+10*len(text))}
	for {
		var parsed yaml.Node
		if err := decoder.Decode(&parsed); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return Node{}, yamlError(file, text, err)
		}
		node, err := c.convert(parsed.Content[0], root.Key, 0)
		switch {
		case err != nil:
			return Node{}, err
		case node.Kind != Null && root.Kind != Null:
			return Node{}, node.Errorf("a second YAML document starts here; a file holds one")
		case node.Kind != Null:
			root = node
		}
	}
}

var (
	yamlMessage   = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line ([0-9]+): )?(.*)$`)
	parserMessage = regexp.MustCompile(`^did not find expected (key|node content|'-' indicator|',' or|<document start>)`)
	tabIndent     = regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s]`)
)

func yamlError(file string, text []byte, err error) error {
	match := yamlMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(match[1])
	place, reason := Place{file, line}, match[2]
	// The library leaves out line 1, and counts from 0 when its parser, not its scanner, finds the fault.
	if parserMessage.MatchString(reason) || line == 0 && !strings.Contains(reason, "anchor") && !strings.Contains(reason, "control") {
		place.Line++
	}
	if strings.Contains(reason, "max depth") {
		return tooDeep(place)
	}
	if strings.Contains(reason, "cannot start any token") {
		reason += "; put quotes around text that starts with @, % or `"
	}
	if tab := tabIndent.FindIndex(text); tab != nil && (strings.Contains(reason, "tab") || PlaceAt(file, text, tab[0]) == place) {
		place, reason = PlaceAt(file, text, tab[0]), "this line is indented with a tab; use spaces"
	}
	return place.Errorf("not valid YAML: %s", reason)
}

type converter struct {
	file   string
	budget int
}

func (c *converter) convert(source *yaml.Node, key string, depth int) (Node, error) {
	node := Node{Place: Place{c.file, source.Line}, Key: key}
	if source.Kind == yaml.AliasNode {
		source = source.Alias
	}
	// Long text counts for more, since each repeat of it is read again.
	if c.budget -= 1 + (len(key)+len(source.Value))/256; c.budget < 0 {
		return node, node.Errorf("the file holds too many values, counting those that aliases repeat; the limit is %d, and ten for each byte", maxYAMLValues)
	}
	if source.Kind == yaml.ScalarNode {
		if tag := source.ShortTag(); tag != "!!null" {
			node.Kind, node.Text, node.IsString = Scalar, source.Value, tag == "!!str"
		}
		return node, nil
	}
	if depth == maxDepth {
		return node, tooDeep(node.Place)
	}
	if source.Kind == yaml.MappingNode {
		return c.convertMap(source, node, depth+1)
	}
	node.Kind, node.Items = List, make([]Node, 0, len(source.Content))
	for _, child := range source.Content {
		item, err := c.convert(child, key, depth+1)
		if err != nil {
			return node, err
		}
		node.Items = append(node.Items, item)
	}
	return node, nil
}

func (c *converter) convertMap(source *yaml.Node, node Node, depth int) (Node, error) {
	node.Kind, node.Items = Map, make([]Node, 0, len(source.Content)/2)
	var merged []Node
	for pair := range slices.Chunk(source.Content, 2) {
		item, err := c.convert(pair[1], pair[0].Value, depth)
		if err != nil {
			return node, err
		}
		item.Line = pair[0].Line
		switch merge := pair[0].ShortTag() == "!!merge"; {
		case merge && item.Kind == Map:
			merged = append(merged, item.Items...)
		case merge && item.Kind == List:
			for _, base := range item.Items {
				merged = append(merged, base.Items...)
			}
		default:
			node.Items = append(node.Items, item)
		}
	}
	if merged != nil {
		node.Items = appendAbsent(node.Items, merged)
	}
	return node, nil
}

// appendAbsent does YAML's merge ("<<"): a map's own keys win, and then the earlier of those merged.
func appendAbsent(items, merged []Node) []Node {
	present := map[string]bool{}
	for _, item := range items {
		present[item.Key] = true
	}
	for _, item := range merged {
		if !present[item.Key] {
			present[item.Key] = true
			items = append(items, item)
		}
	}
	return items
}
