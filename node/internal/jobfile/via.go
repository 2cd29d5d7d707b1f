package jobfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

// maxVisits bounds the visits of one move, as a node does.
const maxVisits = 64

// readVia reads one visit, or a list of them.
func readVia(node document.Node) (via []fleet.Visit, err error) {
	items := []document.Node{node}
	if isEmpty(node) {
		return nil, nil
	} else if node.Kind == document.List {
		items, err = node.ListUpTo(maxVisits)
	}
	for _, item := range items {
		visit, visitErr := readVisit(item)
		via, err = append(via, visit), cmp.Or(err, visitErr)
	}
	return via, err
}

func readVisit(node document.Node) (fleet.Visit, error) {
	if node.Kind != document.Map {
		node.Key = "a station in via"
		return visitOf(node, document.Node{})
	}
	fields, err := node.Fields("a visit", "station", "face")
	if err != nil {
		return fleet.Visit{}, err
	}
	return visitOf(fields["station"], fields["face"])
}

func visitOf(station, face document.Node) (fleet.Visit, error) {
	name, nameErr := station.Name()
	side, faceErr := face.Face()
	return fleet.Visit{Station: name, Face: side}, cmp.Or(nameErr, faceErr)
}

// readViaColumns reads "P1 > P2", with no face, one face for all, or one for each. With no column via, face means something else.
func readViaColumns(row table.Row) (via []fleet.Visit, err error) {
	stations, faces := split(row.Fields["via"]), split(row.Fields["face"])
	switch {
	case !row.HasColumn("via"):
		return nil, nil
	case len(stations) > maxVisits:
		return nil, row.Errorf("via has more stations than the limit of %d", maxVisits)
	case len(faces) > 0 && len(stations) == 0:
		return nil, row.Errorf("the row has a face, but no station in via")
	case len(faces) > 1 && len(faces) != len(stations):
		return nil, row.Errorf("via has %s, but face has %d; give one face, or one for each with - for any", document.Count(len(stations), "station"), len(faces))
	}
	for i, station := range stations {
		var face document.Node
		if len(faces) > 0 && !table.IsAbsent(faces[i%len(faces)]) {
			face = faces[i%len(faces)]
		}
		station.Key = "a station in via"
		visit, visitErr := visitOf(station, face)
		via, err = append(via, visit), cmp.Or(err, visitErr)
	}
	return via, err
}

// arrow is ">", also as people and their programs dress it up.
var arrow = regexp.MustCompile(`-?>|[→＞]`)

func split(field document.Node) (parts []document.Node) {
	if table.IsAbsent(field) {
		return nil
	}
	for _, text := range arrow.Split(field.Text, maxVisits+1) {
		field.Text = strings.TrimSpace(text)
		parts = append(parts, field)
	}
	return parts
}

// visitMisfit says why the floor cannot serve a move's visits, if it cannot.
func (s survey) visitMisfit(m move) string {
	for _, visit := range m.via {
		if s.floor.StationNamed(visit.Station) != nil {
			continue
		}
		hint := s.stations.Hint(visit.Station)
		if s.isTable && strings.ContainsAny(visit.Station, ",;|") {
			hint = `; put ">" between stations`
		}
		return fmt.Sprintf("there is no station %q for shelf %q%s", visit.Station, m.Shelf, hint)
	}
	return ""
}

func stationSpeller(floor *warehouse.Floor) *document.Speller {
	var names []string
	for _, station := range floor.Markings().Stations {
		names = append(names, station.Name)
	}
	return document.NewSpeller(names)
}
