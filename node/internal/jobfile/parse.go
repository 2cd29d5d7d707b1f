// Package jobfile reads a file of moves, and holds it against the site that it is meant for.
package jobfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"crest/node/internal/document"
	"crest/node/internal/table"
)

const version = 1

// Job is a job as its file gives it.
type Job struct {
	decoder  document.Decoder
	place    document.Place
	isTable  bool
	key      string
	priority int32
	entries  []entry
	// faults are those of the rows that could not be read, and unread has their shelves.
	faults document.Faults
	unread []string
	// lines has the line of each shelf, and of the first key and priority of a table.
	lines                 map[string]int
	keyLine, priorityLine int
}

// entry is a shelf of the file. One with no goal is skipped, so that a table of all shelves serves as a job.
type entry struct {
	document.Place
	shelf    string
	from, to *table.Position
	// fromErr is only worth a warning, as a move needs no start.
	fromErr error
}

var schema = table.JobSchema(map[string]string{
	"key": "key", "jobkey": "key", "priority": "priority", "jobpriority": "priority", "prio": "priority",
})

// Parse reads the bytes of a job file. The name, which may be empty, serves in errors and to tell the format,
// which otherwise comes from the content. Bad rows are left for Request, which lists them with those that do not fit the site.
func Parse(d document.Decoder, name string, data []byte) (*Job, error) {
	j := &Job{decoder: d, place: document.Place{File: cmp.Or(name, "job")}, lines: map[string]int{}}
	if len(data) > document.MaxBytes {
		return nil, document.TooLarge(j.place.File, document.MaxBytes)
	}
	t, text, err := table.Open(d, j.place.File, data, schema)
	switch {
	case err != nil:
		return nil, err
	case t != nil:
		j.isTable, j.faults = true, t.Each(func(row table.Row) error {
			err := j.readRow(row)
			if err != nil {
				j.unread = append(j.unread, document.Name(row.Fields["name"].Text))
			}
			return err
		})
		return j, nil
	case len(bytes.TrimSpace(text)) == 0:
		return nil, j.place.Errorf("the job is empty")
	}
	return j, j.readDocument(text)
}

func (j *Job) readRow(row table.Row) (err error) {
	e := entry{Place: row.Place}
	if e.shelf, err = row.Fields["name"].Name(); err != nil {
		return err
	}
	if row.Has(table.Goal) {
		e.to = new(table.Position)
		if *e.to, err = row.Position(table.Goal); err != nil {
			return err
		}
	}
	if row.Has(table.Start) {
		e.from = new(table.Position)
		*e.from, e.fromErr = row.Position(table.Start)
	}
	if err := cmp.Or(
		agree(row.Fields["key"], document.Node.Name, &j.key, &j.keyLine),
		agree(row.Fields["priority"], readPriority, &j.priority, &j.priorityLine),
	); err != nil {
		return err
	}
	return j.add(e)
}

// agree reads a column that belongs to the whole job. Rows may leave it blank.
func agree[T comparable](field document.Node, read func(document.Node) (T, error), value *T, line *int) error {
	if table.IsAbsent(field) {
		return nil
	}
	given, err := read(field)
	switch {
	case err != nil:
		return err
	case *line == 0:
		*value, *line = given, field.Line
	case given != *value:
		return field.Errorf("%s is %q here, but %q on line %d; a job has one %[1]s", field.Key, field.Text, fmt.Sprint(*value), *line)
	}
	return nil
}

func readPriority(node document.Node) (int32, error) {
	priority, err := node.Int()
	return int32(priority), err
}

func (j *Job) add(e entry) error {
	if line, twice := j.lines[e.shelf]; twice {
		return e.Errorf("shelf %q is listed twice; it is also on line %d", e.shelf, line)
	}
	j.lines[e.shelf], j.entries = e.Line, append(j.entries, e)
	return nil
}

func (j *Job) readDocument(text []byte) error {
	moves, err := document.Parse(j.place.File, text)
	if err == nil && moves.Kind != document.List && moves.Kind != document.Null {
		moves, err = j.readHeader(moves)
	}
	if err != nil {
		return err
	}
	items, err := moves.ListUpTo(document.MaxShelves)
	for _, item := range items {
		j.faults.Add(item.Place, j.readMove(item))
	}
	return err
}

// readHeader notes the key and the priority, and returns the list of moves.
func (j *Job) readHeader(root document.Node) (document.Node, error) {
	fields, err := root.Fields("a job", "version", "key", "priority", "moves", "shelves")
	if err != nil {
		return root, err
	}
	var keyErr, priorityErr error
	if key := fields["key"]; key.Text != "" || len(key.Items) > 0 {
		j.key, keyErr = key.Name()
	}
	if fields["priority"].Kind != document.Null {
		j.priority, priorityErr = readPriority(fields["priority"])
	}
	moves, err := document.Either(fields["moves"], fields["shelves"])
	return moves, errors.Join(fields["version"].CheckVersion(version), keyErr, priorityErr, err)
}

// readMove reads a move, or a shelf as a scenario lists it.
func (j *Job) readMove(node document.Node) error {
	fields, err := node.Fields("a move", "shelf", "to", "name", "at")
	if err != nil {
		return err
	}
	name, err := document.Either(fields["shelf"], fields["name"])
	if err != nil {
		return err
	}
	e := entry{Place: node.Place}
	if e.shelf, err = name.Name(); err != nil {
		return err
	}
	if fields["at"].Kind != document.Null {
		e.from = new(table.Position)
		e.from.Cell, e.fromErr = fields["at"].Cell()
	}
	if fields["to"].Kind != document.Null || e.from == nil {
		e.to = new(table.Position)
		if e.to.Cell, err = fields["to"].Cell(); err != nil {
			return err
		}
	}
	return j.add(e)
}
