package web

import (
	"encoding/base64"
	"encoding/json"
	"html/template"
	"io"
	"path"
	"regexp"

	"crest/planner/warehouse"
)

// WritePlanReplay writes one self-contained page that plays a plan. The plan need not be valid, as long as it can be drawn.
func WritePlanReplay(w io.Writer, title string, scenario *warehouse.Scenario, plan *warehouse.Plan) error {
	recording, err := recordPlan(scenario, plan)
	if err != nil {
		return err
	}
	return writeReplay(w, title, recording)
}

// WriteTraceReplay does the same for a simulator's trace. The title also names the trace in errors.
func WriteTraceReplay(w io.Writer, title string, scenario *warehouse.Scenario, trace io.Reader) error {
	recording, err := recordTrace(scenario, title, trace)
	if err != nil {
		return err
	}
	return writeReplay(w, title, recording)
}

// writeReplay leaves the escaping of the title and of every name to html/template.
func writeReplay(w io.Writer, title string, recording *recording) error {
	page, err := template.ParseFS(embedded, "assets/replay.html")
	if err != nil {
		return err
	}
	var style []byte
	for _, name := range []string{"theme.css", "layout.css"} {
		sheet, err := embedded.ReadFile(path.Join("assets", name))
		if err != nil {
			return err
		}
		style = append(style, sheet...)
	}
	modules := map[string]string{}
	if err := inlineModule(modules, "replay.js"); err != nil {
		return err
	}
	importMap, err := json.Marshal(map[string]any{"imports": modules})
	if err != nil {
		return err
	}
	return page.Execute(w, map[string]any{
		"Title": title, "Recording": recording, "Style": template.CSS(style), "ImportMap": template.HTML(importMap),
	})
}

var relativeImport = regexp.MustCompile(`(?m)^(import .* from )"\./(.+)";`)

// inlineModule adds a script and all that it imports to an import map, as data: URLs.
// Nothing can be relative to such a URL, so the imports are given names.
func inlineModule(modules map[string]string, name string) error {
	if _, done := modules["crest/"+name]; done {
		return nil
	}
	source, err := embedded.ReadFile(path.Join("assets", name))
	if err != nil {
		return err
	}
	renamed := relativeImport.ReplaceAll(source, []byte(`$1"crest/$2";`))
	modules["crest/"+name] = "data:text/javascript;base64," + base64.StdEncoding.EncodeToString(renamed)
	for _, match := range relativeImport.FindAllSubmatch(source, -1) {
		if err := inlineModule(modules, string(match[2])); err != nil {
			return err
		}
	}
	return nil
}
