package files

import (
	"errors"

	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

const scenarioVersion = 1

// Scenario reads a YAML or JSON scenario and the files that it names. planner.Check says whether it makes sense.
func (r Reader) Scenario(path string) (*warehouse.Scenario, error) {
	if document.HasExtension(path, ".map") || floormap.IsImage(path) {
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
	// A default in place of a value that was forgotten would put every cell somewhere else.
	for _, key := range []string{"pitch", "origin"} {
		if root.Has(key) && fields[key].Kind == document.Null {
			return nil, fields[key].Errorf("%s has no value; give one, or leave the key out", key)
		}
	}
	if root.Has("keepout") && fields["keepout"].Kind == document.Null {
		r.decoder().Warnf(fields["keepout"].Place, "keepout has no value, so nothing is kept out")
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
	if scenario.Robots, err = readList(fields["robots"], document.MaxRobots, readRobot); err != nil {
		return nil, err
	}
	if scenario.Shelves, err = r.shelves(fields["shelves"], scenario.Floor); err != nil {
		return nil, err
	}
	return &scenario, nil
}

// shelves reads a list of shelves, or the file that is named in its place.
func (r Reader) shelves(node document.Node, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	if node.Kind != document.Scalar {
		return readList(node, document.MaxShelves, readShelf)
	}
	path, err := node.Path()
	if err != nil {
		return nil, err
	}
	data, err := document.ReadFile(path, document.MaxBytes)
	if err != nil {
		return nil, err
	}
	return r.parseShelves(path, data, floor)
}

func (r Reader) parseShelves(path string, data []byte, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	t, text, err := table.Open(r.decoder(), path, data, table.ShelfSchema)
	if err != nil {
		return nil, err
	} else if t != nil {
		return t.Shelves(floor)
	}
	list, err := document.Parse(path, text)
	if err != nil {
		return nil, err
	}
	if list.Kind == document.Null && !document.HasExtension(path, ".yaml", ".yml", ".json") {
		return nil, list.Errorf("the file is empty")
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
	return readList(list, document.MaxShelves, readShelf)
}

func readList[T any](node document.Node, limit int, read func(document.Node) (T, error)) ([]T, error) {
	items, err := node.ListUpTo(limit)
	if err != nil {
		return nil, err
	}
	var faults document.Faults
	list := make([]T, len(items))
	for i, item := range items {
		list[i], err = read(item)
		faults.Add(item.Place, err)
	}
	return list, faults.Err()
}

func readRobot(node document.Node) (warehouse.Robot, error) {
	fields, err := node.Fields("a robot", "name", "at")
	if err != nil {
		return warehouse.Robot{}, err
	}
	name, nameErr := fields["name"].Name()
	at, atErr := fields["at"].Cell()
	return warehouse.Robot{Name: name, At: at, Source: node.String()}, errors.Join(nameErr, atErr)
}

func readShelf(node document.Node) (warehouse.Shelf, error) {
	fields, err := node.Fields("a shelf", "name", "at", "to")
	if err != nil {
		return warehouse.Shelf{}, err
	}
	name, nameErr := fields["name"].Name()
	at, atErr := fields["at"].Cell()
	shelf := warehouse.Shelf{Name: name, At: at, Source: node.String()}
	if fields["to"].Kind != document.Null {
		shelf.To = new(warehouse.Cell)
		*shelf.To, err = fields["to"].Cell()
	}
	return shelf, errors.Join(nameErr, atErr, err)
}
