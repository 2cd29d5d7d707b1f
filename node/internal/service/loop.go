package service

import (
	"context"
	"sync"
	"time"

	"crest/node/fleet"
	"crest/node/metrics"
)

const (
	// heartbeat is the longest gap between two calls of Advance.
	heartbeat = 50 * time.Millisecond
	// gathering is the shortest. Without it a large fleet would cost one Advance for every report.
	gathering = 2 * time.Millisecond
	// waitingRequests is how many requests may be queued before callers block.
	waitingRequests = 64
)

// loop is all that only the coordinator's goroutine may touch.
type loop struct {
	service     *Service
	coordinator *fleet.Coordinator
	solver      solver
	reports     []report
	// acknowledgements belong to the commands whose changes the next Advance hands over.
	acknowledgements []chan<- error
	view             *fleet.View
	viewExpires      time.Time
}

func (l *loop) run(ctx context.Context) {
	defer l.solver.stop()
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for ctx.Err() == nil {
		began := time.Now()
		planned := l.turn()
		time.Sleep(gathering - time.Since(began))
		if !planned {
			l.await(ctx, ticker.C)
		}
	}
	// A command that was applied in the last wait still has to be saved and answered.
	l.advance()
}

// turn takes in all that has arrived, and plans one round if one is due.
func (l *loop) turn() (planned bool) {
	for range len(l.service.requests) {
		(<-l.service.requests)(l)
	}
	select {
	case answer := <-l.solver.answers:
		l.coordinator.Solved(answer)
	default:
	}
	l.advance()
	if !l.coordinator.Plan() {
		return false
	}
	l.advance()
	return true
}

func (l *loop) await(ctx context.Context, tick <-chan time.Time) {
	select {
	case <-ctx.Done():
	case <-tick:
	case <-l.service.inbox.wake:
	case request := <-l.service.requests:
		request(l)
	case answer := <-l.solver.answers:
		l.coordinator.Solved(answer)
	}
}

// takeReports gives the coordinator the queued reports. It returns when the oldest arrived, or zero if there was none.
func (l *loop) takeReports() (oldest time.Time) {
	l.reports, oldest = l.service.inbox.swap(l.reports)
	for i := range l.reports {
		if r := &l.reports[i]; r.isOdometry {
			l.coordinator.Odometry(r.robot, r.odometry)
		} else {
			l.coordinator.Status(r.robot, r.status)
		}
	}
	return oldest
}

func (l *loop) advance() {
	// The clock is read first, so that no robot looks silent for a time in which its reports were queued.
	now := l.service.now()
	reported := l.takeReports()
	output := l.coordinator.Advance(now)
	// A client whose command is answered must find its notice already recorded.
	l.service.journal.record(output.Notices...)
	l.service.outbox.add(output.Save, output.Trajectories, reported, l.acknowledgements)
	if len(l.acknowledgements) > 0 || len(output.Notices) > 0 {
		// Whoever hears of a change must find it in the next view.
		l.view = nil
	}
	l.acknowledgements = nil
	if output.Solve != nil {
		l.solver.start(output.Solve.Run)
	}
}

// solver runs the latest long solve beside the loop.
type solver struct {
	answers chan fleet.Answer
	metrics *metrics.Metrics
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// start supersedes the solve that is running, whose answer is then never delivered.
func (s *solver) start(solve func(context.Context) fleet.Answer) {
	if s.cancel != nil {
		s.cancel()
	}
	ctx, cancel := context.WithCancel(context.Background())
	answers := make(chan fleet.Answer, 1)
	s.answers, s.cancel = answers, cancel
	s.running.Go(func() {
		stop := s.metrics.Stopwatch(fleet.PhaseSolve)
		answer := solve(ctx)
		stop()
		answers <- answer
	})
}

func (s *solver) stop() {
	if s.cancel != nil {
		s.cancel()
	}
	s.running.Wait()
}
