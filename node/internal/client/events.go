package client

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"

	"crest/node/internal/service"
)

// longestFailure is how much of an answer that is no stream is read.
const longestFailure = 1 << 16

// Notices gives hear each new notice, and with past the remembered ones first, until ctx, the stream or hear ends it.
func (c *Client) Notices(ctx context.Context, past bool, hear func(service.Event) error) error {
	path, endless := "/events", *c.http
	if endless.Timeout = 0; past {
		path += "?after=0"
	}
	response, err := c.send(ctx, &endless, http.MethodGet, path, nil)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.Header.Get("Content-Type") != "text/event-stream" {
		body, _ := io.ReadAll(io.LimitReader(response.Body, longestFailure))
		return c.failure(response, body)
	}
	lines := bufio.NewScanner(response.Body)
	lines.Buffer(nil, largestAnswer)
	for kind := ""; lines.Scan(); {
		var event service.Event
		switch field, value, _ := strings.Cut(lines.Text(), ": "); {
		case field == "event":
			kind = value
		case field == "data" && kind == "notice":
			if err := json.Unmarshal([]byte(value), &event); err != nil {
				return fmt.Errorf("%s sent a notice that cannot be read: %w", c.base, err)
			}
			if err := hear(event); err != nil {
				return err
			}
		}
	}
	return fmt.Errorf("%w at %s: the stream ended: %w", ErrUnavailable, c.base, cmp.Or(lines.Err(), io.EOF))
}
