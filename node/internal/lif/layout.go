package lif

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/planner/warehouse"
)

// layout is the part of one layout that one type of vehicle may use.
type layout struct {
	*report
	place document.Place
	// vehicleType is "" if the layout names none. All of it may then be used.
	vehicleType string
	nodes       []*node
	edges       []*edge
	stations    []station
	// byID has nil for a node that is not for this type, or could not be read.
	byID map[string]*node
	// elsewhere has the nodes of the other layouts.
	elsewhere map[string]bool
}

// node has its position in the map frame as a complex number, which makes a turn a product.
type node struct {
	element
	at      complex128
	mapID   string
	charges bool
	cell    warehouse.Cell
	onGrid  bool
}

type edge struct {
	element
	from, to *node
	// speed is in m/s, or 0 for no limit.
	speed float64
	loads loads
}

type station struct {
	element
	nodes []*node
}

const (
	nodeProperties = "vehicleTypeNodeProperties"
	edgeProperties = "vehicleTypeEdgeProperties"
)

func readLayout(root document.Node, options Options, r *report) (*layout, error) {
	l := &layout{report: r, byID: map[string]*node{}, elsewhere: map[string]bool{}}
	source, err := l.chooseLayout(root, options.Layout)
	if err != nil {
		return nil, err
	}
	l.place = source.Place
	nodes, nodesErr := field(source, "nodes").ListUpTo(document.MaxLocations)
	edges, edgesErr := field(source, "edges").ListUpTo(maxEdges)
	stations, stationsErr := field(source, "stations").ListUpTo(document.MaxLocations)
	if err := errors.Join(nodesErr, edgesErr, stationsErr); err != nil {
		return nil, err
	}
	if err := l.chooseVehicleType(nodes, options.VehicleType); err != nil {
		return nil, err
	}
	l.each(nodes, "node", l.readNode)
	l.each(edges, "edge", l.readEdge)
	l.each(stations, "station", l.readStation)
	return l, nil
}

func (l *layout) chooseLayout(root document.Node, wanted string) (document.Node, error) {
	version := field(field(root, "metaInformation"), "lifVersion")
	if major, _, _ := strings.Cut(strings.TrimLeft(version.Text, " vV"), "."); major != "" && major != "0" && major != "1" {
		return root, version.Errorf("LIF %.20q is not supported; export version 1", version.Text)
	}
	layouts := field(root, "layouts")
	if layouts.Kind != document.List || len(layouts.Items) == 0 {
		return root, layouts.Errorf("there is no list of layouts, so this is no LIF file of version 1")
	}
	var ids []string
	for _, source := range layouts.Items {
		ids = append(ids, document.Name(field(source, "layoutId").Text))
	}
	chosen, err := choose(layouts.Place, "layout", "--layout", wanted, ids)
	for i, source := range layouts.Items {
		if i != chosen {
			for _, n := range field(source, "nodes").Items {
				l.elsewhere[document.Name(field(n, "nodeId").Text)] = true
			}
		}
	}
	return layouts.Items[chosen], err
}

func typeOf(properties document.Node) string {
	return document.Name(field(properties, "vehicleTypeId").Text)
}

func (l *layout) chooseVehicleType(nodes []document.Node, wanted string) error {
	found := map[string]bool{}
	for _, n := range nodes {
		for _, properties := range field(n, nodeProperties).Items {
			found[typeOf(properties)] = true
		}
	}
	delete(found, "")
	types := slices.Sorted(maps.Keys(found))
	i, err := choose(l.place, "vehicle type", "--vehicle-type", wanted, types)
	if len(types) > 0 {
		l.vehicleType = types[i]
	}
	return err
}

// properties returns those of a node or an edge for the vehicle type, and whether the type may use it.
func (l *layout) properties(source document.Node, key string) (document.Node, bool) {
	for _, properties := range field(source, key).Items {
		if l.vehicleType == "" || typeOf(properties) == l.vehicleType {
			return properties, true
		}
	}
	return document.Node{Place: source.Place}, l.vehicleType == ""
}

// each reads the elements of one kind, whose IDs must differ.
func (l *layout) each(sources []document.Node, kind string, read func(element, document.Node)) {
	lines := map[string]int{}
	for _, source := range sources {
		id, err := field(source, kind+"Id").Name()
		e := element{source.Place, kind, id}
		if line, twice := lines[id]; err != nil {
			l.faults.Add(e.Place, err)
		} else if twice {
			l.fault(e, "has the ID of the %s on line %d", kind, line)
		} else {
			lines[id] = e.Line
			read(e, source)
		}
	}
}

func readPoint(source document.Node) (complex128, error) {
	x, xErr := field(source, "x").Between(-floormap.Farthest, floormap.Farthest)
	y, yErr := field(source, "y").Between(-floormap.Farthest, floormap.Farthest)
	return complex(x, y), cmp.Or(xErr, yErr)
}

func (l *layout) readNode(e element, source document.Node) {
	l.byID[e.id] = nil
	properties, usable := l.properties(source, nodeProperties)
	at, err := readPoint(field(source, "nodePosition"))
	if !usable || !l.check(e, err) {
		return
	}
	n := &node{element: e, at: at, mapID: document.Name(field(source, "mapId").Text)}
	l.byID[e.id], l.nodes = n, append(l.nodes, n)
	if first := l.nodes[0]; n.mapID != first.mapID && n.mapID != "" && first.mapID != "" {
		l.fault(e, "is on the map %.60q, but %v is on %.60q; a site has one floor", n.mapID, first, first.mapID)
	}
	l.readNodeProperties(n, properties)
}

// lookUp returns nil for a node that the layout's vehicles cannot reach.
func (l *layout) lookUp(e element, reference document.Node) *node {
	id, err := reference.Name()
	n, known := l.byID[id]
	switch {
	case !l.check(e, err), known:
	case l.elsewhere[id]:
		l.lose(e, "leads to another layout, and that way is left out")
	default:
		l.fault(e, "names the node %q, which does not exist", id)
	}
	return n
}

func (l *layout) readEdge(e element, source document.Node) {
	properties, usable := l.properties(source, edgeProperties)
	if !usable {
		return
	}
	from, to := l.lookUp(e, field(source, "startNodeId")), l.lookUp(e, field(source, "endNodeId"))
	switch {
	case from == nil || to == nil:
	case from == to:
		l.fault(e, "ends on the node on which it starts")
	default:
		l.edges = append(l.edges, &edge{element: e, from: from, to: to})
		l.readEdgeProperties(l.edges[len(l.edges)-1], properties)
	}
}

func (l *layout) readStation(e element, source document.Node) {
	s := station{element: e}
	references, err := field(source, "interactionNodeIds").List()
	l.check(e, err)
	for _, reference := range references {
		if n := l.lookUp(e, reference); n != nil {
			s.nodes = append(s.nodes, n)
		}
	}
	if len(s.nodes) == 0 {
		l.lose(e, "has no node for this type of vehicle, and is left out")
	} else {
		l.stations = append(l.stations, s)
	}
}
