package service

import (
	"crest/node/fleet"
	"crest/node/internal/webhook"
)

// openWebhooks takes up the events that the store has kept, and has the journal count on from them. saved may be nil.
func (s *Service) openWebhooks(config Config, saved *fleet.State) {
	config.Webhooks.Leading = config.Leading
	s.webhooks = webhook.Open(config.Webhooks, saved, func(notice fleet.Notice) { s.journal.record(notice) })
	s.journal.follow(s.webhooks.Latest())
	s.metrics.Register(s.webhooks)
}
