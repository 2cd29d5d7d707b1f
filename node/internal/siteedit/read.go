package siteedit

import (
	"cmp"
	"errors"
	"slices"

	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/planner/warehouse"
)

// read takes in a file's values as they stand. It refuses only what a draft could not hold, and so would lose.
func (e *Editor) read(root document.Node) (d Draft, l links, err error) {
	if root.Has("image") && root.Has("resolution") {
		return d, l, e.notASite()
	}
	fields, err := root.ScenarioFields()
	if err != nil {
		return d, l, err
	}
	l = links{fields["keepout"].Text, fields["encoding"].Text, fields["locations"].Text, fields["shelves"].Text}
	errs := []error{fields["version"].CheckVersion(1), e.readFloor(&d, l, root, fields), readAreas(&d, fields)}
	for _, key := range []string{"keepout", "encoding", "picture"} {
		if fields[key].Kind > document.Scalar {
			errs = append(errs, fields[key].Mismatch("text"))
		}
	}
	if l.locations == "" {
		d.Locations, err = readEach(fields["locations"], document.Map, readLocation)
		errs = append(errs, err)
	}
	for _, list := range d.lists() {
		if list.key != "shelves" || l.shelves == "" {
			*list.things, err = readEach(fields[list.key], document.List, readThing)
			errs = append(errs, err)
		}
	}
	if err := errors.Join(errs...); err != nil {
		return d, l, err
	}
	return d, l, e.readTables(&d, l)
}

func (e *Editor) notASite() error {
	return document.Place{File: e.Path}.Errorf("this is a map, not a site; name a new file for the site, and give the map with --map")
}

func (e *Editor) readFloor(d *Draft, l links, root document.Node, fields document.Fields) (err error) {
	options := floormap.Options{Pitch: 1}
	if root.Has("pitch") {
		if options.Pitch, err = fields["pitch"].Between(floormap.MinPitch, floormap.MaxPitch); err != nil {
			return err
		}
	}
	if d.ImpliedOrigin = !root.Has("origin"); !d.ImpliedOrigin {
		options.Origin = new(warehouse.Frame)
		if *options.Origin, err = floormap.ReadOrigin(fields["origin"]); err != nil {
			return err
		}
	}
	source, err := document.Either(fields["grid"], fields["map"])
	if err != nil {
		return err
	}
	var floor *warehouse.Floor
	if d.FollowsMap = fields["map"].Kind != document.Null; d.FollowsMap {
		d.Map = source.Text
		floor, err = e.trace(d.Map, l, options)
	} else {
		d.Map = fields["picture"].Text
		floor, err = floormap.Grid(document.Decoder{}, source, options)
	}
	if err == nil {
		d.Grid, d.Frame = floor.Rows(), floor.Frame
	}
	return err
}

// readEach reads the items of a list, or of a map whose keys are names.
func readEach[T any](node document.Node, kind document.Kind, read func(document.Node) (T, error)) (list []T, err error) {
	if node.Kind == document.Scalar || node.Kind != kind && len(node.Items) > 0 {
		return nil, node.Mismatch(map[document.Kind]string{document.List: "a list", document.Map: "a map whose keys are names"}[kind])
	}
	var faults document.Faults
	for _, item := range node.Items {
		value, err := read(item)
		faults.Add(item.Place, err)
		list = append(list, value)
	}
	return list, faults.Err()
}

func readLocation(node document.Node) (Thing, error) {
	at, err := node.Cell()
	return Thing{Name: document.Name(node.Key), At: spotAt(at)}, err
}

func readThing(node document.Node) (t Thing, err error) {
	fields, seen := t.fields(), map[string]bool{}
	if node.Kind != document.Map {
		return t, node.Mismatch("a list of maps")
	}
	for _, item := range node.Items {
		key := document.Fold(item.Key)
		index := slices.IndexFunc(fields, func(f field) bool { return f.key == key })
		if index < 0 || seen[key] {
			return t, item.Errorf("the key %.60q is unknown or repeated", item.Key)
		}
		seen[key] = true
		switch value := fields[index].value.(type) {
		case *Spot:
			*value, err = readSpot(item)
		case *[]Spot:
			*value, err = readEach(item, document.List, readSpot)
		case *string:
			// Dropping an address with no value would quietly make a ROS robot of a vehicle.
			if *value = document.Name(item.Text); item.Kind > document.Scalar || key == "vda5050" && *value == "" {
				err = item.Mismatch("text")
			}
		}
		if err != nil {
			return t, err
		}
	}
	return t, nil
}

func readSpot(node document.Node) (Spot, error) {
	if node.Kind <= document.Scalar {
		return Spot{name: document.Name(node.Text)}, nil
	}
	cell, err := node.Cell()
	return spotAt(cell), err
}

func readAreas(d *Draft, fields document.Fields) (err error) {
	if d.Areas, err = readEach(fields["areas"], document.Map, readArea); err != nil {
		return err
	}
	find := func(node document.Node, name string) (*Area, error) {
		if i := slices.IndexFunc(d.Areas, func(a Area) bool { return a.Name == document.Name(name) }); i >= 0 {
			return &d.Areas[i], nil
		}
		return new(Area), node.Errorf("there is no area %q", name)
	}
	_, err = readEach(fields["speed_limits"], document.Map, func(node document.Node) (*Area, error) {
		area, areaErr := find(node, node.Key)
		limit, err := node.Float()
		if area.SpeedLimit != nil {
			err = node.Errorf("area %q has two speed limits", area.Name)
		}
		area.SpeedLimit = &limit
		return area, cmp.Or(areaErr, err)
	})
	for _, rule := range rules {
		list := fields[rule.key]
		if list.Kind == document.Scalar {
			list = list.AsList()
		}
		_, listErr := readEach(list, document.List, func(node document.Node) (*Area, error) {
			area, err := find(node, node.Text)
			*rule.field(area) = true
			return area, err
		})
		err = errors.Join(err, listErr)
	}
	return err
}

func readArea(node document.Node) (area Area, err error) {
	if area.Name = document.Name(node.Key); node.Kind == document.List && len(node.Items) > 0 && node.Items[0].Kind == document.Scalar {
		node = node.AsList()
	}
	area.Rectangles, err = readEach(node, document.List, document.Node.Rectangle)
	return area, err
}
