package sites

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"crest/node/files"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

// formats are those of an export, by the extensions of their files.
var formats = map[string]struct {
	mediaType string
	write     func(io.Writer, *warehouse.Scenario) error
}{
	"json": {"application/json", files.WriteScenario},
	"yaml": {"application/yaml", files.WriteScenarioYAML},
	"csv":  {"text/csv; charset=utf-8", shelvesAs(table.CSV)},
	"xlsx": {"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", shelvesAs(table.Workbook)},
}

func shelvesAs(format table.Format) func(io.Writer, *warehouse.Scenario) error {
	return func(w io.Writer, site *warehouse.Scenario) error { return table.WriteShelves(w, format, site) }
}

// OmittedHeader is that of an HTTP answer which has, percent-encoded, one thing that an export leaves out.
const OmittedHeader = "Crest-Omitted"

// Exported is a file, with what Loadable has left out of it.
type Exported struct {
	File    []byte
	Omitted []string
}

// Export returns the site as it stands, as a scenario or as a table of its shelves.
func (c Contents) Export(format string) (Exported, error) {
	chosen, known := formats[format]
	if !known {
		return Exported{}, &warehouse.InputError{Reason: fmt.Sprintf(
			"there is no format %.20q; use one of %s", format, strings.Join(slices.Sorted(maps.Keys(formats)), ", "))}
	}
	var file bytes.Buffer
	site, omitted := c.Loadable()
	err := chosen.write(&file, site)
	return Exported{file.Bytes(), omitted}, err
}

// MediaType is that of a format of Export, and empty for any other.
func MediaType(format string) string { return formats[format].mediaType }
