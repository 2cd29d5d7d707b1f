// Package client speaks to a fleet node's HTTP API.
package client

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/node/metrics"
	"crest/planner/warehouse"
)

const (
	patience = time.Minute
	// largestAnswer has room for the state of the largest fleet.
	largestAnswer = 512 << 20
)

// ErrUnavailable is wrapped when the node could not be reached or could not answer. Trying again may help.
var ErrUnavailable = errors.New("the node is not available")

// Client is safe on any goroutine. A request that the node calls bad gives a *warehouse.InputError.
type Client struct {
	// servers are the only addresses that it ever asks, whatever they say of a leader.
	servers []string
	token   string
	http    *http.Client
	// failover is how long it looks for a leader among several servers.
	failover time.Duration
}

// ParseAddress returns the URL of a node that is given as one, or as HOST:PORT.
func ParseAddress(address string) (string, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	if base, err := url.Parse(address); err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return "", &warehouse.InputError{Reason: fmt.Sprintf("the server %q should be HOST:PORT or an http or https URL", address)}
	}
	return strings.TrimRight(address, "/"), nil
}

// New returns a client of the node at an address, or of the leader among several that commas separate.
// If authorityFile is set, its PEM certificates are the only ones trusted.
func New(addresses, token, authorityFile string) (*Client, error) {
	c := &Client{token: token, failover: failoverTime}
	for address := range strings.SplitSeq(addresses, ",") {
		server, err := ParseAddress(strings.TrimSpace(address))
		if err != nil {
			return nil, err
		}
		c.servers = append(c.servers, server)
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment}
	if authorityFile != "" {
		certificates, err := os.ReadFile(authorityFile)
		if err != nil {
			return nil, &warehouse.InputError{Reason: err.Error()}
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(certificates) {
			return nil, &warehouse.InputError{Source: authorityFile, Reason: "there is no PEM certificate in it"}
		}
	}
	// Following a redirect would turn a command into a GET, and report its success.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	c.http = &http.Client{Transport: transport, Timeout: patience, CheckRedirect: stay}
	return c, nil
}

// State is the answer of /state.
type State struct {
	fleet.View
	Latency struct {
		Planning  metrics.Latency `json:"planning"`
		Clearance metrics.Latency `json:"clearance"`
	} `json:"latency"`
	// Clock is the robots' time in seconds.
	Clock float64 `json:"clock"`
}

// State returns the whole state of the fleet.
func (c *Client) State(ctx context.Context) (state State, err error) {
	_, err = c.do(ctx, http.MethodGet, "/state", nil, &state)
	return state, err
}

// Floor returns the site's floor, with its markings.
func (c *Client) Floor(ctx context.Context) (*warehouse.Floor, error) {
	var answer place.Floor
	if _, err := c.do(ctx, http.MethodGet, "/floor", nil, &answer); err != nil {
		return nil, err
	}
	return answer.Build()
}

// Submit adds a job. repeated is true if its key had already been used for the same moves.
func (c *Client) Submit(ctx context.Context, request fleet.JobRequest) (job fleet.JobView, repeated bool, err error) {
	keyed := request.Key != ""
	if !keyed && len(c.servers) > 1 {
		// With a key it can be sent again, if the leader fails before it has answered.
		request.Key = "crest-" + strings.ToLower(rand.Text()[:16])
	}
	status, err := c.repeat(ctx, http.MethodPost, "/jobs", jobFile(request), &job)
	if errors.Is(err, ErrUnavailable) && !keyed && request.Key != "" {
		err = fmt.Errorf("%w; to submit it again without making a second job, add --key %s", err, request.Key)
	}
	return job, keyed && status == http.StatusOK, err
}

// jobFile leaves out what is not set, which a node of an earlier release would refuse.
func jobFile(request fleet.JobRequest) any {
	type move struct {
		Shelf string        `json:"shelf"`
		Via   []fleet.Visit `json:"via,omitempty"`
		To    *place.Place  `json:"to,omitempty"`
	}
	file := struct {
		Key        string `json:"key,omitempty"`
		Priority   int32  `json:"priority,omitempty"`
		Queue      bool   `json:"queue,omitempty"`
		Background bool   `json:"background,omitempty"`
		After      any    `json:"after,omitempty"`
		Robot      string `json:"robot,omitempty"`
		Moves      []move `json:"moves"`
	}{Key: request.Key, Priority: request.Priority, Queue: request.Queue, Background: request.Background, Robot: request.Robot}
	if request.After != 0 {
		file.After = request.After
	} else if request.AfterKey != "" {
		file.After = request.AfterKey
	}
	for _, m := range request.Moves {
		file.Moves = append(file.Moves, move{Shelf: m.Shelf, To: &place.Place{At: m.To}})
	}
	for _, trip := range request.Trips {
		m := move{Shelf: trip.Shelf, Via: trip.Via}
		if trip.To != nil {
			m.To = &place.Place{At: *trip.To}
		} else if trip.Area != "" {
			m.To = &place.Place{Name: trip.Area}
		}
		file.Moves = append(file.Moves, m)
	}
	return file
}

// Jobs lists the jobs that the node remembers.
func (c *Client) Jobs(ctx context.Context) ([]fleet.JobView, error) {
	var answer struct {
		Jobs []fleet.JobView `json:"jobs"`
	}
	_, err := c.do(ctx, http.MethodGet, "/jobs", nil, &answer)
	return answer.Jobs, err
}

// Job returns one job.
func (c *Client) Job(ctx context.Context, id uint64) (job fleet.JobView, err error) {
	_, err = c.do(ctx, http.MethodGet, fmt.Sprintf("/jobs/%d", id), nil, &job)
	return job, err
}

// Cancel ends a job.
func (c *Client) Cancel(ctx context.Context, id uint64) (job fleet.JobView, err error) {
	_, err = c.repeat(ctx, http.MethodPost, fmt.Sprintf("/jobs/%d/cancel", id), nil, &job)
	return job, err
}

// Close drops the connections that are kept open.
func (c *Client) Close() { c.http.CloseIdleConnections() }
