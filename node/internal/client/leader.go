package client

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"crest/node/internal/role"
	"crest/node/internal/wait"
)

const (
	// failoverTime is three times what a takeover may need.
	failoverTime = 30 * time.Second
	// probeTime is how long a server may take to say whether it leads. A frozen one accepts connections and says nothing.
	probeTime   = 2 * time.Second
	retryPeriod = 250 * time.Millisecond
	// rivalPeriod is how often a request that has no answer yet looks for a later leader.
	rivalPeriod = time.Second
)

var errSuperseded = errors.New("another node has taken over")

// leader is a server that takes requests. Its term is 0 if it holds no election.
type leader struct {
	server string
	term   int64
}

// onLeader calls try with the only server, or else with the leader, and after a failure with the next one.
func (c *Client) onLeader(ctx context.Context, repeatable bool, try func(context.Context, leader) error) error {
	if len(c.servers) == 1 {
		return try(ctx, leader{server: c.servers[0]})
	}
	for deadline := time.Now().Add(c.failover); ; {
		err := c.attempt(ctx, try)
		switch {
		case !errors.Is(err, ErrUnavailable):
			return err
		case !repeatable && !errors.As(err, new(harmless)):
			return fmt.Errorf("%w; the command was not sent again, so check whether it took effect", err)
		case time.Now().After(deadline):
			return err
		}
		if !wait.For(ctx, retryPeriod) {
			return err
		}
	}
}

// attempt calls try with the leader, and cuts it short if a later one turns up.
func (c *Client) attempt(ctx context.Context, try func(context.Context, leader) error) error {
	chosen, err := c.find(ctx, 0)
	if err != nil {
		return harmless{err}
	}
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	watching.Go(func() {
		for chosen.term != 0 && wait.For(ctx, rivalPeriod) {
			if _, err := c.find(ctx, chosen.term+1); err == nil {
				stop(errSuperseded)
			}
		}
	})
	return try(ctx, chosen)
}

// find asks all servers at once, and returns the first that leads in a term of at least this number.
func (c *Client) find(ctx context.Context, lowestTerm int64) (leader, error) {
	type answer struct {
		leader
		err error
	}
	ctx, stop := context.WithTimeout(ctx, probeTime)
	defer stop()
	answers := make(chan answer, len(c.servers))
	for _, server := range c.servers {
		go func() {
			term, err := c.probe(ctx, server)
			answers <- answer{leader{server, term}, err}
		}()
	}
	var reasons []string
	for range c.servers {
		if a := <-answers; a.err != nil {
			reasons = append(reasons, a.server+": "+a.err.Error())
		} else if a.term >= lowestTerm {
			return a.leader, nil
		}
	}
	slices.Sort(reasons)
	return leader{}, fmt.Errorf("%w: no server leads (%s)", ErrUnavailable, strings.Join(reasons, "; "))
}

// probe needs no token. It returns an error unless the server takes requests.
func (c *Client) probe(ctx context.Context, server string) (term int64, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodHead, server+"/healthz", nil)
	if err != nil {
		return 0, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return 0, errors.Unwrap(err)
	}
	_ = response.Body.Close()
	header := response.Header.Get(role.TermHeader)
	switch term, _ = strconv.ParseInt(header, 10, 64); {
	case response.StatusCode != http.StatusOK:
		return 0, fmt.Errorf("it answers status %d", response.StatusCode)
	case header != "" && term <= 0:
		return 0, errors.New("it is a standby")
	}
	return term, nil
}
