package cli

import (
	"os"
	"testing"
)

func TestSubmitHoldsAFileAgainstTheNode(t *testing.T) {
	defer serveSite(t, enterServedSite(t))()
	succeed(t, "job watch 1")
	succeed(t, "pause")
	submit := func(text string, status int, want string) {
		t.Helper()
		check(t, os.WriteFile("j.csv", []byte(text), 0o600))
		wantOutcome(t, "job submit j.csv --json", status, want)
	}
	submit("name,to_x,to_y\nz,1,1\ns,9,9\n", statusBadInput, "j.csv:2: there is no shelf \"z\"\nj.csv:3: the goal [9, 9]")
	submit("name,to_x,to_y\ns,2,2\nt,,\nz,,\n", statusFailed, `warning: j.csv: skipped 2 rows with no goal; there is no shelf "z"`)
	submit("name,to_x (m),to_y (m),key,priority\ns,5.5,0.5,k,9\n", statusDone, `"key":"k","priority":9`)
	submit("name,to_x,to_y,key\ns,5,2,k\n", statusDone, "nothing was added")
	submit("name,x,y,to_x,to_y\nt,1,2,3,2\n", statusDone, `warning: j.csv:2: shelf "t" is on [2, 2], not on [1, 2]`)
}
