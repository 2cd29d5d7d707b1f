package service

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable escapes control characters, so that a name in the text can neither forge a log line nor steer a terminal.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}
