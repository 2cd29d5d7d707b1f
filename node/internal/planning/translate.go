package planning

import (
	"crest/node/internal/ledger"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// The ledger and the planner share no type, so that neither depends on the other.

var (
	plannerActions = [...]live.Action{ledger.Move: live.Move, ledger.Lift: live.Lift, ledger.Place: live.Place}
	ledgerActions  = [...]ledger.Action{live.Move: ledger.Move, live.Lift: ledger.Lift, live.Place: ledger.Place}
)

func changesOf(brief *Brief) live.Changes {
	changes := live.Changes{
		Taken: brief.Taken, Robots: make([]live.Account, len(brief.Robots)), Resting: make(map[warehouse.Cell]int, len(brief.Resting)),
		Demands: brief.Demands, Awaited: brief.Awaited, BackgroundShare: brief.BackgroundShare, Closed: brief.Closed,
	}
	for cell, shelf := range brief.Resting {
		changes.Resting[cell] = int(shelf)
	}
	for i, r := range brief.Robots {
		account := live.Account{
			Robot: live.Robot{Clearance: stepsOf(r.Clearance, r.Load)}, Parks: r.Home == nil, Stop: r.Stop, Duty: r.Duty, CanTurn: r.CanTurn,
			Passed: stepsOf(r.Passed, ledger.None), Replaced: r.Replaced, Fixed: r.Fixed,
		}
		if r.Home != nil {
			account.Home = *r.Home
		}
		if len(r.Clearance) > 0 {
			account.Clearance[0].Action, account.Clearance[0].Shelf = live.Move, int(r.Load)
		}
		changes.Robots[i] = account
	}
	return changes
}

func stepsOf(steps []ledger.Step, load ledger.ShelfID) []live.Step {
	translated := make([]live.Step, len(steps))
	for i, step := range steps {
		if step.Action == ledger.Move {
			step.Shelf = load
		}
		translated[i] = live.Step{Cell: step.Cell, Action: plannerActions[step.Action], Shelf: int(step.Shelf)}
	}
	return translated
}

func proposalOf(brief *Brief, tails []live.Tail) ledger.Proposal {
	proposal := ledger.Proposal{Edition: brief.Edition}
	for _, tail := range tails {
		visits := make([]ledger.Visit, len(tail.Steps))
		for i, step := range tail.Steps {
			visits[i] = ledger.Visit{
				Step:      ledger.Step{Cell: step.Cell, Action: ledgerActions[step.Action], Shelf: ledger.ShelfID(step.Shelf)},
				Followers: tail.Followers[i],
			}
		}
		after := brief.Robots[tail.Robot].First + uint64(tail.After)
		proposal.Tails = append(proposal.Tails, ledger.Tail{Robot: ledger.RobotID(tail.Robot), After: after, Steps: visits})
	}
	return proposal
}
