package files

import (
	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/planner/warehouse"
)

// Floor reads a MovingAI, League of Robot Runners or RHCR .map, or the YAML file of a Nav2 map, which it cuts into cells.
// Pitch is the width of a cell in metres. Keepout is empty, or the YAML file of a Nav2 keep-out mask.
func (r Reader) Floor(path string, pitch float64, keepout string) (*warehouse.Floor, error) {
	return r.mapFloor(path, floormap.Options{Pitch: pitch, Keepout: keepout})
}

// Scen reads the tasks of a MovingAI .scen file for a floor, as shelves named s0, s1 and so on.
func (r Reader) Scen(path string, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	tasks, err := (&floormap.Map{Floor: floor}).Scen(r.decoder(), path)
	if err != nil {
		return nil, err
	}
	return tasks.Shelves, nil
}

func (r Reader) mapFloor(path string, options floormap.Options) (*warehouse.Floor, error) {
	m, err := floormap.Read(r.decoder(), path, options)
	if err != nil {
		return nil, err
	}
	return m.Floor, nil
}

func (r Reader) scenarioFloor(fields document.Fields) (*warehouse.Floor, error) {
	source, err := document.Either(fields["grid"], fields["map"])
	if err != nil {
		return nil, err
	}
	if source.Kind == document.Null {
		return nil, source.Errorf("the scenario has no floor; give grid or map")
	}
	options, err := floorOptions(fields)
	if err != nil {
		return nil, err
	}
	if fields["map"].Kind == document.Null {
		return floormap.Grid(r.decoder(), source, options)
	}
	path, err := source.Path()
	if err != nil {
		return nil, err
	}
	return r.mapFloor(path, options)
}

func floorOptions(fields document.Fields) (options floormap.Options, err error) {
	if options.Pitch = 1; fields["pitch"].Kind != document.Null {
		if options.Pitch, err = fields["pitch"].Between(floormap.MinPitch, floormap.MaxPitch); err != nil {
			return options, err
		}
	}
	if fields["origin"].Kind != document.Null {
		options.Origin = new(warehouse.Frame)
		if *options.Origin, err = floormap.ReadOrigin(fields["origin"]); err != nil {
			return options, err
		}
	}
	if fields["keepout"].Kind != document.Null {
		options.Keepout, err = fields["keepout"].Path()
	}
	return options, err
}
