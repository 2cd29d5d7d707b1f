package bench

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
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

// oneLine makes a user's text valid UTF-8 without line breaks, or other characters that XML cannot hold.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

// markdownText keeps a user's text from being read as markup.
func markdownText(text string) string {
	var escaped strings.Builder
	for _, r := range oneLine(text) {
		if strings.ContainsRune("\\`*_[]<>|&~#!$", r) {
			escaped.WriteByte('\\')
		}
		escaped.WriteRune(r)
	}
	return escaped.String()
}

// spreadsheetText keeps a user's text from being read as a formula.
func spreadsheetText(text string) string {
	text = oneLine(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}
