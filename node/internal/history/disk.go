package history

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Disk holds segments by name: a folder, or keys in etcd.
type Disk interface {
	// List returns the size of each.
	List() (map[string]int, error)
	// Read fails with fs.ErrNotExist for one that is absent.
	Read(name string) ([]byte, error)
	// Write returns once the data is durable.
	Write(name string, data []byte) error
	// Remove ignores one that is absent.
	Remove(name string) error
}

// Folder is a Disk, which is made when it is first written to.
type Folder string

// FolderOf returns the folder that goes with an embedded store.
func FolderOf(store string) Folder { return Folder(store + ".history") }

func (f Folder) path(name string) string { return filepath.Join(string(f), name) }

// List returns the size of each file.
func (f Folder) List() (map[string]int, error) {
	entries, err := os.ReadDir(string(f))
	sizes := map[string]int{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
			sizes[entry.Name()] = int(info.Size())
		}
	}
	return sizes, unlessAbsent(err)
}

func (f Folder) Read(name string) ([]byte, error) { return os.ReadFile(f.path(name)) }

// Write leaves a whole file or none. Every draft has the same name, so that kills leave no more than one.
func (f Folder) Write(name string, data []byte) error {
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(f.path("draft"), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		// What there is of it would take the last room of a full disk from the store.
		_ = os.Remove(file.Name())
		return err
	}
	if err := os.Rename(file.Name(), f.path(name)); err != nil {
		return err
	}
	folder, err := os.Open(string(f))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// Remove deletes a file.
func (f Folder) Remove(name string) error { return unlessAbsent(os.Remove(f.path(name))) }

func unlessAbsent(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// Copy gives one disk those segments of another that a standby would get.
func Copy(from, to Disk) error {
	sizes, err := from.List()
	if err != nil {
		return err
	}
	for name := range sizes {
		if s, ok := parseName(name); !ok || s.stream.isLocal() {
			continue
		}
		data, err := from.Read(name)
		if err == nil {
			err = to.Write(name, data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
