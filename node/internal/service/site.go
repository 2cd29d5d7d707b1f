package service

import (
	"context"
	"encoding/json"
	"time"

	"crest/node/fleet"
	"crest/node/internal/sites"
)

// contents copies the state on the loop, and leaves the longer work on it to the caller's goroutine.
func (s *Service) contents(ctx context.Context) (sites.Contents, error) {
	return ask(ctx, s, func(d *driver) sites.Contents { return sites.Contents{Site: s.site, State: d.loop.Snapshot()} })
}

// Export returns the site as it stands, as a file of one of the formats of sites.Export.
func (s *Service) Export(ctx context.Context, format string) (sites.Exported, error) {
	contents, err := s.contents(ctx)
	if err != nil {
		return sites.Exported{}, err
	}
	file, err := contents.Export(format)
	if err != nil {
		return sites.Exported{}, &fleet.Refusal{Cause: fleet.Invalid, Reason: err.Error()}
	}
	return file, nil
}

// Backup returns the site and the state as one document. It works while the store fails.
func (s *Service) Backup(ctx context.Context) (json.RawMessage, error) {
	contents, err := s.contents(ctx)
	if err != nil {
		return nil, err
	}
	return contents.Backup(time.Now())
}

// ConfirmStore is a person's word that the shelves stand where a restored store has them.
func (s *Service) ConfirmStore(ctx context.Context) error {
	return s.command(ctx, (*fleet.Coordinator).ConfirmStore)
}
