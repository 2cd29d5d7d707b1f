// Package client speaks to a fleet node's HTTP API.
package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/node/internal/service"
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
	base, token string
	http        *http.Client
}

// New returns a client of the node at address, which is a URL or HOST:PORT.
// If authorityFile is set, its PEM certificates are the only ones trusted.
func New(address, token, authorityFile string) (*Client, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	if base, err := url.Parse(address); err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, &warehouse.InputError{Reason: fmt.Sprintf("the server %q should be HOST:PORT or an http or https URL", address)}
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
	return &Client{strings.TrimRight(address, "/"), token, &http.Client{Transport: transport, Timeout: patience, CheckRedirect: stay}}, nil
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
	status, err := c.do(ctx, http.MethodPost, "/jobs", jobFile(request), &job)
	return job, status == http.StatusOK, err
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
	_, err = c.do(ctx, http.MethodPost, fmt.Sprintf("/jobs/%d/cancel", id), nil, &job)
	return job, err
}

// Close drops the connections that are kept open.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// send sends body, if it is not nil.
func (c *Client) send(ctx context.Context, via *http.Client, method, path string, body any) (response *http.Response, err error) {
	var sent []byte
	if body != nil {
		if sent, err = json.Marshal(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, c.base+"/api/v1"+path, bytes.NewReader(sent))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	if response, err = via.Do(request); err != nil {
		return nil, fmt.Errorf("%w at %s: %w", ErrUnavailable, c.base, errors.Unwrap(err))
	}
	return response, nil
}

// do makes a request and decodes the answer. If answer is nil there must be none.
func (c *Client) do(ctx context.Context, method, path string, body, answer any) (status int, err error) {
	response, err := c.send(ctx, c.http, method, path, body)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	received, err := io.ReadAll(io.LimitReader(response.Body, largestAnswer))
	if err != nil {
		return 0, fmt.Errorf("%w at %s: %w", ErrUnavailable, c.base, err)
	}
	status = response.StatusCode
	if file, wanted := answer.(*download); wanted && status == http.StatusOK && response.Header.Get("Content-Disposition") != "" {
		*file = download{received, response.Header}
		return status, nil
	}
	if answer == nil && status == http.StatusNoContent || status/100 == 2 && json.Unmarshal(received, answer) == nil {
		return status, nil
	}
	return status, c.failure(response, received)
}

func (c *Client) failure(response *http.Response, body []byte) error {
	var problem struct {
		Message string `json:"message"`
	}
	if json.Unmarshal(body, &problem) != nil || problem.Message == "" {
		problem.Message = fmt.Sprintf("%s answered %s, and not as a fleet node would: %.80q", c.base, response.Status, bytes.TrimSpace(body))
	}
	reason := service.Printable(problem.Message)
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized:
		return &warehouse.InputError{Reason: "the node's token is missing or wrong; set CREST_TOKEN or --token-file"}
	case status >= http.StatusInternalServerError:
		return fmt.Errorf("%w: %s", ErrUnavailable, reason)
	case status >= http.StatusBadRequest && status != http.StatusConflict:
		return &warehouse.InputError{Reason: reason}
	}
	return errors.New(reason)
}
