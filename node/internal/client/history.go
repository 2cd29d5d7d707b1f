package client

import (
	"context"
	"net/http"
	"net/url"

	"crest/node/internal/history"
)

// Past is a page of the history. It has events, jobs or moves.
type Past struct {
	Events []history.Event    `json:"events,omitzero"`
	Jobs   []history.JobTimes `json:"jobs,omitzero"`
	Moves  []history.Move     `json:"moves,omitzero"`
	More   bool               `json:"more"`
}

// History returns past notices, or what the list "/jobs" or "/moves" has.
func (c *Client) History(ctx context.Context, list string, query url.Values) (past Past, err error) {
	_, err = c.do(ctx, http.MethodGet, "/history"+list+"?"+query.Encode(), nil, &past)
	return past, err
}

// HistoryTable is History for a query that names the format of a table.
func (c *Client) HistoryTable(ctx context.Context, list string, query url.Values) (file []byte, more bool, err error) {
	var answer download
	_, err = c.do(ctx, http.MethodGet, "/history"+list+"?"+query.Encode(), nil, &answer)
	return answer.file, answer.header.Get(history.MoreHeader) == "true", err
}
