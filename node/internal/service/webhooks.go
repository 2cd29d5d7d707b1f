package service

import (
	"crest/node/fleet"
	"crest/node/internal/webhook"
)

// openWebhooks takes up the events that the store has kept, and has the journal count on from them.
func (s *Service) openWebhooks(config Config) (err error) {
	var saved *fleet.State
	if config.Store != nil {
		if saved, err = config.Store.Load(); err != nil {
			return err
		}
	}
	config.Webhooks.Leading = config.Leading
	s.webhooks = webhook.Open(config.Webhooks, saved, func(notice fleet.Notice) { s.journal.record(notice) })
	s.journal.follow(s.webhooks.Latest())
	s.metrics.Register(s.webhooks)
	return nil
}

// Record is what a warehouse system is told of a notice whose Event is set.
func (e Event) Record() fleet.EventRecord {
	record := fleet.EventRecord{
		ID: e.ID, Previous: e.Previous, Type: e.Event, Time: e.Time, Job: e.Job, Key: e.Key, Shelf: e.Shelf, Robot: e.Robot,
		Station: e.Station, Visit: e.Visit, Cell: e.Cell, Location: e.Location, Final: e.Final,
	}
	if e.Event == "failed" {
		record.Reason = e.Message
	}
	return record
}
