package sites

import (
	"slices"
	"strings"
	"testing"
)

func TestWhatWasDeletedComesBackOnlyByANewEntry(t *testing.T) {
	stored := midShift(t)
	stored.State.Shelves, stored.State.Robots = stored.State.Shelves[1:], slices.Delete(stored.State.Robots, 1, 2)
	renumber(stored.State)
	for _, change := range [][]string{{", to: [2, 3]", ""}, {"[1, 3], to: [2, 3]", "[2, 3]"}, {"to: [2, 3]", "to: [0, 3]"}, {"[6, 0]", "[6, 1]"}} {
		edit := applyText(t, stored, false, change...)
		if must(t, edit.Err()); describe(edit.Contents) != describe(stored) || !strings.Contains(edit.Changes[0], "stays deleted") {
			t.Errorf("%q gave %s, with the changes %q", change, describe(edit.Contents), edit.Changes)
		}
	}
	without := applyText(t, stored, false, "  - {name: done, at: [1, 3], to: [2, 3]}\n", "")
	if again := applyText(t, without.Contents, false); again.Err() != nil || len(again.State.Shelves) != 4 {
		t.Errorf("a new entry gave %+v", again)
	}
}

func TestACorrectedLocationMovesNoShelf(t *testing.T) {
	file := strings.NewReplacer("at: [5, 3]", "at: A", "to: [2, 3]", "to: B", "to: [5, 1]", "to: C", "at: [3, 3]", "at: D").Replace(firstFile) +
		"locations: {A: [5, 3], B: [2, 3], C: [5, 1], D: [3, 3]}\n"
	stored := Contents{read(t, file), midShift(t).State}
	for old, want := range map[string]string{
		"[5, 3]": "shelf still still stands on [5, 3], though location A is now on [0, 3]", "[2, 3]": "shelf done still has the goal [2, 3]",
		"[5, 1]": "shelf held still has the goal [5, 1]", "[3, 3]": "changed locations: D",
	} {
		edit := applyTo(t, stored, file, false, old, "[0, 3]")
		if must(t, edit.Err()); describe(edit.Contents) != describe(stored) || !strings.Contains(edit.Changes[len(edit.Changes)-1], want) {
			t.Errorf("moving %s gave %s, with the changes %q", old, describe(edit.Contents), edit.Changes)
		}
	}
	if edit := applyTo(t, stored, file, false, "[5, 3]", "[0, 3]", "at: A", "at: A, to: [1, 2]"); !strings.Contains(describe(edit.Contents), "still[5,3] [1,2]") {
		t.Errorf("a new to gave %s", describe(edit.Contents))
	}
}
