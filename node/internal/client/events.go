package client

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"crest/node/internal/service"
	"crest/node/internal/wait"
)

// longestFailure is how much of an answer that is no stream is read.
const longestFailure = 1 << 16

// follower is a place in the notices of a fleet.
type follower struct {
	*Client
	hear func(service.Event) error
	// from gave the last stream, and query says where to take that one up.
	from  leader
	query string
}

// Notices gives hear each new notice, and with past the remembered ones first, until ctx, the stream or hear ends it.
// With several servers, the end of a stream is followed by the next leader's.
func (c *Client) Notices(ctx context.Context, past bool, hear func(service.Event) error) error {
	f := &follower{Client: c, hear: hear}
	if past {
		f.query = "?after=0"
	}
	for {
		// The time in which a leader must be found starts anew with each stream.
		var ended error
		err := c.onLeader(ctx, true, func(ctx context.Context, from leader) error {
			stream, err := f.open(ctx, from)
			if err != nil {
				return err
			}
			ended = f.read(stream)
			_ = stream.Close()
			return nil
		})
		if err != nil || len(c.servers) == 1 || !errors.Is(ended, ErrUnavailable) {
			return cmp.Or(err, ended)
		}
		if !wait.For(ctx, retryPeriod) {
			return ended
		}
	}
}

func (f *follower) open(ctx context.Context, from leader) (io.ReadCloser, error) {
	if f.query == "" && f.from != from && f.from != (leader{}) {
		// A node of an earlier release gives no ID before its first notice, and all that it remembers is new.
		f.query = "?after=0"
	}
	endless := *f.http
	endless.Timeout = 0
	response, err := f.send(ctx, &endless, from.server, http.MethodGet, "/events"+f.query, nil)
	if err != nil {
		return nil, err
	}
	if response.Header.Get("Content-Type") != "text/event-stream" {
		body, _ := io.ReadAll(io.LimitReader(response.Body, longestFailure))
		_ = response.Body.Close()
		return nil, failure(from.server, response, body)
	}
	f.from = from
	return response.Body, nil
}

func (f *follower) read(stream io.Reader) error {
	lines := bufio.NewScanner(stream)
	lines.Buffer(nil, largestAnswer)
	lines.Split(wholeLines)
	for kind := ""; lines.Scan(); {
		var event service.Event
		switch field, value, _ := strings.Cut(lines.Text(), ": "); {
		case field == "id" && f.query == "":
			f.query = "?after=" + value
		case field == "event":
			kind = value
		case field == "data" && kind == "notice":
			if err := json.Unmarshal([]byte(value), &event); err != nil {
				return fmt.Errorf("%s sent a notice that cannot be read: %w", f.from.server, err)
			}
			if err := f.hear(event); err != nil {
				return err
			}
			f.query = fmt.Sprintf("?after=%d", event.ID)
		}
	}
	return fmt.Errorf("%w at %s: the stream ended: %w", ErrUnavailable, f.from.server, cmp.Or(lines.Err(), io.EOF))
}

// wholeLines drops the half line that a node may leave when it dies.
func wholeLines(data []byte, _ bool) (advance int, line []byte, err error) {
	return bufio.ScanLines(data, false)
}
