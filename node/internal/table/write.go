package table

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// Format is a kind of file that holds a table. It is spelled as the file's extension.
type Format string

// The formats that are written.
const (
	CSV      Format = "csv"
	Workbook Format = "xlsx"
)

// Write writes rows of strings, numbers and nils as a file of either format. Only a workbook has a use for the sheet's name.
func Write(w io.Writer, format Format, sheet string, rows [][]any) error {
	if format == Workbook {
		return writeWorkbook(w, sheet, rows)
	}
	return WriteCSV(w, rows)
}

// WriteCSV writes rows of strings, numbers and nils.
func WriteCSV(w io.Writer, rows [][]any) error {
	var out strings.Builder
	for _, row := range rows {
		fields := make([]string, len(row))
		for i, value := range row {
			if text, isText := value.(string); isText {
				fields[i] = quote(escape(text, CSV))
			} else if value != nil {
				fields[i] = fmt.Sprint(value)
			}
		}
		out.WriteString(strings.Join(fields, ",") + "\n")
	}
	text := out.String()
	// Without the mark, Excel takes UTF-8 for a code page.
	if utf8.RuneCountInString(text) != len(text) {
		text = "\ufeff" + text
	}
	_, err := io.WriteString(w, text)
	return err
}

// quote guards every separator, or a program that splits at another one could find a formula behind it.
func quote(text string) string {
	if strings.ContainsAny(text, separators+`" `) {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// unwritable matches what XML cannot hold, and overlapping codes for characters, of which excelize guards only the first.
var unwritable = regexp.MustCompile(`[\x{FFFE}\x{FFFF}]|(_x[0-9A-Fa-f]{4}){2}_`)

// writeWorkbook writes the same rows on one sheet.
func writeWorkbook(w io.Writer, sheet string, rows [][]any) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	// The format "Text" keeps a cell from becoming a formula or a date when a person edits it.
	const textFormat = 49
	style, styleErr := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	nameErr := book.SetSheetName(book.GetSheetName(0), sheet)
	stream, err := book.NewStreamWriter(sheet)
	if err := errors.Join(styleErr, nameErr, err); err != nil {
		return err
	}
	for y, row := range rows {
		cells := make([]any, len(row))
		for i, value := range row {
			if text, isText := value.(string); isText {
				value = excelize.Cell{StyleID: style, Value: escape(text, Workbook)}
			}
			cells[i] = value
		}
		if err := stream.SetRow(fmt.Sprint("A", y+1), cells); err != nil {
			return err
		}
	}
	if err := stream.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}
