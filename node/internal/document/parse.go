package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"
)

// Read reads a YAML or JSON file.
func (d Decoder) Read(path string) (Node, error) {
	data, err := ReadFile(path, MaxBytes)
	if err != nil {
		return Node{}, err
	}
	if !utf8.Valid(data) && wideEncoding(data) == nil {
		data = blankComments(data)
	}
	text, err := d.Decode(path, data)
	if err != nil {
		return Node{}, err
	}
	return Parse(path, text)
}

// blankComments empties the lines that are comments, since their code page does not matter.
func blankComments(data []byte) []byte {
	var kept []byte
	for line := range bytes.Lines(data) {
		if end := bytes.IndexAny(line, "\r\n"); end >= 0 && bytes.HasPrefix(bytes.TrimLeft(line, " "), []byte("#")) {
			line = line[end:]
		}
		kept = append(kept, line...)
	}
	return kept
}

// Parse reads decoded YAML or JSON. A file with no value gives a Null node.
func Parse(file string, text []byte) (Node, error) {
	// YAML parsers refuse some JSON, such as surrogate pairs, and are slower.
	if json.Valid(text) {
		return parseJSON(file, text, maxJSONValues)
	}
	// What is nearly JSON, with a trailing comma say, is often YAML.
	node, err := parseYAML(file, text)
	if (err != nil || node.Kind == Scalar) && meantAsJSON(file, text) {
		return Node{}, JSONError(file, text, json.Unmarshal(text, new(struct{})))
	}
	return node, err
}

var jsonStart = regexp.MustCompile(`\A[\s\[]*\{\s*"`)

// meantAsJSON goes by the name, or by a quoted first key if the name has no extension, as an upload's may not.
func meantAsJSON(file string, text []byte) bool {
	extension := filepath.Ext(file)
	return strings.EqualFold(extension, ".json") || extension == "" && jsonStart.Match(text)
}

// JSONError gives an error of encoding/json its line.
func JSONError(file string, text []byte, err error) error {
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax) && strings.Contains(syntax.Error(), "max depth"):
		return tooDeep(PlaceAt(file, text, int(syntax.Offset)))
	case errors.As(err, &syntax):
		return PlaceAt(file, text, max(int(syntax.Offset)-1, 0)).Errorf("not valid JSON: %v", err)
	case errors.As(err, &mismatch) && mismatch.Field != "":
		return PlaceAt(file, text, int(mismatch.Offset)).Errorf("%s cannot be a JSON %s", mismatch.Field, mismatch.Value)
	case errors.As(err, &mismatch):
		return Place{File: file}.Errorf("expected a JSON object, not a JSON %s", mismatch.Value)
	}
	return Place{File: file}.Errorf("%v", err)
}

type jsonParser struct {
	decoder *json.Decoder
	text    []byte
	place   Place
	counted int64
}

// ParseJSON reads decoded JSON of a format that has its own limit on the number of values.
func ParseJSON(file string, text []byte, limit int) (Node, error) {
	if len(bytes.TrimSpace(text)) == 0 {
		return Node{}, Place{File: file}.Errorf("the file is empty")
	} else if !json.Valid(text) {
		return Node{}, JSONError(file, text, json.Unmarshal(text, new(struct{})))
	}
	return parseJSON(file, text, limit)
}

func parseJSON(file string, text []byte, limit int) (Node, error) {
	if countJSONValues(text) > limit {
		return Node{}, Place{File: file}.Errorf("the file holds too many values; the limit is %d", limit)
	}
	p := jsonParser{decoder: json.NewDecoder(bytes.NewReader(text)), text: text, place: Place{file, 1}}
	p.decoder.UseNumber()
	return p.value("the file", 0)
}

func (p *jsonParser) token() (json.Token, error) {
	token, err := p.decoder.Token()
	if err != nil {
		return nil, p.place.Errorf("not valid JSON: %v", err)
	}
	offset := p.decoder.InputOffset()
	p.place.Line += bytes.Count(p.text[p.counted:offset], []byte("\n"))
	p.counted = offset
	return token, nil
}

func (p *jsonParser) value(key string, depth int) (Node, error) {
	token, err := p.token()
	node := Node{Place: p.place, Kind: Scalar, Key: key}
	switch token := token.(type) {
	case string:
		node.Text, node.IsString = token, true
	case json.Number:
		node.Text = string(token)
	case bool:
		node.Text = "false"
		if token {
			node.Text = "true"
		}
	case json.Delim:
		if node.Kind = List; token == '{' {
			node.Kind = Map
		}
		err = p.items(&node, depth+1)
	default:
		node.Kind = Null
	}
	return node, err
}

func (p *jsonParser) items(parent *Node, depth int) error {
	if depth > maxDepth {
		return tooDeep(p.place)
	}
	for p.decoder.More() {
		if len(parent.Items) == maxJSONItems {
			return parent.Errorf("%.60s has too many entries: over %d", parent.Key, maxJSONItems)
		}
		key := parent.Key
		if parent.Kind == Map {
			token, err := p.token()
			if err != nil {
				return err
			}
			key, _ = token.(string)
		}
		item, err := p.value(key, depth)
		if err != nil {
			return err
		}
		parent.Items = append(parent.Items, item)
	}
	_, err := p.token()
	return err
}
