package files

import (
	"bytes"
	"errors"
	"regexp"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/planner/warehouse"
)

const jobVersion = 1

// Job reads a job file: a CSV table, or YAML or JSON.
func (r Reader) Job(path string) (fleet.JobRequest, error) {
	data, err := document.ReadFile(path, document.MaxBytes)
	if err != nil {
		return fleet.JobRequest{}, err
	}
	return r.ParseJob(path, data)
}

// ParseJob reads the bytes of a job file. It opens no file: the name, which may be empty, serves in errors
// and to tell the format, which otherwise comes from the content.
func (r Reader) ParseJob(name string, data []byte) (job fleet.JobRequest, err error) {
	if name == "" {
		name = "job"
	}
	if len(data) > document.MaxBytes {
		return job, document.TooLarge(name, document.MaxBytes)
	}
	text, err := r.decoder().Decode(name, data)
	if err != nil {
		return job, err
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return job, document.Place{File: name}.Errorf("the job is empty")
	}
	if isTable(name, text) {
		job.Moves, err = tableMoves(name, text)
	} else {
		job, err = documentJob(name, text)
	}
	if err == nil && len(job.Moves) == 0 {
		err = document.Place{File: name}.Errorf("the job has no moves")
	}
	return job, err
}

// documentStart matches the start of a JSON file, or a line that only YAML would have.
var documentStart = regexp.MustCompile(`\A\s*[{\[]|(?m)^(---$|- |"?(moves|shelves)"? *:)`)

func isTable(name string, text []byte) bool {
	if hasExtension(name, ".json", ".yaml", ".yml") {
		return false
	}
	return hasExtension(name, ".csv", ".tsv") || !documentStart.Match(text[:min(len(text), maxLineBytes)])
}

// tableMoves skips the rows with no goal, so that a table of all shelves serves as a job.
func tableMoves(name string, text []byte) ([]fleet.Move, error) {
	t, err := openTable(name, text, "name", "to_x", "to_y")
	if err != nil {
		return nil, err
	}
	entries, err := readTable(t, func(fields row) (entry, error) {
		shelf, nameErr := readName(fields["name"])
		to, err := rowGoal(fields)
		return entry{shelf, to, fields["name"].Place}, errors.Join(nameErr, err)
	})
	if err != nil {
		return nil, err
	}
	return movesOf(entries)
}

func documentJob(name string, text []byte) (job fleet.JobRequest, err error) {
	root, err := document.Parse(name, text)
	if err != nil {
		return job, err
	}
	moves := root
	if root.Kind != document.List && root.Kind != document.Null {
		if moves, err = readJobHeader(root, &job); err != nil {
			return job, err
		}
	}
	entries, err := readList(moves, maxShelves, readEntry)
	if err != nil {
		return job, err
	}
	job.Moves, err = movesOf(entries)
	return job, err
}

// readJobHeader fills in the key and the priority, and returns the list of moves.
func readJobHeader(root document.Node, job *fleet.JobRequest) (document.Node, error) {
	fields, err := root.Fields("a job", "version", "key", "priority", "moves", "shelves")
	if err != nil {
		return root, err
	}
	var keyErr, priorityErr error
	if key := fields["key"]; key.Text != "" || len(key.Items) > 0 {
		job.Key, keyErr = readName(key)
	}
	if fields["priority"].Kind != document.Null {
		var priority int
		priority, priorityErr = fields["priority"].Int()
		job.Priority = int32(priority)
	}
	moves, err := either(fields["moves"], fields["shelves"])
	return moves, errors.Join(fields["version"].CheckVersion(jobVersion), keyErr, priorityErr, err)
}

// readEntry reads a move, or a shelf as a scenario lists it.
func readEntry(node document.Node) (entry, error) {
	fields, err := node.Fields("a move", "shelf", "to", "name", "at")
	if err != nil {
		return entry{}, err
	}
	name, err := either(fields["shelf"], fields["name"])
	if err != nil {
		return entry{}, err
	}
	e := entry{place: node.Place}
	if e.shelf, err = readName(name); err != nil {
		return e, err
	}
	if fields["to"].Kind == document.Null && fields["at"].Kind != document.Null {
		return e, nil
	}
	to, err := readCell(fields["to"])
	e.to = &to
	return e, err
}

// entry is a shelf of a job file, with or without a goal.
type entry struct {
	shelf string
	to    *warehouse.Cell
	place document.Place
}

func movesOf(entries []entry) ([]fleet.Move, error) {
	var moves []fleet.Move
	lines := map[string]int{}
	for _, e := range entries {
		if line, twice := lines[e.shelf]; twice {
			return nil, e.place.Errorf("shelf %q is listed twice; it is also on line %d", e.shelf, line)
		}
		lines[e.shelf] = e.place.Line
		if e.to != nil {
			moves = append(moves, fleet.Move{Shelf: e.shelf, To: *e.to})
		}
	}
	return moves, nil
}
