package shelfplan

import (
	"fmt"
	"slices"

	"crest/planner/internal/grid"
)

// Fault is the first reason found why trajectories are not a plan for a problem.
type Fault struct {
	// Shelf indexes Problem.Starts. So does Other, for a fault between two shelves; otherwise it is None.
	Shelf, Other int
	// Reason completes a sentence that begins with the names of the shelves.
	Reason string
}

// Validate checks one trajectory for each shelf, on cells of the grid. It returns nil if they are safe and 1-robust,
// keep the lanes, and can be carried out with no shelf put down on a no-place cell.
func Validate(p Problem, paths []Trajectory) *Fault {
	visits := newTable(p.Grid.Size())
	for shelf, path := range paths {
		if reason := p.faultOf(shelf, path); reason != "" {
			return &Fault{shelf, grid.None, reason}
		}
		visits.add(int32(shelf), path)
	}
	for cell, list := range visits.lists.Written {
		for i := 1; i < len(list)-1; i++ {
			// A shelf's own visits cannot overlap, as it spends a step elsewhere between them.
			if first, second := list[i-1], list[i]; first.to >= second.from {
				return &Fault{int(first.shelf), int(second.shelf), fmt.Sprintf(
					"are not 1-robust: the second enters %v at step %d, and the first is there then or a step earlier",
					p.Grid.At(cell), second.from)}
			}
		}
	}
	if p.Grid.NoPlace == nil {
		return nil
	}
	return p.checkPassages(paths, &visits)
}

// MaxStep is the latest step that a trajectory may name.
const MaxStep = 1 << 24

func (p Problem) faultOf(shelf int, path Trajectory) string {
	at := p.Grid.At
	switch {
	case len(path.Cells) == 0:
		return "has an empty path"
	case len(path.Cells) != len(path.Steps):
		return fmt.Sprintf("has %d cells but %d steps", len(path.Cells), len(path.Steps))
	case path.Cells[0] != p.Starts[shelf]:
		return fmt.Sprintf("starts on %v, but stands on %v", at(path.Cells[0]), at(p.Starts[shelf]))
	case path.Cells[path.Moves()] != p.Goals[shelf]:
		return fmt.Sprintf("ends on %v, but must end on %v", at(path.Cells[path.Moves()]), at(p.Goals[shelf]))
	case p.passes(path, path.Moves()):
		return fmt.Sprintf("ends on %v, where no shelf may be put down", at(p.Goals[shelf]))
	case path.Steps[0] != 0:
		return fmt.Sprintf("starts at step %d, not 0", path.Steps[0])
	}
	for i := 1; i < len(path.Cells); i++ {
		from, to, step := path.Cells[i-1], path.Cells[i], path.Steps[i]
		switch {
		case step <= path.Steps[i-1]:
			return fmt.Sprintf("has step %d after step %d; steps must rise", step, path.Steps[i-1])
		case p.Grid.Manhattan(from, to) != 1:
			return fmt.Sprintf("goes from %v to %v at step %d, and those are not neighbours", at(from), at(to), step)
		case p.Grid.Wall[to]:
			return fmt.Sprintf("enters the wall at %v at step %d", at(to), step)
		case !slices.Contains(p.Grid.Next[from][:], to):
			return fmt.Sprintf("goes against a lane from %v to %v at step %d", at(from), at(to), step)
		case !p.usable(to):
			return fmt.Sprintf("is not safe: it enters a robot's home, %v, at step %d", at(to), step)
		}
	}
	return ""
}
