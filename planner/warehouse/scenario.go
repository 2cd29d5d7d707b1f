package warehouse

// Scenario is a floor, the robots on it, and the shelves with where each must end.
type Scenario struct {
	Floor   *Floor
	Robots  []Robot
	Shelves []Shelf
}

// Robot is a drive unit. Where it starts is its home, which no shelf ever enters.
type Robot struct {
	Name string
	At   Cell
	// Source says where the robot was defined, such as "site.yaml:12". Errors quote it. It may be empty.
	Source string
}

// Shelf is a movable shelf.
type Shelf struct {
	Name string
	At   Cell
	// To is nil for a shelf that must end where it starts. It may still be moved aside meanwhile.
	To *Cell
	// Source is as for Robot.
	Source string
}

// Goal is the cell on which the shelf must end.
func (s Shelf) Goal() Cell {
	if s.To == nil {
		return s.At
	}
	return *s.To
}
