package client

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"crest/planner/warehouse"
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
	_, err := c.do(ctx, http.MethodPost, "/store/confirm", nil, nil)
	return err
}

// CorrectShelf says where a shelf stands.
func (c *Client) CorrectShelf(ctx context.Context, name string, at warehouse.Cell) error {
	_, err := c.do(ctx, http.MethodPut, "/shelves/"+url.PathEscape(name)+"/position", map[string]any{"at": at}, nil)
	return err
}
