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

// ParseScenario reads UTF-8 text as Scenario would if it were the file at path, which need not exist.
func (r Reader) ParseScenario(path string, text []byte) (*warehouse.Scenario, error) {
	root, err := document.Parse(path, text)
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
	fields, err := root.ScenarioFields()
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
	return r.site(fields)
}

func (r Reader) site(fields document.Fields) (*warehouse.Scenario, error) {
	floor, err := r.scenarioFloor(fields)
	if err != nil {
		return nil, err
	}
	if err := r.mark(floor, fields); err != nil {
		return nil, err
	}
	scenario, names := &warehouse.Scenario{Floor: floor}, newPlaces(floor)
	if scenario.Robots, err = names.robots(fields["robots"]); err != nil {
		return nil, err
	}
	names.Warn(r.decoder())
	if scenario.Shelves, err = r.shelves(fields["shelves"], floor); err != nil {
		return nil, err
	}
	return scenario, nil
}

// shelves reads a list of shelves, or the file that is named in its place.
func (r Reader) shelves(node document.Node, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	if node.Kind != document.Scalar {
		return r.shelfList(node, floor)
	}
	path, data, err := readNamedFile(node)
	if err != nil {
		return nil, err
	}
	return r.parseShelves(path, data, floor)
}

func (r Reader) parseShelves(path string, data []byte, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	t, list, err := r.openPart(path, data, table.ShelfSchema, "shelves")
	if err != nil {
		return nil, err
	} else if t != nil {
		return t.Shelves(floor)
	}
	return r.shelfList(list, floor)
}

func (r Reader) shelfList(list document.Node, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	names := newPlaces(floor)
	defer names.Warn(r.decoder())
	return readList(list, document.MaxShelves, names.shelf)
}

func readNamedFile(node document.Node) (path string, data []byte, err error) {
	if path, err = node.Path(); err == nil {
		data, err = document.ReadFile(path, document.MaxBytes)
	}
	return path, data, err
}

// openPart opens a file that stands for one key of a scenario. It is a table, or holds the key's value, with or without the key.
func (r Reader) openPart(path string, data []byte, schema table.Schema, key string) (t *table.Table, root document.Node, err error) {
	t, text, err := table.Open(r.decoder(), path, data, schema)
	if t != nil || err != nil {
		return t, root, err
	}
	switch root, err = document.Parse(path, text); {
	case err != nil:
		return nil, root, err
	case root.Kind == document.Null && !document.HasExtension(path, ".yaml", ".yml", ".json"):
		return nil, root, root.Errorf("the file is empty")
	case root.Kind != document.Map, key == "locations" && !root.Has(key):
		return nil, root, nil
	}
	fields, err := root.Fields("a file of "+key, "version", key)
	if err != nil {
		return nil, root, err
	}
	return nil, fields[key], fields["version"].CheckVersion(scenarioVersion)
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

// places reads things that stand on cells, which may be given by name.
type places struct{ *table.Locator }

func newPlaces(floor *warehouse.Floor) places { return places{&table.Locator{Floor: floor}} }

func (p places) cell(node document.Node) (warehouse.Cell, error) {
	return p.Read(node, document.Node{})
}

func (p places) robot(node document.Node) (warehouse.Robot, error) {
	fields, err := node.Fields("a robot", "name", "at", "home", "location", "home_location", "vda5050", "kind")
	if err != nil {
		return warehouse.Robot{}, err
	}
	name, nameErr := fields["name"].Name()
	at, atErr := p.Read(fields["at"], fields["location"])
	vehicle, vehicleErr := readVehicle(node, fields)
	robot := warehouse.Robot{Name: name, At: at, Source: node.String(), Vehicle: vehicle}
	if home, label := fields["home"], fields["home_location"]; home.Kind != document.Null || label.Kind != document.Null {
		robot.Home = new(warehouse.Cell)
		*robot.Home, err = p.Read(home, label)
	}
	return robot, errors.Join(nameErr, atErr, vehicleErr, err)
}

func (p places) shelf(node document.Node) (warehouse.Shelf, error) {
	fields, err := node.Fields("a shelf", "name", "at", "to", "location", "to_location", "facing")
	if err != nil {
		return warehouse.Shelf{}, err
	}
	name, nameErr := fields["name"].Name()
	at, atErr := p.Read(fields["at"], fields["location"])
	facing, facingErr := fields["facing"].Side()
	shelf := warehouse.Shelf{Name: name, At: at, Facing: facing, Source: node.String()}
	if to, label := fields["to"], fields["to_location"]; to.Kind != document.Null || label.Kind != document.Null {
		var goal table.Position
		if goal, err = table.ReadPosition(to, label); err == nil {
			err = p.SetGoal(&shelf, to.Place, goal)
		}
	}
	return shelf, errors.Join(nameErr, atErr, facingErr, err)
}
