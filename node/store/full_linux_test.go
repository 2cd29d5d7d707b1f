package store

import (
	"strings"
	"syscall"
	"testing"
)

// A limit on the size of files stands in for a full disk.
func TestAFullDiskLosesNothing(t *testing.T) {
	s := newStore(t)
	must(t, s.Save(everyField()))
	var before syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 64 << 10, Max: before.Max}))
	err := s.Save(manyShelves(2000))
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before))
	if err == nil || !strings.Contains(err.Error(), "cannot write the store") {
		t.Fatalf("got %v", err)
	}
	if state, err := s.Load(); err != nil || len(state.Shelves) != 2 {
		t.Fatalf("after the failure it holds %+v, %v", state, err)
	}
	must(t, s.Save(manyShelves(2000)))
	must(t, s.Close())
	expectState(t, s.path, manyShelves(2000))
}
