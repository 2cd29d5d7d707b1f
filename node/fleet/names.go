package fleet

import (
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// sprintf gives each cell among its arguments its name, if it has one.
func (c *Coordinator) sprintf(format string, args ...any) string {
	named := slices.Clone(args)
	for i, arg := range named {
		if cell, is := arg.(warehouse.Cell); is {
			named[i] = c.floor.Describe(cell)
		}
	}
	return fmt.Sprintf(format, named...)
}

func (c *Coordinator) refuse(cause Cause, format string, args ...any) error {
	return &Refusal{cause, c.sprintf(format, args...)}
}

// tell adds a notice that is for information.
func (c *Coordinator) tell(notice Notice, format string, args ...any) {
	notice.Severity, notice.Message = Info, c.sprintf(format, args...)
	c.notices = append(c.notices, notice)
}

// located sets the notices' locations.
func (c *Coordinator) located(notices []Notice) []Notice {
	for i := range notices {
		if cell := notices[i].Cell; cell != nil {
			notices[i].Location = c.floor.NameOf(*cell)
		}
	}
	return notices
}
