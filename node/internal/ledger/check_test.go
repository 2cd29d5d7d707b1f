package ledger

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"crest/planner/warehouse"
)

func TestCheckFindsEachBrokenInvariant(t *testing.T) {
	for _, c := range []struct {
		want  string
		spoil func(*Ledger)
	}{
		{"has another shelf", func(l *Ledger) { l.shelves[1].at = l.shelves[0].at }},
		{"does not hold it", func(l *Ledger) { l.shelves[0].carrier = 1 }},
		{"not on it", func(l *Ledger) { l.robots[1].load = 1 }},
		{"cleared into the shelf", func(l *Ledger) { l.raise(0, 1); l.robots[0].cleared = 1 }},
		{"cleared past an action", func(l *Ledger) { l.robots[0].cleared = 3 }},
		{"another robot's", func(l *Ledger) { l.robots[1].cleared = 1 }},
		{"indexes", func(l *Ledger) { l.leave(warehouse.Cell{X: 2}, 0) }},
	} {
		s := script{Ledger: drawn(t, "0A.", "1.B")}
		s.run(strings.Fields("propose 0 e +A e; 1 n"))
		if c.spoil(s.Ledger); s.Check() == nil || !strings.Contains(s.Check().Error(), c.want) {
			t.Errorf("got %v, want %q", s.Check(), c.want)
		}
	}
}

func TestNoSequenceOfCallsBreaksAnInvariant(t *testing.T) {
	lifts, refusals := 0, 0
	for seed := range uint64(100) {
		l, random := drawn(t, "0A.1", ".B@.", "2.C."), rand.New(rand.NewPCG(seed, 0))
		for range 400 {
			r, s := RobotID(random.IntN(3)), ShelfID(random.IntN(3))
			cell := warehouse.Cell{X: random.IntN(4), Y: 2 * random.IntN(2)}
			switch draw := random.IntN(24); {
			case draw == 0 || len(l.Route(r)) == 0:
				l.PutRobot(r, cell)
			case draw == 1:
				l.PutShelf(s, cell)
			case draw == 2:
				l.RemoveRobot(r, random.IntN(l.Cleared(r)+1))
			case draw == 3:
				l.TakeUp(r, s)
			case draw == 4:
				l.TakeBack(r)
			case draw == 5:
				l.ClearAction(r, Action(random.IntN(3)), s)
			case draw < 12:
				before := routesOf(l)
				if l.Accept(randomProposal(l, random, r)) != nil {
					if refusals++; !reflect.DeepEqual(before, routesOf(l)) {
						t.Fatalf("seed %d: a refused proposal changed the routes", seed)
					}
				}
			case draw < 18 || l.Cleared(r) == 0:
				if free := l.Clearable(r, 1) == 1; l.Clear(r) != free {
					t.Fatalf("seed %d: Clearable and Clear disagree", seed)
				}
			default:
				if l.Confirm(r); l.Route(r)[0].Action == Lift {
					lifts++
				}
			}
			if err := l.Check(); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
	if lifts < 20 || refusals < 20 {
		t.Errorf("%d lifts and %d refusals show too little", lifts, refusals)
	}
}

func routesOf(l *Ledger) (routes [][]Step) {
	for _, robot := range l.robots {
		routes = append(routes, append([]Step{}, robot.route...))
	}
	return routes
}

func randomProposal(l *Ledger, random *rand.Rand, r RobotID) Proposal {
	keep := random.IntN(len(l.Route(r)))
	tail, at := Tail{Robot: r, After: l.First(r) + uint64(keep)}, l.Route(r)[keep].Cell
	for range random.IntN(4) {
		step := Step{Cell: at, Action: Action(random.IntN(3)), Shelf: ShelfID(random.IntN(3))}
		if by := compass["ewns"[random.IntN(4)]]; step.Action == Move {
			step.Cell = warehouse.Cell{X: at.X + by.X, Y: at.Y + by.Y}
		}
		at, tail.Steps = step.Cell, append(tail.Steps, Visit{step, random.IntN(4) / 3})
	}
	return Proposal{l.Edition(), []Tail{tail}}
}
