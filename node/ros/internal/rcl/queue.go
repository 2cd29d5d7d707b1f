//go:build ros2

package rcl

// #include "shim.h"
import "C"

import (
	"context"
	"errors"
	"os"
	"sync"
	"time"
)

// queue hands one goroutine the sources that have news. A wait set would do the same at a cost, for each wait,
// that grows with all sources: thousands, in a large fleet. Here the cost is for those that are ready alone.
type queue struct {
	c             *C.crest_queue
	listen, chime *os.File

	mutex sync.Mutex
	// takers, by the source's id, each handle what their source holds.
	takers []func()

	ready [256]C.int
	rung  [64]byte
}

func newQueue() (*queue, error) {
	listen, chime, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	return &queue{c: C.crest_queue_new(C.int(chime.Fd())), listen: listen, chime: chime}, nil
}

func (q *queue) close() error { return errors.Join(q.chime.Close(), q.listen.Close()) }

// add starts a source. Its first news may come before start has returned, and then waits for the mutex.
func (q *queue) add(source *C.crest_source, start func() error, take func()) error {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	source.queue, source.id = q.c, C.int(len(q.takers))
	if err := start(); err != nil {
		return err
	}
	q.takers = append(q.takers, take)
	return nil
}

// run takes news until ctx ends. After each batch it calls tick, which says how long it may wait for the next.
func (q *queue) run(ctx context.Context, tick func() time.Duration) {
	defer context.AfterFunc(ctx, func() { _, _ = q.chime.Write([]byte{0}) })()
	for ctx.Err() == nil {
		count := int(C.crest_queue_pop(q.c, &q.ready[0], C.int(len(q.ready))))
		q.mutex.Lock()
		takers := q.takers
		q.mutex.Unlock()
		for _, id := range q.ready[:count] {
			takers[id]()
		}
		if wait := tick(); count < len(q.ready) && wait > 0 {
			q.wait(wait)
		}
	}
}

// wait returns at the bell or the timeout. Which of them makes no difference, so errors are of no interest.
func (q *queue) wait(timeout time.Duration) {
	_ = q.listen.SetReadDeadline(time.Now().Add(timeout))
	_, _ = q.listen.Read(q.rung[:])
}

// Spin serves the node until ctx ends. The subscriptions' handlers run on this goroutine, and after each batch of
// them so does tick, which returns how soon it must run again. Services are handled on one other goroutine.
func (n *Node) Spin(ctx context.Context, tick func() time.Duration) {
	var serving sync.WaitGroup
	serving.Go(func() { n.services.run(ctx, func() time.Duration { return time.Hour }) })
	n.topics.run(ctx, tick)
	serving.Wait()
}
