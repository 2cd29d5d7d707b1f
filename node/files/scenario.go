package files

import (
	"errors"
	"slices"
	"strings"
	"unicode"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

const scenarioVersion = 1

// Scenario reads a YAML or JSON scenario and the files that it names. planner.Check says whether it makes sense.
func (r Reader) Scenario(path string) (*warehouse.Scenario, error) {
	if hasExtension(path, ".map", ".pgm", ".png") {
		return nil, notAScenario(path)
	}
	root, err := r.decoder().Read(path)
	if err != nil {
		return nil, err
	}
	return r.scenario(root)
}

func notAScenario(path string) error {
	return document.Place{File: path}.Errorf("this is a map, not a scenario; crest generate makes one from a .map file or from a Nav2 map's YAML file")
}

func (r Reader) scenario(root document.Node) (*warehouse.Scenario, error) {
	if root.Kind == document.Null {
		return nil, root.Errorf("the file is empty")
	}
	if root.Has("image") && root.Has("resolution") {
		return nil, notAScenario(root.File)
	}
	fields, err := root.Fields("a scenario", "version", "grid", "map", "pitch", "origin", "keepout", "robots", "shelves", "encoding")
	if err != nil {
		return nil, err
	}
	if err := fields["version"].CheckVersion(scenarioVersion); err != nil {
		return nil, err
	}
	if encoding := fields["encoding"]; encoding.Kind != document.Null {
		if r.Encoding, err = encoding.Word(); err != nil {
			return nil, err
		}
	}
	var scenario warehouse.Scenario
	if scenario.Floor, err = r.scenarioFloor(fields); err != nil {
		return nil, err
	}
	if scenario.Robots, err = readList(fields["robots"], maxRobots, readRobot); err != nil {
		return nil, err
	}
	if scenario.Shelves, err = r.shelves(fields["shelves"]); err != nil {
		return nil, err
	}
	return &scenario, nil
}

// shelves reads a list of shelves, or the file that is named in its place.
func (r Reader) shelves(node document.Node) ([]warehouse.Shelf, error) {
	if node.Kind != document.Scalar {
		return readList(node, maxShelves, readShelf)
	}
	path, err := referencedPath(node)
	if err != nil {
		return nil, err
	}
	text, err := r.decoder().ReadText(path, document.MaxBytes)
	if err != nil {
		return nil, err
	}
	return parseShelves(path, text)
}

func parseShelves(path string, text []byte) ([]warehouse.Shelf, error) {
	if isTable(path, text) {
		t, err := openTable(path, text, "name", "x", "y")
		if err != nil {
			return nil, err
		}
		return readTable(t, rowShelf)
	}
	list, err := document.Parse(path, text)
	if err != nil {
		return nil, err
	}
	if list.Kind == document.Map {
		fields, err := list.Fields("a file of shelves", "version", "shelves")
		if err != nil {
			return nil, err
		}
		if err := fields["version"].CheckVersion(scenarioVersion); err != nil {
			return nil, err
		}
		list = fields["shelves"]
	}
	return readList(list, maxShelves, readShelf)
}

func rowShelf(fields row) (warehouse.Shelf, error) {
	name, nameErr := readName(fields["name"])
	at, atErr := readCoordinates(fields["x"], fields["y"])
	to, toErr := rowGoal(fields)
	return warehouse.Shelf{Name: name, At: at, To: to, Source: fields["name"].String()}, errors.Join(nameErr, atErr, toErr)
}

func rowGoal(fields row) (*warehouse.Cell, error) {
	if isAbsent(fields["to_x"]) && isAbsent(fields["to_y"]) {
		return nil, nil
	}
	to, err := readCoordinates(fields["to_x"], fields["to_y"])
	return &to, err
}

// isAbsent knows how people and programs write an empty field. A formula's error, such as #N/A, is not one.
func isAbsent(field document.Node) bool {
	return slices.Contains([]string{"", "-", "–", "—", "na", "n/a", "nan", "null", "none", `\n`}, strings.ToLower(field.Text))
}

// either returns whichever of two keys for one thing is present, or else the first.
func either(first, second document.Node) (document.Node, error) {
	switch {
	case second.Kind == document.Null:
		return first, nil
	case first.Kind == document.Null:
		return second, nil
	}
	return first, second.Errorf("give %s or %s, not both", first.Key, second.Key)
}

func readList[T any](node document.Node, limit int, read func(document.Node) (T, error)) ([]T, error) {
	items, err := node.List()
	if err != nil {
		return nil, err
	}
	if len(items) > limit {
		return nil, node.Errorf("%s has %d entries, more than the limit of %d", node.Key, len(items), limit)
	}
	list := make([]T, len(items))
	for i, item := range items {
		if list[i], err = read(item); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func readRobot(node document.Node) (warehouse.Robot, error) {
	fields, err := node.Fields("a robot", "name", "at")
	if err != nil {
		return warehouse.Robot{}, err
	}
	name, nameErr := readName(fields["name"])
	at, atErr := readCell(fields["at"])
	return warehouse.Robot{Name: name, At: at, Source: node.String()}, errors.Join(nameErr, atErr)
}

func readShelf(node document.Node) (warehouse.Shelf, error) {
	fields, err := node.Fields("a shelf", "name", "at", "to")
	if err != nil {
		return warehouse.Shelf{}, err
	}
	name, nameErr := readName(fields["name"])
	at, atErr := readCell(fields["at"])
	shelf := warehouse.Shelf{Name: name, At: at, Source: node.String()}
	if fields["to"].Kind != document.Null {
		shelf.To = new(warehouse.Cell)
		*shelf.To, err = readCell(fields["to"])
	}
	return shelf, errors.Join(nameErr, atErr, err)
}

func readName(node document.Node) (string, error) {
	name, err := node.Word()
	switch {
	case err != nil:
		return "", err
	case len(name) > maxNameBytes:
		return "", node.Errorf("%s is longer than the limit of %d bytes", node.Key, maxNameBytes)
	case strings.ContainsFunc(name, unicode.IsControl):
		return "", node.Errorf("%s %q has a line break or another control character", node.Key, name)
	}
	return document.Name(name), nil
}

func readCell(node document.Node) (warehouse.Cell, error) {
	if node.Kind != document.List || len(node.Items) != 2 {
		return warehouse.Cell{}, node.Mismatch("a cell [x, y]")
	}
	return readCoordinates(node.Items[0], node.Items[1])
}

func readCoordinates(x, y document.Node) (cell warehouse.Cell, err error) {
	if cell.X, err = x.Int(); err == nil {
		cell.Y, err = y.Int()
	}
	return cell, err
}
