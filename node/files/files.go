// Package files reads and writes the files that users have: scenarios, maps, tables of shelves, jobs and plans.
// docs/files.md describes the formats. Every fault in a file is a *warehouse.InputError with its place.
package files

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crest/node/internal/document"
)

// The limits are well above real use. They are checked before anything of that size is built.
const (
	maxFloorCells  = 4096 * 1024
	maxFloorSide   = 16384
	maxRobots      = 20_000
	maxShelves     = 100_000
	maxNameBytes   = 256
	maxPixels      = 100_000_000
	maxImageBytes  = 256 << 20
	maxPlanBytes   = 256 << 20
	maxPlanObjects = 2_000_000
)

// Reader reads files. Its zero value is ready to use.
type Reader struct {
	// Encoding names the code page of a file that is not Unicode, such as "windows-1251". If it is empty,
	// text that reads well as windows-1252 is taken as that, with a warning, and other text is refused.
	Encoding string
	// Warn, if set, is told what was assumed about a file.
	Warn func(message string)
}

func (r Reader) decoder() document.Decoder { return document.Decoder(r) }

// referencedPath resolves a file name that stands in another file, which may have been written on Windows.
func referencedPath(node document.Node) (string, error) {
	name, err := node.Word()
	if err != nil {
		return "", node.Mismatch("the name of a file")
	}
	var path string
	for _, spelling := range []string{strings.ReplaceAll(name, `\`, "/"), name} {
		if path = spelling; !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(node.File), path)
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, nil
		}
	}
	return "", node.Errorf("%s names %q, and there is no such file", node.Key, path)
}

func hasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}
