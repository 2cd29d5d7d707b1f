package client

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
)

// download is an answer that is a file.
type download []byte

// UnmarshalJSON keeps another server's JSON from passing for one.
func (*download) UnmarshalJSON([]byte) error { return errors.New("it is no file") }

// Export returns the site as it stands, as a file of the given format.
func (c *Client) Export(ctx context.Context, format string) ([]byte, error) {
	var file download
	_, err := c.do(ctx, http.MethodGet, "/site?format="+url.QueryEscape(format), nil, &file)
	return file, err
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
