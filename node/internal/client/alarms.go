package client

import (
	"context"
	"net/http"

	"crest/node/fleet"
)

// Alarms is the answer of /alarms.
type Alarms struct {
	Alarms []fleet.Notice `json:"alarms"`
}

// Alarms returns those that stand.
func (c *Client) Alarms(ctx context.Context) (answer Alarms, err error) {
	_, err = c.do(ctx, http.MethodGet, "/alarms", nil, &answer)
	return answer, err
}

// Acknowledge says that a person has seen the alarms with these IDs.
func (c *Client) Acknowledge(ctx context.Context, ids []string) error {
	_, err := c.repeat(ctx, http.MethodPost, "/alarms/acknowledge", fields{"alarms": ids}, nil)
	return err
}
