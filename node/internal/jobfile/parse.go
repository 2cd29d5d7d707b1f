// Package jobfile reads a file of moves, and holds it against the site that it is meant for.
package jobfile

import (
	"bytes"
	"cmp"
	"errors"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
)

const version = 1

// Job is a job as its file gives it.
type Job struct {
	decoder document.Decoder
	place   document.Place
	isTable bool
	options options
	entries []entry
	// faults are those of the rows that could not be read, and unread has their shelves.
	faults document.Faults
	unread []string
	// lines has the line of each shelf.
	lines map[string]int
}

// entry is a shelf of the file. One with neither goal nor visit is skipped, so that a table of all shelves serves as a job.
type entry struct {
	document.Place
	shelf    string
	from, to *table.Position
	// area takes the place of to in a trip, which names an area even if the floor is not known.
	area string
	via  []fleet.Visit
	// isTrip keeps an entry among the trips, so that a request reads back as it was written.
	isTrip bool
	// fromErr is only worth a warning, as a move needs no start.
	fromErr error
}

func (e entry) hasGoal() bool { return e.to != nil || e.area != "" }
func (e entry) isMove() bool  { return e.hasGoal() || e.via != nil }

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
	if e.via, err = readViaColumns(row); err != nil {
		return err
	}
	if err := cmp.Or(j.options.read(row.Fields, table.IsAbsent)...); err != nil {
		return err
	}
	return j.add(e)
}

func (j *Job) add(e entry) error {
	if line, twice := j.lines[e.shelf]; twice {
		return e.Errorf("shelf %q is listed twice; it is also on line %d", e.shelf, line)
	}
	j.lines[e.shelf], j.entries = e.Line, append(j.entries, e)
	return nil
}

func (j *Job) readDocument(text []byte) error {
	list, err := document.Parse(j.place.File, text)
	var tripList document.Node
	if err == nil && list.Kind != document.List && list.Kind != document.Null {
		list, tripList, err = j.readHeader(list)
	}
	if err != nil {
		return err
	}
	moves, movesErr := list.ListUpTo(document.MaxShelves)
	trips, tripsErr := tripList.ListUpTo(document.MaxShelves - len(moves))
	for _, move := range moves {
		j.faults.Add(move.Place, j.readMove(move))
	}
	for _, trip := range trips {
		j.faults.Add(trip.Place, j.readTrip(trip))
	}
	return errors.Join(movesErr, tripsErr)
}

// readHeader notes the options, and returns the lists.
func (j *Job) readHeader(root document.Node) (moves, trips document.Node, err error) {
	fields, err := root.Fields("a job", "version", "key", "priority", "queue", "after", "after_key", "robot", "background", "moves", "trips", "shelves")
	if err != nil {
		return moves, trips, err
	}
	moves, err = document.Either(fields["moves"], fields["shelves"])
	return moves, fields["trips"], errors.Join(fields["version"].CheckVersion(version), errors.Join(j.options.read(fields, isEmpty)...), err)
}

// readMove reads a move, or a shelf as a scenario lists it.
func (j *Job) readMove(node document.Node) error {
	fields, err := node.Fields("a move", "shelf", "to", "name", "at", "location", "to_location", "via", "facing")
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
	if e.via, err = readVia(fields["via"]); err != nil {
		return err
	}
	// Beside at, location is the name of the start. Alone it may be meant as the goal, so it makes no start.
	if fields["at"].Kind != document.Null {
		e.from = new(table.Position)
		*e.from, e.fromErr = table.ReadPosition(fields["at"], fields["location"])
	}
	needsGoal := e.from == nil && (e.via == nil || fields["location"].Kind != document.Null)
	if to, label := fields["to"], fields["to_location"]; to.Kind != document.Null || label.Kind != document.Null || needsGoal {
		e.to = new(table.Position)
		if *e.to, err = table.ReadPosition(to, label); err != nil {
			return err
		}
	}
	return j.add(e)
}

// readTrip reads a move as fleet.JobRequest has it among its trips.
func (j *Job) readTrip(node document.Node) error {
	fields, err := node.Fields("a trip", "shelf", "area", "to", "via")
	if err != nil {
		return err
	}
	e := entry{Place: node.Place, isTrip: true}
	var shelfErr, viaErr error
	e.shelf, shelfErr = fields["shelf"].Name()
	e.via, viaErr = readVia(fields["via"])
	switch area, to := fields["area"], fields["to"]; {
	case area.Kind != document.Null && to.Kind != document.Null:
		err = node.Errorf("a trip has both area and to; keep one")
	case to.Kind != document.Null:
		e.to = new(table.Position)
		*e.to, err = table.ReadPosition(to, document.Node{})
	case area.Kind != document.Null || e.via == nil:
		e.area, err = area.Name()
	}
	if err := cmp.Or(shelfErr, viaErr, err); err != nil {
		return err
	}
	return j.add(e)
}
