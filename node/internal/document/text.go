// Package document turns the bytes of a user's file into text, and YAML or JSON text into a tree that knows its lines.
// Every error is a *warehouse.InputError.
package document

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"crest/planner/warehouse"
)

// MaxBytes bounds a text file other than a plan.
const MaxBytes = 32 << 20

// Place is a line of a file. Line 0 stands for the whole file.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Errorf reports a fault at this place.
func (p Place) Errorf(format string, args ...any) error {
	return &warehouse.InputError{Source: p.String(), Reason: fmt.Sprintf(format, args...)}
}

// UnsupportedVersion refuses a file of another release.
func (p Place) UnsupportedVersion(version, supported int) error {
	return p.Errorf("version %d is not supported; this release reads version %d", version, supported)
}

// PlaceAt returns the place of a byte of text.
func PlaceAt(file string, text []byte, offset int) Place {
	return Place{file, 1 + bytes.Count(text[:min(offset, len(text))], []byte("\n"))}
}

// ReadFile reads a file or a pipe of at most limit bytes.
func ReadFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > int64(limit) {
		return nil, TooLarge(path, limit)
	}
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if len(data) > limit {
		return nil, TooLarge(path, limit)
	}
	return data, nil
}

// TooLarge is the refusal of a file of more than limit bytes.
func TooLarge(file string, limit int) error {
	return Place{File: file}.Errorf("the file is larger than the limit of %d MiB", limit>>20)
}

func unreadable(path string, err error) error {
	if inner := (*fs.PathError)(nil); errors.As(err, &inner) {
		err = inner.Err
	}
	return Place{File: path}.Errorf("cannot read it: %v", err)
}

// Decoder turns bytes into text.
type Decoder struct {
	// Encoding names the code page of a file that is not Unicode. It may be empty.
	Encoding string
	// Warn, if set, is told what was assumed about a file.
	Warn func(message string)
}

// ReadText reads and decodes a file of at most limit bytes.
func (d Decoder) ReadText(path string, limit int) ([]byte, error) {
	data, err := ReadFile(path, limit)
	if err != nil {
		return nil, err
	}
	return d.Decode(path, data)
}

// Decode returns UTF-8 text with no byte-order mark, whose lines end in "\n".
func (d Decoder) Decode(file string, data []byte) ([]byte, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, Place{File: file}.Errorf("this is a workbook or an archive, not text; only a table of shelves or a job may be a workbook")
	}
	scheme, err := d.detect(file, data)
	if err != nil {
		return nil, err
	}
	text := data
	if scheme != nil {
		if text, err = scheme.NewDecoder().Bytes(data); err != nil {
			return nil, Place{File: file}.Errorf("cannot decode the text: %v", err)
		}
		if bad := bytes.IndexRune(text, utf8.RuneError); bad >= 0 {
			return nil, PlaceAt(file, text, bad).Errorf("the text is not valid %v; save the file as UTF-8", scheme)
		}
	}
	// DOS tools end a file with Ctrl-Z.
	text = bytes.TrimRight(bytes.TrimLeft(text, "\ufeff"), "\x1a")
	if bytes.IndexByte(text, '\r') >= 0 {
		// Windows' text mode turns a written CR LF into CR CR LF.
		for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
			text = bytes.ReplaceAll(text, []byte(ending), []byte("\n"))
		}
	}
	// No-break spaces come with text copied from a web page.
	if bytes.Contains(text, []byte("\u00a0")) {
		text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	}
	if zero := bytes.IndexByte(text, 0); zero >= 0 {
		return nil, PlaceAt(file, text, zero).Errorf("this is not a text file: it has a zero byte")
	}
	return text, nil
}

// detect returns nil for UTF-8.
func (d Decoder) detect(file string, data []byte) (encoding.Encoding, error) {
	if scheme := wideEncoding(data); scheme != nil {
		return scheme, nil
	}
	var named encoding.Encoding
	if d.Encoding != "" {
		var err error
		if named, err = htmlindex.Get(d.Encoding); err != nil {
			return nil, Place{File: file}.Errorf("unknown encoding %q; use a name such as windows-1252, windows-1251, gbk or shift_jis", d.Encoding)
		}
	}
	if utf8.Valid(data) {
		return nil, nil
	}
	if named != nil {
		return named, nil
	}
	bad := firstInvalid(data)
	place := PlaceAt(file, data, bad)
	if !looksWestern(data) {
		return nil, place.Errorf("byte 0x%02X is not UTF-8, and the code page is not clear; save the file as UTF-8, or give --encoding", data[bad])
	}
	d.Warnf(place, "not UTF-8, so read as windows-1252, where byte 0x%02X is %q; if that is wrong, give --encoding",
		data[bad], charmap.Windows1252.DecodeByte(data[bad]))
	return charmap.Windows1252, nil
}

// wideEncoding tells UTF-16 and UTF-32 by the byte-order mark, or by the zeros around a first ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	if len(data) < 4 {
		return nil
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe", head[0] != 0 && head[1] == 0 && head[3] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[1] != 0 && head[2] == 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

func firstInvalid(data []byte) int {
	offset := 0
	for offset < len(data) {
		symbol, size := utf8.DecodeRune(data[offset:])
		if symbol == utf8.RuneError && size == 1 {
			break
		}
		offset += size
	}
	return offset
}

// looksWestern holds if the bytes read well as windows-1252: accented letters come at most three in a row,
// and no odd sign stands in a word. Other scripts give long runs, and other Latin code pages give such signs.
// A file that is partly UTF-8 is in no one encoding.
func looksWestern(data []byte) bool {
	run := 0
	for i, b := range data {
		if b < utf8.RuneSelf {
			run = 0
			continue
		}
		symbol := charmap.Windows1252.DecodeByte(b)
		_, size := utf8.DecodeRune(data[i:])
		usual := unicode.IsLetter(symbol) && symbol != 'ƒ' || strings.ContainsRune("\u00a0€£§°²·×«»‘’“”„–—…•™®©¿¡½", symbol)
		if run++; run > 3 || size > 1 || !usual {
			return false
		}
	}
	return true
}
