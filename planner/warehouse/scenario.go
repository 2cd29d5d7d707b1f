package warehouse

// Scenario is a floor, the robots on it, and the shelves with where each must end.
type Scenario struct {
	Floor   *Floor
	Robots  []Robot
	Shelves []Shelf
}

// Robot is a drive unit.
type Robot struct {
	Name string
	At   Cell
	// Home is a cell of its own, which no shelf ever enters. With nil it has none if the floor has parking.
	// Otherwise its home is At or, if that cannot be one, a cell that planner.WithHomes chooses.
	Home *Cell
	// Source says where the robot was defined, such as "site.yaml:12". Errors quote it. It may be empty.
	Source string
	Vehicle
}

// Shelf is a movable shelf.
type Shelf struct {
	Name string
	At   Cell
	// To is nil for a shelf that must end where it starts. It may still be moved aside meanwhile.
	To *Cell
	// Area, which is set only if To is nil, names an area on any cell of which the shelf must end.
	Area string
	// Facing is where its front looks. "" stands for East.
	Facing Side
	// Source is as for Robot.
	Source string
}

// Goal is the cell on which the shelf must end, unless it has an Area.
func (s Shelf) Goal() Cell {
	if s.To == nil {
		return s.At
	}
	return *s.To
}
