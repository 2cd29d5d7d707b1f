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
