package warehouse

// ShelfPlanVersion is the version of the shelf plan format that this release writes.
const ShelfPlanVersion = 1

// ShelfPlan is the result of stage one: safe, 1-robust trajectories, as if the shelves moved by themselves.
type ShelfPlan struct {
	Version int               `json:"version"`
	Shelves []ShelfTrajectory `json:"shelves"`
}

// ShelfTrajectory is one shelf's part of a shelf plan.
type ShelfTrajectory struct {
	Name string `json:"name"`
	// Path lists the cells that the shelf enters, its start first. A wait is not listed.
	Path []Cell `json:"path"`
	// Steps[i] is the step at which it arrives on Path[i]. Steps[0] is 0.
	Steps []int `json:"steps"`
}
