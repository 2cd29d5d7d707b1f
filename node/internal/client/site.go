package client

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"crest/node/internal/sites"
)

// download is an answer that is a file.
type download struct {
	file   []byte
	header http.Header
}

// UnmarshalJSON keeps another server's JSON from passing for one.
func (*download) UnmarshalJSON([]byte) error { return errors.New("it is no file") }

// Export returns the site as it stands, as a file of the given format.
func (c *Client) Export(ctx context.Context, format string) (sites.Exported, error) {
	var answer download
	_, err := c.do(ctx, http.MethodGet, "/site?format="+url.QueryEscape(format), nil, &answer)
	export := sites.Exported{File: answer.file}
	for _, value := range answer.header.Values(sites.OmittedHeader) {
		if what, err := url.PathUnescape(value); err == nil {
			export.Omitted = append(export.Omitted, what)
		}
	}
	return export, err
}

// Backup returns the node's site and state as one document.
func (c *Client) Backup(ctx context.Context) (document json.RawMessage, err error) {
	_, err = c.do(ctx, http.MethodGet, "/backup", nil, &document)
	return document, err
}

// ConfirmStore says that the shelves stand where a restored store has them.
func (c *Client) ConfirmStore(ctx context.Context) error {
	return c.command(ctx, http.MethodPost, "/store/confirm", nil)
}
