package table

import (
	"regexp"
	"strings"
)

const (
	totalWords = `(?i:((grand |sub)?totals?|sum|summe|gesamt|totale|totaal|somme|suma|итого|合计|合計):?$)`
	// formulaSigns start a formula when a spreadsheet program opens a CSV file.
	formulaSigns = `[-=+@－＝＋＠]`
)

var (
	totalName    = regexp.MustCompile(`^` + totalWords)
	formulaStart = regexp.MustCompile(`^` + formulaSigns)
	escaped      = regexp.MustCompile(`^'+(` + formulaSigns + `|` + totalWords + `)`)
)

// escape puts an apostrophe before text that would be misread. A workbook marks its text, so it has no formulas to fear.
func escape(text string, format Format) string {
	if unescape(text) != text || totalName.MatchString(text) || format != Workbook && formulaStart.MatchString(text) {
		return "'" + text
	}
	return text
}

// unescape undoes escape, and ="007", which exports write so that a spreadsheet keeps the zeros.
func unescape(text string) string {
	if escaped.MatchString(text) {
		return text[1:]
	}
	if len(text) >= 3 && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`) {
		return text[2 : len(text)-1]
	}
	return text
}
