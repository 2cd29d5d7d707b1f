package siteedit

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/planner/warehouse"
)

// maxMapHeader is far more than the YAML file of a Nav2 map has. Larger files are not opened in the search for maps.
const maxMapHeader = 16 << 10

// maps lists the maps beside the site and one folder down, and those that the user or the site has named.
func (e *Editor) maps() []string {
	e.mutex.Lock()
	names := slices.Clone(e.ownMaps)
	e.mutex.Unlock()
	folder := os.DirFS(filepath.Dir(e.Path))
	for _, pattern := range []string{"*", "*/*"} {
		found, _ := fs.Glob(folder, pattern) // The patterns are valid.
		names = append(names, slices.DeleteFunc(found, func(name string) bool { return !e.isMap(name) })...)
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

func (e *Editor) isMap(name string) bool {
	if !floormap.IsNav2(name) {
		return document.HasExtension(name, ".map")
	}
	path := filepath.Join(filepath.Dir(e.Path), name)
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxMapHeader {
		return false
	}
	root, err := document.Decoder{Encoding: e.Encoding}.Read(path)
	return err == nil && root.Has("image") && root.Has("resolution")
}

// offers keeps a page from having any other file read.
func (e *Editor) offers(name string) error {
	e.mutex.Lock()
	isOwn := name == "" || slices.Contains(e.ownMaps, name)
	e.mutex.Unlock()
	if isOwn || fs.ValidPath(name) && strings.Count(name, "/") <= 1 && !strings.Contains(name, `\`) && e.isMap(name) {
		return nil
	}
	return document.Place{File: name}.Errorf("there is no such map beside the site; give one from elsewhere with --map")
}

// givenMap is the user's map as the site's file would name it.
func (e *Editor) givenMap() string {
	if e.Map == "" {
		return ""
	}
	path, pathErr := filepath.Abs(e.Map)
	folder, folderErr := filepath.Abs(filepath.Dir(e.Path))
	name, err := filepath.Rel(folder, path)
	if cmp.Or(pathErr, folderErr, err) != nil || strings.HasPrefix(filepath.ToSlash(name), "../../") {
		name = path
	}
	return filepath.ToSlash(name)
}

// locate finds a file that the site names under a key.
func (e *Editor) locate(key, name string) (string, error) {
	return document.Node{Place: document.Place{File: e.Path}, Kind: document.Scalar, Key: key, Text: name}.Path()
}

func (e *Editor) isSameFile(a, b string) bool {
	first, firstErr := e.locate("map", a)
	second, secondErr := e.locate("map", b)
	first, _ = filepath.Abs(first)
	second, _ = filepath.Abs(second)
	return firstErr == nil && secondErr == nil && first == second
}

func (e *Editor) decoder(l links) document.Decoder {
	return document.Decoder{Encoding: cmp.Or(l.encoding, e.Encoding)}
}

// trace cuts a map into cells.
func (e *Editor) trace(name string, l links, options floormap.Options) (*warehouse.Floor, error) {
	path, err := e.locate("map", name)
	if err != nil {
		return nil, err
	}
	m, err := floormap.Read(e.decoder(l), path, options)
	if err != nil {
		return nil, err
	}
	return m.Floor, nil
}

// isTraced reports whether a file that names the draft's map would give the draft's floor.
func (e *Editor) isTraced(d *Draft, l links) bool {
	options := floormap.Options{Pitch: d.Frame.Pitch}
	if !d.ImpliedOrigin {
		options.Origin = &d.Frame
	}
	floor, err := e.trace(d.Map, l, options)
	return err == nil && floor.Frame == d.Frame && slices.Equal(floor.Rows(), d.Grid)
}

// Laying says how to lay a grid over a map.
type Laying struct {
	Map   string          `json:"map"`
	Frame warehouse.Frame `json:"frame"`
	// Fit leaves the corner to the search for the largest hall. The frame's yaw is then counted from the map's own.
	Fit bool `json:"fit"`
}

// Lay returns a draft with nothing but a map's walls.
func (e *Editor) Lay(laying Laying) (Draft, error) {
	if err := e.offers(laying.Map); err != nil {
		return Draft{}, err
	}
	options := floormap.Options{Pitch: laying.Frame.Pitch, Turn: laying.Frame.Yaw, BestShift: laying.Fit}
	if !laying.Fit {
		options.Origin = &laying.Frame
	}
	floor, err := e.trace(laying.Map, e.inline(), options)
	if err != nil {
		return Draft{}, err
	}
	return Draft{Map: laying.Map, FollowsMap: true, Frame: floor.Frame, Grid: floor.Rows()}, nil
}

// Backdrop returns the picture of a Nav2 map.
func (e *Editor) Backdrop(name string) (*floormap.Backdrop, error) {
	path, err := e.locate("map", name)
	if err := cmp.Or(e.offers(name), err); err != nil {
		return nil, err
	}
	return floormap.ReadBackdrop(e.decoder(e.inline()), path)
}

// MapWarnings says what is doubtful about a draft's map with the draft's grid, such as unknown space that counts as free.
func (e *Editor) MapWarnings(laying Laying) (warnings []string, err error) {
	path, err := e.locate("map", laying.Map)
	if err := cmp.Or(e.offers(laying.Map), err); err != nil {
		return nil, err
	}
	decoder := e.decoder(e.inline())
	decoder.Warn = func(message string) { warnings = append(warnings, message) }
	_, err = floormap.Read(decoder, path, floormap.Options{Pitch: laying.Frame.Pitch, Origin: &laying.Frame})
	return warnings, err
}
