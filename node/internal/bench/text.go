package bench

import (
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"crest/node/internal/svg"
)

// number writes a figure for people, with commas between thousands.
func number(value float64, decimals int) string {
	if math.IsNaN(value) {
		return "–"
	}
	return message.NewPrinter(language.English).Sprintf("%.*f", decimals, value)
}

// percent writes a change to follow a number, or nothing if there is none.
func percent(change float64) string {
	if math.IsNaN(change) {
		return ""
	}
	return fmt.Sprintf(" (%+.1f%%)", change)
}

// markdownText keeps a user's text from being read as markup.
func markdownText(text string) string {
	var escaped strings.Builder
	for _, r := range svg.OneLine(text) {
		if strings.ContainsRune("\\`*_[]<>|&~#!$", r) {
			escaped.WriteByte('\\')
		}
		escaped.WriteRune(r)
	}
	return escaped.String()
}

// spreadsheetText keeps a user's text from being read as a formula.
func spreadsheetText(text string) string {
	text = svg.OneLine(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
