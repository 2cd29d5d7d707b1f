package client

import (
	"context"
	"net/http"
	"net/url"

	"crest/node/internal/history"
)

// Past is a page of the history. It has either events or jobs.
type Past struct {
	Events []history.Event    `json:"events,omitzero"`
	Jobs   []history.JobTimes `json:"jobs,omitzero"`
	More   bool               `json:"more"`
}

func historyPath(jobs bool, query url.Values) string {
	if jobs {
		return "/history/jobs?" + query.Encode()
	}
	return "/history?" + query.Encode()
}

// History returns past notices, or past jobs.
func (c *Client) History(ctx context.Context, jobs bool, query url.Values) (past Past, err error) {
	_, err = c.do(ctx, http.MethodGet, historyPath(jobs, query), nil, &past)
	return past, err
}

// HistoryTable is History for a query that names the format of a table.
func (c *Client) HistoryTable(ctx context.Context, jobs bool, query url.Values) (file []byte, more bool, err error) {
	var answer download
	_, err = c.do(ctx, http.MethodGet, historyPath(jobs, query), nil, &answer)
	return answer.file, answer.header.Get(history.MoreHeader) == "true", err
}
