package document

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// mostSlips is how many letters of a name may be wrong, missing, extra or swapped.
const mostSlips = 2

// Speller finds the name that a person probably meant.
type Speller struct {
	names []string
	bare  [][]rune
	asked int
}

// NewSpeller knows the given names. Of two that are as near, it prefers the one that starts alike for longer.
func NewSpeller(names []string) *Speller {
	return &Speller{names: names}
}

// Hint returns the end of an error about an unknown name, or "" if no name is near.
func (s *Speller) Hint(unknown string) string {
	// Later faults are only counted, and a search reads every name.
	if s.asked++; s.asked > Listed {
		return ""
	}
	for _, name := range s.names[len(s.bare):] {
		s.bare = append(s.bare, bare(name))
	}
	given := bare(unknown)
	for slips := 0; slips <= min(mostSlips, len(given)/2); slips++ {
		best, longest := "", -1
		for i, known := range s.bare {
			if shared := sharedStart(given, known); shared > longest && within(given, known, slips) {
				best, longest = s.names[i], shared
			}
		}
		if longest >= 0 {
			return fmt.Sprintf("; did you mean %q?", best)
		}
	}
	return ""
}

var leadingZeros = regexp.MustCompile(`(^|\D)0+(\d)`)

// bare drops case, punctuation and the zeros that a spreadsheet takes off a number.
func bare(name string) []rune {
	return []rune(LettersAndDigits(leadingZeros.ReplaceAllString(width.Fold.String(name), "$1$2")))
}

// LettersAndDigits keeps only those of a text, in lower case.
func LettersAndDigits(text string) string {
	return strings.Map(func(symbol rune) rune {
		if unicode.IsLetter(symbol) || unicode.IsDigit(symbol) {
			return unicode.ToLower(symbol)
		}
		return -1
	}, text)
}

func sharedStart(a, b []rune) (length int) {
	for length < min(len(a), len(b)) && a[length] == b[length] {
		length++
	}
	return length
}

func within(a, b []rune, slips int) bool {
	shared := sharedStart(a, b)
	a, b = a[shared:], b[shared:]
	if len(a) == 0 || len(b) == 0 || slips == 0 {
		return len(a)+len(b) <= slips
	}
	slips--
	return within(a[1:], b[1:], slips) || within(a[1:], b, slips) || within(a, b[1:], slips) ||
		len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && within(a[2:], b[2:], slips)
}
