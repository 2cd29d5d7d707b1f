package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"crest/node/internal/document"
)

const (
	maxUnpackedBytes = 64 << 20
	maxParts         = 2000
	// maxElements is for those outside the rows, of which excelize builds a tree.
	maxElements = 1_000_000
	maxDepth    = 64
	// maxFormatBytes holds the 255 characters that Excel allows. A format is parsed again for each cell.
	maxFormatBytes = 1024
)

// archive is what a pass over a workbook's XML finds. It goes before excelize, which would take a damaged sheet
// for a short one, and a formula that was never computed for a blank.
type archive struct {
	// ids maps a sheet's name to its relationship, and targets maps that to the name of its part.
	ids, targets map[string]string
	// uncomputed has the names of such cells, for each part that holds rows.
	uncomputed map[string]map[string]bool

	// lengths and uses are those of the shared strings, by their index.
	lengths, uses map[int]int
	elements      int
}

func scanArchive(place document.Place, data []byte) (*archive, error) {
	parts, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(place, err)
	}
	left := uint64(maxUnpackedBytes)
	for _, part := range parts.File {
		// The zip reader fails if a part unpacks to more than it declares.
		if part.UncompressedSize64 > left || len(parts.File) > maxParts {
			return nil, place.Errorf("the workbook unpacks to more than the limit of %d MiB, or of %d parts", maxUnpackedBytes>>20, maxParts)
		}
		left -= part.UncompressedSize64
	}
	a := &archive{ids: map[string]string{}, targets: map[string]string{}, uncomputed: map[string]map[string]bool{}, lengths: map[int]int{}, uses: map[int]int{}}
	for _, part := range parts.File {
		if document.HasExtension(part.Name, ".xml", ".rels") && !strings.HasPrefix(part.Name, "customXml") {
			if err := a.scanPart(part); err != nil {
				return nil, place.Errorf("cannot read the workbook's part %.60q: %.200s", part.Name, err.Error())
			}
		}
	}
	if len(a.ids) == 0 {
		return nil, place.Errorf("this archive is not an Excel workbook; save it as .xlsx or CSV")
	}
	// A short cell can repeat a long string.
	var text int64
	for index, uses := range a.uses {
		if text += int64(uses) * int64(a.lengths[index]); text > document.MaxBytes {
			return nil, tooMuchText(place)
		}
	}
	return a, nil
}

func damaged(place document.Place, cause any) error {
	return place.Errorf("the workbook is damaged: %.200s", fmt.Sprint(cause))
}

func tooMuchText(place document.Place) error {
	return place.Errorf("the workbook's cells hold more text than the limit of %d MiB", document.MaxBytes>>20)
}

// sheet returns a sheet's formulas that have no result, or false if it has no rows, as a chart has none.
func (a *archive) sheet(name string) (uncomputed map[string]bool, found bool) {
	uncomputed, found = a.uncomputed[a.targets[a.ids[name]]]
	return uncomputed, found
}

func baseName(part string) string { return path.Base(strings.ReplaceAll(part, `\`, "/")) }

// scan is the state of the pass over one part.
type scan struct {
	*archive
	part    string
	depth   int
	inRows  bool
	element string
	// These are of the present cell.
	cell, kind string
	value      []byte
	formula    bool
	// shared counts the shared strings so far, and text is the length of the present one.
	shared, text int
}

func (a *archive) scanPart(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }()
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	s := scan{archive: a, part: baseName(part.Name)}
	for s.elements <= maxElements && s.depth <= maxDepth {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if len(attribute(token, "formatCode")) > maxFormatBytes {
				return fmt.Errorf("a number format is longer than the limit of %d bytes", maxFormatBytes)
			}
			s.start(token)
		case xml.EndElement:
			s.end(token.Name.Local)
		case xml.CharData:
			s.text += len(token)
			if s.element == "v" {
				s.value = append(s.value, token...)
			}
		}
	}
	return fmt.Errorf("it is past the limit of %d XML elements outside the rows, or of %d levels", maxElements, maxDepth)
}

func (s *scan) start(element xml.StartElement) {
	if s.depth++; !s.inRows {
		s.elements++
	}
	switch s.element = element.Name.Local; s.element {
	case "sheet":
		s.ids[attribute(element, "name")] = attribute(element, "id")
	case "Relationship":
		if strings.HasPrefix(s.part, "workbook") {
			s.targets[attribute(element, "Id")] = baseName(attribute(element, "Target"))
		}
	case "sheetData":
		s.inRows, s.uncomputed[s.part] = true, map[string]bool{}
	case "si":
		s.text = 0
	case "c":
		s.cell, s.kind, s.value, s.formula = attribute(element, "r"), attribute(element, "t"), s.value[:0], false
	case "v":
		s.value = s.value[:0]
	case "f":
		s.formula = true
	}
}

func (s *scan) end(name string) {
	s.depth, s.element = s.depth-1, ""
	switch name {
	case "sheetData":
		s.inRows = false
	case "si":
		s.lengths[s.shared] = max(s.lengths[s.shared], s.text)
		s.shared++
	case "c":
		if s.kind == "s" {
			index, _ := strconv.Atoi(string(bytes.TrimSpace(s.value))) // Excelize too takes a bad index as 0.
			s.uses[index]++
		}
		// A formula that gives empty text has a result all the same.
		if s.inRows && s.formula && len(s.value) == 0 && s.kind != "str" {
			s.uncomputed[s.part][s.cell] = true
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
