package shelfplan

// budget bounds each phase by counts, in proportion to the problem. Work is counted in search nodes.
type budget struct {
	// repairWork and repairStall end the repair: the work in all, and the rounds since a collision was last removed.
	repairWork, repairStall int
	// improveWork bounds improvement, or the shortening of a constructed plan.
	improveWork, improveRounds int
	shortenPasses              int
	// heat is the mean rise in price that improvement accepts at first.
	heat float64
}

// constructionWork, in cells visited, is about a minute. It is the same for every Effort, as nothing comes after it.
const constructionWork = 1 << 32

// maxSearchNodes bounds the memory of a search that may fail.
const maxSearchNodes = 1 << 21

func (s *solver) budgetFor(effort Effort) budget {
	movers, distance := 0, 0
	for _, steps := range s.shortest {
		movers, distance = movers+min(int(steps), 1), distance+int(steps)
	}
	if effort == Quick {
		return budget{
			repairWork: 10_000*movers + 20*s.Grid.Size(), repairStall: 20 + movers,
			improveWork: min(40*distance, 4_000_000), improveRounds: 3 * movers, shortenPasses: 8,
		}
	}
	return budget{
		repairWork: 30_000*movers + 40*s.Grid.Size(), repairStall: 50 + 3*movers,
		improveWork: min(900*distance, 10_000_000+200*distance, 60_000_000), improveRounds: min(movers, 150) * movers, shortenPasses: 60, heat: 8,
	}
}
