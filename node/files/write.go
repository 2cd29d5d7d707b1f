package files

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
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

// WriteScenario writes a scenario as JSON with its grid inline, and a line for each row, robot and shelf.
func WriteScenario(w io.Writer, scenario *warehouse.Scenario) error {
	var out strings.Builder
	fmt.Fprintf(&out, "{\n\"version\": %d", scenarioVersion)
	for _, entry := range scenarioEntries(scenario, quote) {
		fmt.Fprintf(&out, ",\n%q: %s", entry.key, entry.value)
		if entry.value == "" {
			fmt.Fprintf(&out, "[\n  %s\n]", strings.Join(entry.items, ",\n  "))
		}
	}
	_, err := io.WriteString(w, out.String()+"\n}\n")
	return err
}

// WriteScenarioYAML writes the same as YAML, unless that would be too large to read back.
func WriteScenarioYAML(w io.Writer, scenario *warehouse.Scenario) error {
	var out strings.Builder
	fmt.Fprintf(&out, "version: %d\n", scenarioVersion)
	for _, entry := range scenarioEntries(scenario, func(key string) string { return key }) {
		fmt.Fprintln(&out, strings.TrimSpace(entry.key+": "+entry.value))
		for _, item := range entry.items {
			fmt.Fprintln(&out, "  -", item)
		}
	}
	text := []byte(out.String())
	if err := document.CheckYAMLSize("the scenario", text); err != nil {
		return err
	}
	_, err := w.Write(text)
	return err
}

// scenarioEntry is a key with either a value or items, in the flow style that JSON and YAML share.
type scenarioEntry struct {
	key, value string
	items      []string
}

func scenarioEntries(scenario *warehouse.Scenario, key func(string) string) []scenarioEntry {
	var entries []scenarioEntry
	if frame := scenario.Floor.Frame; frame != (warehouse.Frame{Pitch: 1}) {
		entries = append(entries,
			scenarioEntry{key: "pitch", value: fmt.Sprint(frame.Pitch)},
			scenarioEntry{key: "origin", value: fmt.Sprintf("[%v, %v, %v]", frame.X, frame.Y, frame.Yaw)})
	}
	thing := func(name string, at warehouse.Cell, to *warehouse.Cell) string {
		text := fmt.Sprintf("{%s: %s, %s: %v", key("name"), quote(name), key("at"), at)
		if to != nil {
			text += fmt.Sprintf(", %s: %v", key("to"), *to)
		}
		return text + "}"
	}
	grid, robots, shelves := scenarioEntry{key: "grid"}, scenarioEntry{key: "robots"}, scenarioEntry{key: "shelves"}
	for _, row := range scenario.Floor.Rows() {
		grid.items = append(grid.items, quote(row))
	}
	for _, robot := range scenario.Robots {
		robots.items = append(robots.items, thing(robot.Name, robot.At, nil))
	}
	for _, shelf := range scenario.Shelves {
		shelves.items = append(shelves.items, thing(shelf.Name, shelf.At, shelf.To))
	}
	for _, list := range []scenarioEntry{grid, robots, shelves} {
		if len(list.items) == 0 {
			list.value = "[]"
		}
		entries = append(entries, list)
	}
	return entries
}

func quote(text string) string {
	quoted, _ := json.Marshal(text) // A string always has a JSON form.
	return string(quoted)
}
