package web

import (
	"cmp"
	"context"
	"mime"
	"net/http"
	"net/url"

	"crest/node/internal/sites"
)

func (a *api) exportSite(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), a.limits.answerTime)
	defer cancel()
	format := cmp.Or(r.URL.Query().Get("format"), "json")
	export, err := a.fleet.Export(ctx, format)
	if err != nil {
		writeError(w, err)
		return
	}
	w.Header().Set("Content-Type", sites.MediaType(format))
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": "site." + format}))
	for _, what := range export.Omitted {
		w.Header().Add(sites.OmittedHeader, url.PathEscape(what))
	}
	_, _ = w.Write(export.File)
}
