package service

import (
	"maps"
	"slices"
	"sync"

	"crest/node/fleet"
)

// linkAlarms are the standing alarms of the links to the robots, by kind.
type linkAlarms struct {
	mutex    sync.Mutex
	standing map[string]fleet.Notice
}

func (a *linkAlarms) list() (alarms []fleet.Notice) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, kind := range slices.Sorted(maps.Keys(a.standing)) {
		alarms = append(alarms, a.standing[kind])
	}
	return alarms
}

// Raise shows a link's alarm in every view, until Lower. It is announced once, though its message may change.
func (s *Service) Raise(alarm fleet.Notice) {
	s.links.mutex.Lock()
	defer s.links.mutex.Unlock()
	if _, stands := s.links.standing[alarm.Kind]; !stands {
		s.journal.record(alarm)
	}
	s.links.standing[alarm.Kind] = alarm
}

// Lower ends an alarm, and announces the news if that alarm stood.
func (s *Service) Lower(kind string, news fleet.Notice) (stood bool) {
	s.links.mutex.Lock()
	defer s.links.mutex.Unlock()
	if _, stood = s.links.standing[kind]; stood {
		delete(s.links.standing, kind)
		s.journal.record(news)
	}
	return stood
}

// Announce adds a link's notice to the log and the events.
func (s *Service) Announce(notice fleet.Notice) { s.journal.record(notice) }
