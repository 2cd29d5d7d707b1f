package memo

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheLastTextOutlivesItsMemo(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	kept := ""
	for _, text := range []string{"first", "two\nlines", "", "again", ""} {
		m := Open("note", func(err error) { t.Error(err) })
		if m.Text() != kept {
			t.Fatalf("got %q, want %q", m.Text(), kept)
		}
		m.Keep("passing")
		m.Keep(text)
		<-m.Close()
		kept = text
	}
}

func TestAFileOfAnotherVersionIsReportedAndLeftAlone(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	folder, _ := Folder()
	if err := os.MkdirAll(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, "note"), []byte("crest memo 2\ntext"), 0o600); err != nil {
		t.Fatal(err)
	}
	var failure error
	m := Open("note", func(err error) { failure = err })
	m.Keep("")
	<-m.Close()
	if _, err := os.Stat(filepath.Join(folder, "note")); err != nil || failure == nil || !strings.Contains(failure.Error(), "later release") {
		t.Fatalf("the file: %v; the failure: %v", err, failure)
	}
}
