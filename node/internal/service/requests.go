package service

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"crest/node/fleet"
	"crest/node/internal/actor"
)

// command refuses outright while the store fails, which leaves the client in no doubt.
func (s *Service) command(ctx context.Context, change func(*fleet.Coordinator) error) error {
	if err := s.checkStore(); err != nil {
		return err
	}
	return s.apply(ctx, change)
}

func (s *Service) checkStore() error {
	if err := cmp.Or(s.outbox.deposed(), s.outbox.failing()); err != nil {
		return fmt.Errorf("%w; %w", err, ErrNotApplied)
	}
	return nil
}

func (s *Service) apply(ctx context.Context, change func(*fleet.Coordinator) error) error {
	answer, err := ask(ctx, s, func(d *driver) <-chan error { return d.apply(actor.Of(ctx), change) })
	if err != nil {
		return err
	}
	return await(ctx, answer)
}

// apply makes a change, and returns where its refusal or the outcome of its save will come.
func (d *driver) apply(who string, change func(*fleet.Coordinator) error) <-chan error {
	answer, first := make(chan error, 1), d.loop.PendingNotices()
	if refusal := change(d.loop.Coordinator); refusal != nil {
		d.service.tellOfRefusal(who, refusal)
		answer <- refusal
	} else {
		// An alarm that the change has ended must not be taken for the same one if it is soon back.
		d.alarms.due = time.Time{}
		d.attribute(who, first)
		d.acknowledgements = append(d.acknowledgements, answer)
	}
	return answer
}

func await(ctx context.Context, answer <-chan error) error {
	select {
	case err := <-answer:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// examined is a command whose check may be long. That part runs on the caller's goroutine, while the loop goes on.
func (s *Service) examined(
	ctx context.Context, examine func(*fleet.Coordinator) *fleet.Solve, change func(*fleet.Coordinator) error,
) error {
	select {
	case s.examining <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	answer, err := s.examineAndApply(ctx, examine, change)
	if <-s.examining; err != nil {
		return err
	}
	return await(ctx, answer)
}

func (s *Service) examineAndApply(
	ctx context.Context, examine func(*fleet.Coordinator) *fleet.Solve, change func(*fleet.Coordinator) error,
) (<-chan error, error) {
	if err := s.checkStore(); err != nil {
		return nil, err
	}
	var exam *fleet.Solve
	answer, err := ask(ctx, s, func(d *driver) <-chan error {
		if exam = examine(d.loop.Coordinator); exam != nil {
			return nil
		}
		return d.apply(actor.Of(ctx), change)
	})
	if err != nil || answer != nil {
		return answer, err
	}
	verdict := exam.Run(ctx)
	if err := s.checkStore(); err != nil {
		return nil, err
	}
	return ask(ctx, s, func(d *driver) <-chan error {
		d.loop.Solved(verdict)
		return d.apply(actor.Of(ctx), change)
	})
}

// ask runs a function on the loop and returns its result.
func ask[Result any](ctx context.Context, s *Service, question func(*driver) Result) (result Result, err error) {
	answer := make(chan Result, 1)
	request := func(d *driver) {
		// A caller that has given up must not have its command applied much later.
		if ctx.Err() == nil {
			answer <- question(d)
		}
	}
	for requests := s.requests; ; requests = nil {
		select {
		case requests <- request:
		case result = <-answer:
			return result, nil
		case <-ctx.Done():
			return result, ctx.Err()
		case <-s.stopped:
			if len(answer) > 0 {
				return <-answer, nil
			}
			return result, ErrStopped
		}
	}
}
