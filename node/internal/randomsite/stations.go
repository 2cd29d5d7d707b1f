package randomsite

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"crest/planner"
	"crest/planner/warehouse"
)

// WithStations returns a site as Draw does, with one to three stations. Their queues have up to four cells, and bend.
func WithStations(seed uint64) *warehouse.Scenario {
	random := rand.New(rand.NewPCG(seed, 43))
	count, turns := 1+random.IntN(3), random.IntN(2) == 0
	for {
		site := Draw(random.Uint64())
		d := drawer{random, site.Floor}
		for range 300 {
			before := d.Markings()
			marked := before
			marked.Stations = append(slices.Clone(before.Stations), d.station(fmt.Sprint("P", len(before.Stations)), turns && len(before.Stations) != 1))
			if d.Mark(marked) == nil && planner.Check(site) != nil {
				_ = d.Mark(before) // These were accepted once.
			}
			if len(d.Markings().Stations) == count {
				return site
			}
		}
	}
}

func (d drawer) station(name string, turns bool) warehouse.Station {
	st, side := warehouse.Station{Name: name, At: d.cell()}, warehouse.East.Turned(d.IntN(4))
	length := d.IntN(5)
	if turns {
		length = max(length, 2)
	}
	for at := st.At; len(st.Queue) < length; st.Queue = append(st.Queue, at) {
		side = side.Turned([]int{0, 0, 0, 1, 3}[d.IntN(5)])
		at = at.Beside(side)
	}
	if turns {
		st.Turn = &st.Queue[d.IntN(len(st.Queue)-1)]
	}
	return st
}
