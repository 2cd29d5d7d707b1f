package sites

import (
	"slices"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Standing returns the site as it stands: each robot with its home, and each shelf on its cell, with a goal if it is off that.
func (c Contents) Standing() *warehouse.Scenario {
	if c.State == nil {
		return c.Site
	}
	site := *c.Site
	site.Robots, site.Shelves = nil, nil
	for _, r := range c.State.Robots {
		site.Robots = append(site.Robots, warehouse.Robot{Name: r.Name, At: r.Home})
	}
	handlers := handlersOf(c.State)
	for _, s := range c.State.Shelves {
		shelf := warehouse.Shelf{Name: s.Name, At: handlers.cellOf(&s)}
		if shelf.At != s.Goal {
			shelf.To = &s.Goal
		}
		site.Shelves = append(site.Shelves, shelf)
	}
	return &site
}

// handlers has, for each shelf that is or may be on a lift, the robot.
type handlers map[string]fleet.RobotRecord

func handlersOf(state *fleet.State) handlers {
	found := handlers{}
	for _, r := range state.Robots {
		if shelf := handledBy(&r); shelf != "" {
			found[shelf] = r
		}
	}
	return found
}

// handledBy names the shelf that a robot holds, is cleared to lift or may have lifted, or is empty.
func handledBy(r *fleet.RobotRecord) string {
	lift := slices.IndexFunc(r.Clearance, func(g fleet.Grant) bool { return g.Action == drive.Lift })
	switch {
	case r.Load != "":
		return r.Load
	case lift >= 0:
		return r.Clearance[lift].Shelf
	case r.MayHold != "":
		return r.MayHold
	}
	return r.Retry
}

// cellOf puts a carried shelf with its robot, as another may by now rest where it was lifted.
func (h handlers) cellOf(s *fleet.ShelfRecord) warehouse.Cell {
	if r := h[s.Name]; r.Load == s.Name && len(r.Clearance) > 0 {
		return r.Clearance[0].Cell
	}
	return s.At
}
