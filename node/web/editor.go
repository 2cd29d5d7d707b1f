package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"image/png"
	"net/http"
	"time"

	"crest/node/internal/siteedit"
)

const (
	// draftBytes holds the largest site that a file can.
	draftBytes = 48 << 20
	trialTime  = 30 * time.Second
)

// editRequest has the fields of every request of the editor's page.
type editRequest struct {
	Draft    siteedit.Draft  `json:"draft"`
	Revision string          `json:"revision"`
	Laying   siteedit.Laying `json:"laying"`
	Picks    bool            `json:"picks"`
}

// ServeEditor takes the place of Serve, and offers the site editor with no fleet. Its routes are for its own page only.
func (s *Server) ServeEditor(ctx context.Context, editor *siteedit.Editor) error {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", serveEmbedded("assets/editor/index.html", "text/html; charset=utf-8"))
	mux.Handle("GET /assets/{file}", http.FileServerFS(embedded))
	mux.Handle("GET /assets/editor/{file}", http.FileServerFS(embedded))
	mux.HandleFunc("GET /editor/picture", func(w http.ResponseWriter, r *http.Request) { servePicture(w, editor, r.URL.Query().Get("map")) })
	for name, act := range editActions(editor) {
		mux.Handle("POST /editor/"+name, act)
	}
	return s.serve(ctx, mux)
}

type editAction func(context.Context, *editRequest) (any, error)

func editActions(editor *siteedit.Editor) map[string]editAction {
	return map[string]editAction{
		"open":   func(context.Context, *editRequest) (any, error) { return editor.Open() },
		"lay":    func(_ context.Context, r *editRequest) (any, error) { return editor.Lay(r.Laying) },
		"doubts": func(_ context.Context, r *editRequest) (any, error) { return editor.MapWarnings(r.Laying) },
		"check":  func(_ context.Context, r *editRequest) (any, error) { return editor.Check(r.Draft) },
		"save":   func(_ context.Context, r *editRequest) (any, error) { return editor.Save(&r.Draft, r.Revision) },
		"text": func(_ context.Context, r *editRequest) (any, error) {
			text, err := editor.Text(r.Draft)
			return string(text), err
		},
		"simulate": func(ctx context.Context, r *editRequest) (any, error) {
			ctx, cancel := context.WithTimeout(ctx, trialTime)
			defer cancel()
			return editor.Simulate(ctx, r.Draft, r.Picks)
		},
	}
}

func (act editAction) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var request editRequest
	var answer any
	data, err := readBody(r, draftBytes)
	if err == nil {
		if err = json.Unmarshal(data, &request); err != nil {
			err = invalid("the body is not usable: %.200s", err)
		}
	}
	if err == nil {
		answer, err = act(r.Context(), &request)
	}
	switch {
	case errors.Is(err, siteedit.ErrChanged):
		writeError(w, &problem{http.StatusConflict, "conflict", err.Error()})
	case err != nil:
		writeError(w, err)
	default:
		writeJSON(w, http.StatusOK, answer)
	}
}

// servePicture sends a map as PNG, with its place in the map frame in a header.
func servePicture(w http.ResponseWriter, editor *siteedit.Editor, name string) {
	backdrop, err := editor.Backdrop(name)
	if err != nil {
		writeError(w, err)
		return
	}
	var picture bytes.Buffer
	frame, err := json.Marshal(backdrop.Frame)
	if err := errors.Join(err, (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&picture, backdrop.Image)); err != nil {
		writeError(w, err)
		return
	}
	w.Header().Set("Content-Type", "image/png")
	w.Header().Set("Crest-Frame", string(frame))
	_, _ = w.Write(picture.Bytes())
}
