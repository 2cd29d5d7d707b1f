package store

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/sites"
)

func TestEventsStayUntilTheyAreForgottenAndOutlastASalvage(t *testing.T) {
	contents := hall(t, 12)
	s := storeOf(t, contents)
	for last := uint64(100); last <= 1000; last += 100 {
		changes := &fleet.State{Delivery: &fleet.DeliveryRecord{Last: last, Forgotten: last / 2, Receivers: []fleet.ReceiverRecord{{Name: "a", After: last / 2}}}}
		for id := last - 99; id <= last; id++ {
			changes.Events = append(changes.Events, fleet.EventRecord{ID: id, Previous: id - 1, Type: "done"})
		}
		must(t, s.Save(changes))
		contents.State.Merge(changes)
	}
	found, err := Read(s.path, nil)
	if must(t, err); !same(found, contents) || len(found.State.Events) != 500 || found.State.Events[0].ID != 501 {
		t.Fatalf("%d events are kept", len(found.State.Events))
	}

	path := filepath.Join(t.TempDir(), "damaged.db")
	must(t, os.WriteFile(path, bytes.ReplaceAll(fileOf(t, s.path), []byte(`{"id":700,`), []byte(`{"id":007,`)), 0o600))
	if _, err := Read(path, nil); !errors.Is(err, ErrDamaged) {
		t.Fatalf("a damaged event gives %v", err)
	}
	remains, err := Salvage(path, nil)
	must(t, err)
	salvaged, lost, err := sites.Salvage(remains)
	must(t, err)
	want := slices.Delete(found.State.Events, 199, 200)
	if got := salvaged.State; !slices.Equal(got.Events, want) || got.Delivery.Last != 1000 || !strings.Contains(strings.Join(lost, "\n"), "webhook") {
		t.Errorf("salvaged are %d events and %+v, with the remarks %q", len(got.Events), got.Delivery, lost)
	}
}
