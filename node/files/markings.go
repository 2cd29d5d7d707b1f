package files

import (
	"errors"

	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

// mark gives the floor the scenario's markings. It goes in stages, since each may use the names of those before.
func (r Reader) mark(floor *warehouse.Floor, fields document.Fields) (err error) {
	var m warehouse.Markings
	if m.Locations, err = r.locations(fields["locations"], floor); err != nil {
		return err
	}
	if err := floor.Mark(m); err != nil {
		return err
	}
	var stationErr, chargerErr, laneErr, areaErr error
	names := newPlaces(floor)
	m.Stations, stationErr = readList(fields["stations"], document.MaxBays, names.station)
	m.Chargers, chargerErr = readList(fields["chargers"], document.MaxBays, names.charger)
	if err := errors.Join(stationErr, chargerErr); err != nil {
		return err
	}
	if err := floor.Mark(m); err != nil {
		return err
	}
	m.Lanes, laneErr = readList(fields["lanes"], document.MaxLanes, newPlaces(floor).lane)
	m.Areas, areaErr = readAreas(fields)
	if err := errors.Join(laneErr, areaErr); err != nil {
		return err
	}
	return floor.Mark(m)
}

// locations reads a map of names to cells, or the file that is named in its place.
func (r Reader) locations(node document.Node, floor *warehouse.Floor) ([]warehouse.Location, error) {
	if node.Kind != document.Scalar {
		return readMap(node, document.MaxLocations, readLocation)
	}
	path, data, err := readNamedFile(node)
	if err != nil {
		return nil, err
	}
	return r.parseLocations(path, data, floor)
}

func (r Reader) parseLocations(path string, data []byte, floor *warehouse.Floor) ([]warehouse.Location, error) {
	t, root, err := r.openPart(path, data, table.LocationSchema, "locations")
	if err != nil {
		return nil, err
	} else if t != nil {
		return t.Locations(floor)
	}
	return readMap(root, document.MaxLocations, readLocation)
}

// readMap reads a map whose keys are names.
func readMap[T any](node document.Node, limit int, read func(name string, value document.Node) (T, error)) ([]T, error) {
	switch {
	case node.Kind == document.Map:
		node.Kind = document.List
	case node.Kind == document.Scalar || len(node.Items) > 0:
		return nil, node.Mismatch("a map whose keys are names")
	}
	return readList(node, limit, func(item document.Node) (value T, err error) {
		name, err := document.Node{Place: item.Place, Kind: document.Scalar, Key: "a name in " + node.Key, Text: item.Key}.Name()
		if err != nil {
			return value, err
		}
		return read(name, item)
	})
}

func readLocation(name string, node document.Node) (warehouse.Location, error) {
	at, err := node.Cell()
	return warehouse.Location{Name: name, At: at, Source: node.String()}, err
}

func (p places) lane(node document.Node) (warehouse.Lane, error) {
	fields, err := node.Fields("a lane", "from", "to")
	if err != nil {
		return warehouse.Lane{}, err
	}
	from, fromErr := p.cell(fields["from"])
	to, toErr := p.cell(fields["to"])
	return warehouse.Lane{From: from, To: to, Source: node.String()}, errors.Join(fromErr, toErr)
}

func (p places) station(node document.Node) (warehouse.Station, error) {
	fields, err := node.Fields("a station", "name", "at", "queue", "picker", "turn")
	if err != nil {
		return warehouse.Station{}, err
	}
	name, nameErr := fields["name"].Name()
	at, atErr := p.cell(fields["at"])
	queue, queueErr := readList(fields["queue"], document.MaxQueue, p.cell)
	picker, pickerErr := fields["picker"].Side()
	station := warehouse.Station{Name: name, At: at, Queue: queue, Picker: picker, Source: node.String()}
	if turn := fields["turn"]; turn.Kind != document.Null {
		station.Turn = new(warehouse.Cell)
		*station.Turn, err = p.cell(turn)
	}
	return station, errors.Join(nameErr, atErr, queueErr, pickerErr, err)
}

func (p places) charger(node document.Node) (warehouse.Location, error) {
	fields, err := node.Fields("a charger", "name", "at")
	if err != nil {
		return warehouse.Location{}, err
	}
	name, nameErr := fields["name"].Name()
	at, atErr := p.cell(fields["at"])
	return warehouse.Location{Name: name, At: at, Source: node.String()}, errors.Join(nameErr, atErr)
}
