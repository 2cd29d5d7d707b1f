// Package memo keeps one text through a crash, without making its owner wait for the disk.
package memo

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"crest/node/files"
)

// header is the first line of the file, with the format's version. The rest is the text.
const header = "crest memo 1\n"

// Folder is where CREST keeps what outlives a process, unless it is told another place.
func Folder() (string, error) {
	if folder := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(folder) {
		return filepath.Join(folder, "crest"), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state", "crest"), err
}

// Memo is for one goroutine. There is no file while its text is empty.
type Memo struct {
	text    string
	pending chan string
	written chan struct{}
}

// Open reads the file of that name in Folder. Each failure, now or later, goes to failed, on any goroutine.
func Open(name string, failed func(error)) *Memo {
	m := &Memo{pending: make(chan string, 1), written: make(chan struct{})}
	folder, noFolder := Folder()
	path := filepath.Join(folder, name)
	if noFolder == nil {
		var err error
		if m.text, err = read(path); err != nil {
			failed(err)
		}
	}
	go func() {
		defer close(m.written)
		for text := range m.pending {
			err := noFolder
			if err == nil {
				err = write(path, text)
			}
			if err != nil {
				failed(err)
			}
		}
	}()
	return m
}

// Text is the last that was kept.
func (m *Memo) Text() string { return m.text }

// Keep replaces the text. It is on the disk a moment later.
func (m *Memo) Keep(text string) {
	if text == m.text {
		return
	}
	select {
	case <-m.pending:
	default:
	}
	m.text = text
	m.pending <- text
}

// Close returns a channel that is closed once the last text is written.
func (m *Memo) Close() <-chan struct{} {
	close(m.pending)
	return m.written
}

func read(path string) (string, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	text, known := strings.CutPrefix(string(content), header)
	if err == nil && !known {
		return "", fmt.Errorf("%s is damaged, or from a later release", path)
	}
	return text, err
}

func write(path, text string) error {
	if text == "" {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return files.WriteAtomically(path, func(w io.Writer) error {
		_, err := io.WriteString(w, header+text)
		return err
	})
}
