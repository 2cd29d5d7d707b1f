package ledger

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"crest/planner/warehouse"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata")

// A file in testdata has three parts between lines of "--": what it shows, a picture, and a transcript.
// In the picture, digits are robots, capitals are shelves and @ is a wall. Each line of the transcript is a command,
// and after "=>" its outcome:
//
//	propose 0 e e1 +A; 1 s    new tails after the clearances: compass moves with their followers, lifts (+) and places (-)
//	draft ..., submit         the same in two parts, so that the floor can move in between
//	clear 0                   as far as the ledger allows
//	confirm 0 [count], takeback 0, retry 0 +A, put 0 x,y, remove 0 index, takeup 0 A
//	shelf A x,y, mayrest A [x,y...], stuck A, free A, shut x,y, reopen x,y, bare x,y, reach 0 [x,y...], drop
func TestScenarios(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no scenarios", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			parts := strings.SplitN(string(text), "--\n", 3)
			s, got := script{Ledger: drawn(t, strings.Fields(parts[1])...)}, ""
			for line := range strings.Lines(parts[2]) {
				command, _, _ := strings.Cut(strings.TrimSpace(line), " =>")
				got += strings.TrimSpace(command+" => "+s.run(strings.Fields(command))) + "\n"
				if err := s.Check(); err != nil {
					t.Fatalf("after %q: %v", command, err)
				}
			}
			if *update {
				err = os.WriteFile(path, []byte(parts[0]+"--\n"+parts[1]+"--\n"+got), 0o644)
			}
			if err != nil || got != parts[2] && !*update {
				t.Errorf("%v: got\n%swant\n%s", err, got, parts[2])
			}
		})
	}
}

func drawn(t *testing.T, rows ...string) *Ledger {
	floor, all := warehouse.NewFloor(len(rows[0]), len(rows)), strings.Join(rows, "")
	at := func(i int) warehouse.Cell { return warehouse.Cell{X: i % floor.Width(), Y: i / floor.Width()} }
	var robots []Standing
	var shelves []warehouse.Cell
	for i, symbol := range all {
		floor.SetWall(at(i), symbol == '@')
	}
	for name := '0'; strings.ContainsRune(all, name); name++ {
		robots = append(robots, Standing{Clearance: []Step{{Cell: at(strings.IndexRune(all, name))}}, Load: None})
	}
	for name := 'A'; strings.ContainsRune(all, name); name++ {
		shelves = append(shelves, at(strings.IndexRune(all, name)))
	}
	l, err := New(floor, robots, shelves)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

type script struct {
	*Ledger
	draft Proposal
}

func number(word string) int {
	n, _ := strconv.Atoi(word)
	return n
}

func shelfNamed(word string) ShelfID { return ShelfID(word[len(word)-1] - 'A') }

func cellsNamed(words []string) (cells []warehouse.Cell) {
	for _, word := range words {
		x, y, _ := strings.Cut(word, ",")
		cells = append(cells, warehouse.Cell{X: number(x), Y: number(y)})
	}
	return cells
}

func (s *script) run(words []string) string {
	switch words[0] {
	case "draft":
		s.draft = s.proposal(strings.Join(words[1:], " "))
		return "drafted"
	case "propose":
		s.draft = s.proposal(strings.Join(words[1:], " "))
		fallthrough
	case "submit":
		if err := s.Accept(s.draft); err != nil {
			return err.Error()
		}
		return "taken"
	case "drop":
		s.DropPlans()
		return "dropped"
	case "shut", "reopen":
		s.SetShut(cellsNamed(words[1:]), words[0] == "shut")
	case "bare":
		s.SetBare(cellsNamed(words[1:])[0], true)
	case "mayrest":
		s.SetMayRest(shelfNamed(words[1]), cellsNamed(words[2:]))
	case "stuck", "free":
		s.SetStuck(shelfNamed(words[1]), strings.TrimPrefix(words[0], "free"))
	case "shelf":
		return describeClash(s.PutShelf(shelfNamed(words[1]), cellsNamed(words[2:])[0]), "rests")
	default:
		return s.runOnRobot(words[0], RobotID(number(words[1])), words[2:])
	}
	return fmt.Sprint("closed ", s.Closed())
}

func (s *script) runOnRobot(command string, r RobotID, args []string) string {
	var clash *Clash
	switch command {
	case "clear":
		for s.Clear(r) {
		}
	case "confirm":
		for range max(number(strings.Join(args, "")), 1) {
			s.Confirm(r)
		}
	case "takeback":
		s.TakeBack(r)
	case "retry":
		s.ClearAction(r, map[byte]Action{'+': Lift, '-': Place}[args[0][0]], shelfNamed(args[0]))
	case "put":
		clash = s.PutRobot(r, cellsNamed(args)[0])
	case "remove":
		s.RemoveRobot(r, number(args[0]))
	case "takeup":
		s.TakeUp(r, shelfNamed(args[0]))
	case "reach":
		s.SetReach(r, cellsNamed(args))
		return fmt.Sprint("closed ", s.Closed())
	default:
		panic("unknown command " + command)
	}
	return describeClash(clash, s.describe(r))
}

func describeClash(clash *Clash, otherwise string) string {
	switch {
	case clash == nil:
		return otherwise
	case clash.Robot != None:
		return fmt.Sprintf("refused: robot %d", clash.Robot)
	}
	return fmt.Sprintf("refused: shelf %c", 'A'+clash.Shelf)
}

func (s *script) describe(r RobotID) string {
	words := []string{"holds"}
	for i, step := range s.Clearance(r) {
		if i == 0 || step.Action == Move {
			words = append(words, fmt.Sprintf("%d,%d", step.Cell.X, step.Cell.Y))
		} else {
			words = append(words, fmt.Sprintf("%c%c", " +-"[step.Action], 'A'+step.Shelf))
		}
	}
	if load := s.Load(r); load != None {
		words = append(words, fmt.Sprintf("with %c", 'A'+load))
	}
	if other := s.WaitsFor(r); other != None {
		words = append(words, fmt.Sprintf("behind %d", other))
	}
	return strings.Join(words, " ")
}

var compass = map[byte]warehouse.Cell{'e': {X: 1}, 'w': {X: -1}, 'n': {Y: -1}, 's': {Y: 1}, 'j': {X: 2}}

func (s *script) proposal(text string) Proposal {
	proposal := Proposal{Edition: s.Edition()}
	for part := range strings.SplitSeq(text, ";") {
		words := strings.Fields(part)
		r := RobotID(number(words[0]))
		tail, at := Tail{Robot: r, After: s.First(r) + uint64(s.Cleared(r))}, s.Route(r)[s.Cleared(r)].Cell
		for _, word := range words[1:] {
			by := compass[word[0]]
			at = warehouse.Cell{X: at.X + by.X, Y: at.Y + by.Y}
			visit := Visit{Step{Cell: at, Action: map[byte]Action{'+': Lift, '-': Place}[word[0]]}, number(word[1:])}
			if visit.Action != Move {
				visit.Shelf = shelfNamed(word)
			}
			tail.Steps = append(tail.Steps, visit)
		}
		proposal.Tails = append(proposal.Tails, tail)
	}
	return proposal
}
