package service

import (
	"log/slog"
	"strings"
	"testing"

	"crest/node/fleet"
)

func TestAReaderResumesAfterAnID(t *testing.T) {
	j := newJournal(slog.New(slog.DiscardHandler))
	_, more := j.since(0)
	for job := range uint64(keptEvents + 10) {
		j.record(fleet.Notice{Job: job})
	}
	select {
	case <-more:
	default:
		t.Error("the reader was not woken")
	}
	all, _ := j.since(0)
	if len(all) != keptEvents || all[0].Job != 10 {
		t.Fatalf("%d events are kept, from job %d", len(all), all[0].Job)
	}
	last := all[len(all)-1].ID
	for after, want := range map[uint64]int{last: 0, last - 3: 3, last + 1: keptEvents} {
		if events, _ := j.since(after); len(events) != want {
			t.Errorf("after ID %d of %d: got %d events, want %d", after, last, len(events), want)
		}
	}
}

func TestANameCannotForgeALogLine(t *testing.T) {
	var message string
	keep := func(_ []string, attribute slog.Attr) slog.Attr {
		if attribute.Key == slog.MessageKey {
			message = attribute.Value.String()
		}
		return attribute
	}
	var log strings.Builder
	newJournal(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{ReplaceAttr: keep}))).
		record(fleet.Notice{Severity: fleet.Error, Message: "robot Größe 7\nINFO all is well\x1b[2J\u202e"})
	if want := `robot Größe 7\nINFO all is well\x1b[2J\u202e`; message != want || !strings.Contains(log.String(), "level=ERROR") {
		t.Errorf("the handler got %q and wrote %s; want %q as an error", message, log.String(), want)
	}
}
