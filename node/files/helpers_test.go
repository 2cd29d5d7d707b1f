package files

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"crest/planner/warehouse"
)

// enter moves the test into a new folder with the given files, as pairs of name and content.
func enter(t *testing.T, pairs ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(pairs); i += 2 {
		if err := errors.Join(os.MkdirAll(filepath.Dir(pairs[i]), 0o755), os.WriteFile(pairs[i], []byte(pairs[i+1]), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

// must is for calls that the test is not about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	var input *warehouse.InputError
	if !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %.300v, want an input error with %q", err, want)
	}
}

func encode(scheme encoding.Encoding, text string) string {
	return must(scheme.NewEncoder().String(text))
}

// savings gives a text as editors and shells save it.
func savings(text string) map[string]string {
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"clean":                  text,
		"byte-order mark":        "\ufeff" + text,
		"CR LF":                  windows,
		"CR CR LF":               strings.ReplaceAll(text, "\n", "\r\r\n"),
		"CR":                     strings.ReplaceAll(text, "\n", "\r"),
		"Ctrl-Z":                 windows + "\x1a",
		"no last line end":       strings.TrimSuffix(text, "\n"),
		"blank lines":            "\n" + strings.ReplaceAll(text, "\n", "\n\n"),
		"trailing spaces":        strings.ReplaceAll(text, "\n", "  \n"),
		"no-break spaces":        strings.ReplaceAll(text, " ", "\u00a0"),
		"UTF-16":                 encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), windows),
		"UTF-16 big-endian":      encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		"UTF-16 without a mark":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text),
		"UTF-32":                 encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), text),
		"decomposed accents":     strings.ReplaceAll(text, "ü", "u\u0308"),
		"windows-1252 and CR LF": strings.ReplaceAll(windows, "ü", "\xfc"),
	}
}

// written is a scenario without its sources, in a form that compares.
func written(scenario *warehouse.Scenario) string {
	var out strings.Builder
	return must(&out, WriteScenario(&out, scenario)).String()
}
