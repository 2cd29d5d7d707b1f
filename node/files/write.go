package files

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"

	"crest/node/internal/document"
)

// WriteAtomically replaces a file with what write produces, or leaves it as it was if that fails.
// The path is tried before write is called, so long work belongs inside it. A device or a pipe is written in place.
func WriteAtomically(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return unwritable(path, err)
		}
		return errors.Join(writeBuffered(file, write), file.Close())
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	// os.CreateTemp would ignore the umask.
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(target), ".crest-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return unwritable(path, err)
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	if old != nil {
		_ = draft.Chmod(old.Mode().Perm()) // Some file systems have no modes.
	}
	if err := errors.Join(writeBuffered(draft, write), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), target)
}

func unwritable(path string, err error) error {
	return document.Place{File: path}.Errorf("cannot write it: %v", errors.Unwrap(err))
}

func writeBuffered(w io.Writer, write func(io.Writer) error) error {
	buffered := bufio.NewWriter(w)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
