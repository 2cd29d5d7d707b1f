package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestHistoryListsAndExportsAndIsSetAsideWithItsStore(t *testing.T) {
	s := enterServedSite(t)
	s.Store.Path = "fleet.db"
	stop := serveSite(t, s)
	succeed(t, "pause")
	succeed(t, "resume")
	stop()
	stop = serveSite(t, s)
	wantOutcome(t, "history --actor local --limit 1", 0, "the fleet has resumed")
	wantOutcome(t, "history --jobs", 0, "ACCEPTED")
	wantOutcome(t, "history --from monday", 2, "from is a time")
	wantOutcome(t, "history -o past.pdf", 2, "csv or xlsx")
	succeed(t, "history --kind paused -o past.csv")
	if file, _ := os.ReadFile("past.csv"); strings.Count(string(file), "\n") != 2 || !strings.Contains(string(file), ",paused,local,") {
		t.Errorf("the table is %s", file)
	}
	stop()
	s.Store.Fresh = true
	defer serveSite(t, s)()
	wantOutcome(t, "history --kind paused --json", 0, `"events":[]`)
	if kept, _ := filepath.Glob("fleet.db.*.old.history/commands_*"); len(kept) != 1 {
		t.Errorf("the old history has %v", kept)
	}
}
