package ledger

import (
	"math/rand/v2"
	"strings"
	"testing"

	"crest/planner/warehouse"
)

// underShelves has robot 0 holding A on [2, 1], and robot 1 holding B on [0, 1]. C rests, and robot 2 is empty.
func underShelves(t *testing.T) *script {
	s := &script{Ledger: drawn(t, "1.02.", "B.A..", "....C", ".@...")}
	s.play("propose 0 s +A; 1 s +B", "clear 0", "clear 1", "confirm 0 2", "confirm 1 2")
	return s
}

func (s *script) play(commands ...string) {
	for _, command := range commands {
		s.run(strings.Fields(command))
	}
}

func TestATurnBeginsOnlyWhereItsCornersTouchNothing(t *testing.T) {
	for name, c := range map[string]struct {
		before []string
		begins bool
	}{
		"free":                       {nil, true},
		"an empty robot beside":      {[]string{"put 2 2,0"}, true},
		"a shelf on a diagonal":      {[]string{"shelf C 3,2"}, true},
		"a load that is not cleared": {[]string{"propose 1 e"}, true},
		"a load that is cleared":     {[]string{"propose 1 e", "clear 1"}, false},
		"a shelf beside":             {[]string{"shelf C 2,2"}, false},
		"a closed cell":              {[]string{"shut 3,1"}, false},
		"a shelf that may be there":  {[]string{"mayrest C 2,0"}, false},
		"a wall":                     {[]string{"put 0 1,2"}, false},
		"the floor's edge":           {[]string{"put 0 2,0"}, false},
		"a cleared step":             {[]string{"propose 0 e", "clear 0"}, false},
		"no load":                    {[]string{"propose 0 -A", "clear 0", "confirm 0"}, false},
	} {
		s := underShelves(t)
		if s.play(c.before...); s.BeginTurn(0) != c.begins || s.Check() != nil {
			t.Errorf("%s: want %v; Check says %v", name, c.begins, s.Check())
		}
	}
}

func TestATurnKeepsOtherShelvesOutUntilItEnds(t *testing.T) {
	s, beside := underShelves(t), warehouse.Cell{X: 2, Y: 2}
	s.play("propose 0 e; 1 e; 2 w")
	if !s.BeginTurn(0) || s.BeginTurn(0) {
		t.Fatal("it must begin once")
	}
	if placed, _ := s.ClearAction(0, Place, 0); placed || s.Clear(0) || s.Clear(1) || !s.Clear(2) {
		t.Error("only the empty robot may go on")
	}
	if s.PutRobot(1, warehouse.Cell{X: 3, Y: 2}) != nil || s.PutShelf(2, warehouse.Cell{X: 4}) != nil || s.BeginTurn(1) {
		t.Error("a load may stand on a diagonal, and may not turn there")
	}
	s.RemoveRobot(0, 0)
	s.play("confirm 2", "propose 2 s +A", "clear 2")
	if s.PutRobot(1, beside) == nil || s.PutShelf(2, beside) == nil || s.RoomForShelf(None, beside) == nil || s.Handles(2) != None {
		t.Error("the sweep went with the robot")
	}
	if s.EndTurn(0); s.PutShelf(2, beside) != nil || !s.Clear(2) {
		t.Error("the sweep outlasts the turn")
	}
}

func TestCheckFindsEachBrokenTurn(t *testing.T) {
	for _, c := range []struct {
		want  string
		spoil func(*Ledger)
	}{
		{"which is turning", func(l *Ledger) { l.robots[0].cleared = 1 }},
		{"turns through [1, 1]", func(l *Ledger) { l.robots[1].cleared = 1 }},
		{"turns through [2, 2]", func(l *Ledger) { l.rest(2, warehouse.Cell{X: 2, Y: 2}) }},
		{"turns through [3, 1]", func(l *Ledger) { l.ResumeTurn(2, warehouse.Cell{X: 3, Y: 2}) }},
	} {
		s := underShelves(t)
		s.play("propose 0 e; 1 e")
		s.BeginTurn(0)
		if c.spoil(s.Ledger); s.Check() == nil || !strings.Contains(s.Check().Error(), c.want) {
			t.Errorf("got %v, want %q", s.Check(), c.want)
		}
	}
}

func TestNoSequenceOfCallsBreaksATurn(t *testing.T) {
	turns := 0
	for seed := range uint64(100) {
		l, random := underShelves(t).Ledger, rand.New(rand.NewPCG(seed, 1))
		for range 400 {
			r, s := RobotID(random.IntN(3)), ShelfID(random.IntN(3))
			cell := warehouse.Cell{X: random.IntN(5), Y: random.IntN(3)}
			switch draw := random.IntN(24); {
			case draw < 2 || len(l.Route(r)) == 0:
				l.PutRobot(r, cell)
			case draw == 2:
				l.PutShelf(s, cell)
			case draw == 3:
				l.RemoveRobot(r, 0)
			case draw < 7:
				l.TakeUp(r, s)
			case draw == 7:
				l.EndTurn(s)
			case draw < 11:
				if l.BeginTurn(r) {
					turns++
				}
			case draw < 16:
				_ = l.Accept(randomProposal(l, random, r))
			case draw < 20 || l.Cleared(r) == 0:
				l.Clear(r)
			default:
				l.Confirm(r)
			}
			if err := l.Check(); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
	if turns < 100 {
		t.Errorf("%d turns show too little", turns)
	}
}
