package files

import (
	"errors"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// areaRules are the keys that list areas, each with the field that it sets.
var areaRules = []struct {
	key   string
	field func(*warehouse.Area) *bool
}{
	{"parking", func(a *warehouse.Area) *bool { return &a.Parking }},
	{"no_stop", func(a *warehouse.Area) *bool { return &a.NoStop }},
	{"no_place", func(a *warehouse.Area) *bool { return &a.NoPlace }},
}

// readAreas reads the areas, and the keys that give them their rules.
func readAreas(fields document.Fields) ([]warehouse.Area, error) {
	areas, err := readMap(fields["areas"], document.MaxAreas, readArea)
	if err != nil {
		return nil, err
	}
	index := newAreaIndex(areas)
	_, err = readMap(fields["speed_limits"], document.MaxAreas, index.limitSpeed)
	for _, rule := range areaRules {
		list := fields[rule.key]
		if list.Kind == document.Scalar {
			list = list.AsList()
		}
		listed, listErr := readList(list, document.MaxAreas, index.read)
		if err = errors.Join(err, listErr); listErr == nil {
			for _, area := range listed {
				*rule.field(area) = true
			}
		}
	}
	return areas, err
}

func readArea(name string, node document.Node) (warehouse.Area, error) {
	if node.Kind == document.List && len(node.Items) > 0 && node.Items[0].Kind == document.Scalar {
		node = node.AsList()
	}
	rectangles, err := readList(node, document.MaxRectangles, document.Node.Rectangle)
	return warehouse.Area{Name: name, Rectangles: rectangles, Source: node.String()}, err
}

// areaIndex finds areas that are not yet on a floor.
type areaIndex struct {
	byName  map[string]*warehouse.Area
	speller *document.Speller
}

func newAreaIndex(areas []warehouse.Area) areaIndex {
	byName, names := map[string]*warehouse.Area{}, make([]string, len(areas))
	for i := range areas {
		byName[areas[i].Name], names[i] = &areas[i], areas[i].Name
	}
	return areaIndex{byName, document.NewSpeller(names)}
}

func (x areaIndex) find(place document.Place, name string) (*warehouse.Area, error) {
	if area := x.byName[name]; area != nil {
		return area, nil
	}
	return nil, place.Errorf("there is no area %q%s", name, x.speller.Hint(name))
}

func (x areaIndex) read(node document.Node) (*warehouse.Area, error) {
	if node.Kind != document.Scalar {
		return nil, node.Mismatch("names of areas")
	}
	name, err := node.Name()
	if err != nil {
		return nil, err
	}
	return x.find(node.Place, name)
}

func (x areaIndex) limitSpeed(name string, node document.Node) (*warehouse.Area, error) {
	area, err := x.find(node.Place, name)
	if err != nil {
		return nil, err
	}
	if area.SpeedLimit != 0 {
		return nil, node.Errorf("area %q has two speed limits", name)
	}
	node.Key = "the speed limit of area " + quote(name)
	// Mark would take 0 for no limit.
	if area.SpeedLimit, err = node.Float(); err == nil && area.SpeedLimit <= 0 {
		err = node.Mismatch("above 0 m/s")
	}
	return area, err
}
