//go:build ros2

package ros

import "testing"

func TestSectionsSelectNodes(t *testing.T) {
	for pattern, want := range map[string]bool{
		"/**": true, "/**/crest": true, "/hall/*": true, "/*/crest": true, "hall/crest": true,
		"/*": false, "crest": false, "/hall/crest_drive": false, "/hal./crest": false,
	} {
		if got := selects(pattern, "/hall/crest"); got != want {
			t.Errorf("%s: got %v", pattern, got)
		}
	}
}
