package history

import (
	"fmt"
	"slices"
	"time"

	"crest/node/fleet"
)

// write brings the disks up to date. After a failure the segments stay in memory, within their shares, for the next try.
func (a *archive) write() {
	// Removing comes first, as that may make the room.
	err := a.remove(&a.expired, func(*segment) bool { return true })
	a.mutex.Lock()
	queue := slices.Clone(a.unwritten)
	a.mutex.Unlock()
	// A local disk that fails must not hold up a shared one.
	failed := map[bool]bool{}
	for _, s := range queue {
		if failed[s.stream.isLocal()] {
			continue
		}
		if failure := a.writeOne(s); failure != nil {
			err, failed[s.stream.isLocal()] = failure, true
		} else if failure := a.remove(&a.replaced, a.isCovered); failure != nil {
			err = failure
		}
	}
	a.setFailure(err)
}

func (a *archive) writeOne(s *segment) error {
	a.mutex.Lock()
	at := slices.Index(a.unwritten, s)
	// A checkpoint waits for any segment that has replaced one of those that it vouches for.
	early := s.stream == checkpointStream && slices.ContainsFunc(a.unwritten, func(o *segment) bool { return o != s && !o.stream.isLocal() })
	if at < 0 || early {
		a.mutex.Unlock()
		return nil
	}
	a.writing = s
	a.mutex.Unlock()

	err := a.watch(func() error { return a.diskOf(s.stream).Write(s.name(), s.data) })

	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.writing = nil; err != nil {
		return err
	}
	s.data, a.unwritten = nil, slices.DeleteFunc(a.unwritten, func(other *segment) bool { return other == s })
	if s.stream == checkpointStream {
		a.written.Store(s.last)
	}
	return nil
}

// isCovered reports whether the disk has all that a replaced segment had.
func (a *archive) isCovered(old *segment) bool {
	return !slices.ContainsFunc(a.unwritten, func(s *segment) bool { return s.stream == old.stream && s.first == old.first })
}

// remove takes the segments of a list that are due off their disks. due is called under the mutex.
func (a *archive) remove(list *[]*segment, due func(*segment) bool) error {
	for {
		a.mutex.Lock()
		at := slices.IndexFunc(*list, due)
		if at < 0 {
			a.mutex.Unlock()
			return nil
		}
		s := (*list)[at]
		a.mutex.Unlock()
		if err := a.watch(func() error { return a.diskOf(s.stream).Remove(s.name()) }); err != nil {
			return err
		}
		a.mutex.Lock()
		*list = slices.Delete(*list, at, at+1)
		a.mutex.Unlock()
	}
}

// watch raises the alarm if the work hangs.
func (a *archive) watch(work func() error) error {
	defer time.AfterFunc(writeDeadline, func() { a.setFailure(errOverdue) }).Stop()
	return work()
}

func (a *archive) setFailure(err error) {
	a.mutex.Lock()
	wasFailing := a.failure != nil
	a.failure = err
	a.mutex.Unlock()
	switch {
	case err != nil && !wasFailing:
		a.tell(alarmOf(err))
	case err == nil && wasFailing:
		a.tell(fleet.Notice{Severity: fleet.Info, Kind: "history_recovered", Message: "the history can be written again"})
	}
}

func (a *archive) alarms() []fleet.Notice {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.failure == nil {
		return nil
	}
	return []fleet.Notice{alarmOf(a.failure)}
}

func alarmOf(err error) fleet.Notice {
	return fleet.Notice{Severity: fleet.Error, Kind: "history_failed", Message: fmt.Sprintf(
		"the history cannot be written: %v; the fleet goes on, and the store keeps the latest notices meanwhile, but check the disk", err)}
}
