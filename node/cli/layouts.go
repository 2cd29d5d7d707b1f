package cli

import (
	"github.com/spf13/cobra"

	"crest/planner/layout"
	"crest/planner/warehouse"
)

// pillars is the flag --pillars. Zero is an open floor.
type pillars int

func (p *pillars) bind(cmd *cobra.Command) {
	cmd.Flags().IntVar((*int)(p), "pillars", 0, "put a wall cell every so many `cells` into a layout, in place of the shelves that start or end there")
}

func (p pillars) layout(name string, seed uint64) (*warehouse.Scenario, error) {
	if p == 0 {
		return layout.Named(name, seed)
	}
	return layout.Pillared(name, int(p), seed)
}

// refuseFor is the error if there are to be pillars in a source that is no layout.
func (p pillars) refuseFor(source string) error {
	if p == 0 {
		return nil
	}
	return usageError("--pillars is for a named layout; %s has its own walls", source)
}
