package siteedit

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"crest/node/files"
	"crest/node/internal/document"
	"crest/node/internal/floormap"
	"crest/planner/warehouse"
)

// ErrChanged refuses to save over what someone else has written.
var ErrChanged = errors.New("the site has changed on disk since this page opened it")

// The size of the floor of a new site that has no map.
const blankWidth, blankHeight = 24, 16

// Editor edits one site's file, which need not exist yet.
type Editor struct {
	Path string
	// Map, if set, is the path of the map to draw over. A new site takes its walls from it, with cells of Pitch metres.
	Map   string
	Pitch float64
	// Encoding is as for files.Reader.
	Encoding string
	// Vet says why a scenario is not well-formed, and warns of what is doubtful.
	Vet func(scenario *warehouse.Scenario, warn func(string)) error

	// mutex makes one step of comparing the file and replacing it, and guards what follows.
	mutex sync.Mutex
	// links and ownMaps are from the file as it was opened.
	links   links
	ownMaps []string
}

// Opened is a site as it is on disk.
type Opened struct {
	Path  string `json:"path"`
	IsNew bool   `json:"is_new"`
	// Revision changes with the file, and with what is read from the files that it names.
	Revision string `json:"revision"`
	Draft    Draft  `json:"draft"`
	// Maps are those from which the page may choose.
	Maps []string `json:"maps"`

	data  []byte
	links links
}

// Open reads the site afresh, or starts a new one.
func (e *Editor) Open() (*Opened, error) {
	e.mutex.Lock()
	site, err := e.load()
	if err == nil {
		e.links, e.ownMaps = site.links, append(e.ownMaps, site.Draft.Map, e.givenMap())
	}
	e.mutex.Unlock()
	if err != nil {
		return nil, err
	}
	site.Maps = e.maps()
	switch name := e.givenMap(); {
	case site.IsNew && name != "":
		site.Draft, err = e.Lay(Laying{Map: name, Frame: warehouse.Frame{Pitch: e.Pitch}, Fit: true})
	case site.IsNew:
		site.Draft = Draft{Frame: warehouse.Frame{Pitch: e.Pitch}, Grid: slices.Repeat([]string{strings.Repeat(".", blankWidth)}, blankHeight)}
	case name != "":
		_, err = e.trace(name, site.links, floormap.Options{Pitch: site.Draft.Frame.Pitch})
		if !e.isSameFile(name, site.Draft.Map) {
			site.Draft.Map = name
		}
	}
	return site, err
}

func (e *Editor) load() (site *Opened, err error) {
	site = &Opened{Path: e.Path, IsNew: true}
	if document.HasExtension(e.Path, ".map") || floormap.IsImage(e.Path) {
		return nil, e.notASite()
	}
	if info, err := os.Stat(e.Path); errors.Is(err, fs.ErrNotExist) {
		return site, nil
	} else if err == nil && !info.Mode().IsRegular() {
		return nil, document.Place{File: e.Path}.Errorf("this is not a file; name the site's, such as site.yaml")
	}
	if site.data, err = document.ReadFile(e.Path, document.MaxBytes); err != nil {
		return nil, err
	}
	root, err := document.Decoder{Encoding: e.Encoding}.Read(e.Path)
	if site.IsNew = root.Kind == document.Null; err == nil && !site.IsNew {
		site.Draft, site.links, err = e.read(root)
	}
	site.Revision = fmt.Sprintf("%x", sha256.Sum256(slices.Concat(site.data, site.Draft.encoded())))
	return site, err
}

// Saved is the outcome of saving.
type Saved struct {
	Revision string `json:"revision"`
	// Notes say what else the user should know.
	Notes []string `json:"notes,omitempty"`
}

// Save replaces the file, if it is still at the given revision. The draft may have problems.
func (e *Editor) Save(d *Draft, revision string) (Saved, error) {
	if err := e.admit(d); err != nil {
		return Saved{}, err
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	old, err := e.load()
	if err != nil || old.Revision != revision {
		return Saved{}, errors.Join(ErrChanged, err)
	}
	if !old.IsNew && bytes.Equal(d.encoded(), old.Draft.encoded()) {
		return Saved{Revision: revision}, nil
	}
	text, notes, err := e.compose(*d, old.links, json.Valid(old.data))
	if err != nil {
		return Saved{}, err
	}
	// A sign in a name is no comment, and would be in what we write for the same site.
	if sign := []byte("#"); bytes.Count(old.data, sign) > bytes.Count(write(&old.Draft, old.links, false).Bytes(), sign) {
		name, err := e.keepCopy(old.data)
		if err != nil {
			return Saved{}, err
		}
		notes = append(notes, "Comments are not kept, so the file as it was is now "+name+".")
	}
	if err := files.WriteAtomically(e.Path, writing(text)); err != nil {
		return Saved{}, err
	}
	site, err := e.load()
	if err != nil {
		return Saved{}, err
	}
	e.links = site.links
	return Saved{site.Revision, notes}, nil
}

// Text returns a file for the draft that needs no table and no map. It rescues work that cannot be saved.
func (e *Editor) Text(d Draft) ([]byte, error) {
	if err := e.admit(&d); err != nil {
		return nil, err
	}
	d.FollowsMap = false
	text, _, err := e.compose(d, e.inline(), false)
	return text, err
}

// compose writes the file's text, and makes sure that it opens again.
func (e *Editor) compose(d Draft, l links, isJSON bool) (text []byte, notes []string, err error) {
	if d.FollowsMap && !e.isTraced(&d, l) {
		d.FollowsMap = false
		notes = append(notes, "The walls differ from those of "+d.Map+", so the site's file has its own grid. Later changes to the map will not reach it.")
	}
	l, unlinked := e.keptLinks(&d, l)
	text = write(&d, l, isJSON || document.HasExtension(e.Path, ".json")).Bytes()
	if !json.Valid(text) && document.CheckYAMLSize(e.Path, text) != nil {
		text = write(&d, l, true).Bytes() // JSON is YAML too, and has higher limits.
	}
	if len(text) > document.MaxBytes {
		return nil, nil, document.TooLarge(e.Path, document.MaxBytes)
	}
	root, err := document.Parse(e.Path, text)
	if err == nil {
		_, _, err = e.read(root)
	}
	return text, append(notes, unlinked...), err
}

// keepCopy never replaces an earlier copy.
func (e *Editor) keepCopy(data []byte) (string, error) {
	name := e.Path + ".orig"
	for n := 2; ; n++ {
		if _, err := os.Lstat(name); err != nil {
			break
		}
		name = fmt.Sprintf("%s.orig%d", e.Path, n)
	}
	return name, files.WriteAtomically(name, writing(data))
}

func writing(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// admit refuses a draft that no page of ours would send.
func (e *Editor) admit(d *Draft) error {
	if _, err := warehouse.ParseFloor(d.Grid...); err != nil {
		return err
	}
	return e.offers(d.Map)
}

// inline has the links that stay when the tables are written into the file.
func (e *Editor) inline() links {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return links{keepout: e.links.keepout, encoding: e.links.encoding}
}

func (e *Editor) parse(d *Draft, l links) (*warehouse.Scenario, error) {
	return files.Reader{Encoding: e.Encoding}.ParseScenario(e.Path, write(d, l, true).Bytes())
}
