package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"

	"crest/node/internal/service"
	"crest/planner/warehouse"
)

// harmless marks the error of a request that is sure to have had no effect.
type harmless struct{ error }

func (h harmless) Unwrap() error { return h.error }

// do makes a request and decodes the answer. If answer is nil there must be none.
// A command goes to a second leader only if it is sure to have had no effect on the first.
func (c *Client) do(ctx context.Context, method, path string, body, answer any) (status int, err error) {
	return c.request(ctx, method == http.MethodGet, method, path, body, answer)
}

// repeat is do for a command that does no harm if it is applied twice, whatever others have commanded in between.
func (c *Client) repeat(ctx context.Context, method, path string, body, answer any) (status int, err error) {
	return c.request(ctx, true, method, path, body, answer)
}

func (c *Client) request(ctx context.Context, repeatable bool, method, path string, body, answer any) (status int, err error) {
	err = c.onLeader(ctx, repeatable, func(ctx context.Context, to leader) (err error) {
		status, err = c.exchange(ctx, to.server, method, path, body, answer)
		return err
	})
	return status, err
}

// send sends body, if it is not nil.
func (c *Client) send(ctx context.Context, via *http.Client, server, method, path string, body any) (response *http.Response, err error) {
	var sent []byte
	if body != nil {
		if sent, err = json.Marshal(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, server+"/api/v1"+path, bytes.NewReader(sent))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	if response, err = via.Do(request); err == nil {
		return response, nil
	}
	err = fmt.Errorf("%w at %s: %w", ErrUnavailable, server, errors.Unwrap(err))
	if network := new(net.OpError); errors.As(err, &network) && network.Op == "dial" {
		return nil, harmless{err}
	}
	return nil, err
}

func (c *Client) exchange(ctx context.Context, server, method, path string, body, answer any) (status int, err error) {
	response, err := c.send(ctx, c.http, server, method, path, body)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	received, err := io.ReadAll(io.LimitReader(response.Body, largestAnswer))
	if err != nil {
		return 0, fmt.Errorf("%w at %s: %w", ErrUnavailable, server, err)
	}
	status = response.StatusCode
	if file, wanted := answer.(*download); wanted && status == http.StatusOK && response.Header.Get("Content-Disposition") != "" {
		*file = download{received, response.Header}
		return status, nil
	}
	if answer == nil && status == http.StatusNoContent || status/100 == 2 && json.Unmarshal(received, answer) == nil {
		return status, nil
	}
	return status, failure(server, response, received)
}

func failure(server string, response *http.Response, body []byte) error {
	var problem struct {
		Message    string `json:"message"`
		Repeatable bool   `json:"repeatable"`
	}
	if json.Unmarshal(body, &problem) != nil || problem.Message == "" {
		problem.Message = fmt.Sprintf("%s answered %s, and not as a fleet node would: %.80q", server, response.Status, bytes.TrimSpace(body))
	}
	reason := service.Printable(problem.Message)
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized:
		return &warehouse.InputError{Reason: reason + "; set CREST_TOKEN or --token-file"}
	case status >= http.StatusInternalServerError && problem.Repeatable:
		return harmless{fmt.Errorf("%w: %s", ErrUnavailable, reason)}
	case status >= http.StatusInternalServerError:
		return fmt.Errorf("%w: %s", ErrUnavailable, reason)
	case status >= http.StatusBadRequest && status != http.StatusConflict:
		return &warehouse.InputError{Reason: reason}
	}
	return errors.New(reason)
}
