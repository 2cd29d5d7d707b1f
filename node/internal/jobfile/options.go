package jobfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
)

// options are what belongs to the whole job. A table may give each on any of its rows.
type options struct {
	key, robot, afterKey option[string]
	priority             option[int32]
	queue, background    option[bool]
	after                option[predecessor]
}

// option is a value with the line on which it was first given.
type option[T comparable] struct {
	value T
	given bool
	line  int
}

// predecessor is a job by its ID, or else by its key.
type predecessor struct {
	id  uint64
	key string
}

func (p predecessor) String() string { return cmp.Or(p.key, fmt.Sprint(p.id)) }

// read reads the fields for which absent does not hold.
func (o *options) read(fields document.Fields, absent func(document.Node) bool) []error {
	errs := []error{
		o.key.agree(fields["key"], absent, document.Node.Name),
		o.priority.agree(fields["priority"], absent, readPriority),
		o.queue.agree(fields["queue"], absent, document.Node.Bool),
		o.background.agree(fields["background"], absent, document.Node.Bool),
		o.robot.agree(fields["robot"], absent, document.Node.Name),
		o.after.agree(fields["after"], absent, readPredecessor),
		o.afterKey.agree(fields["after_key"], absent, document.Node.Name),
	}
	if key := o.after.value.key; key != "" && o.afterKey.given && key != o.afterKey.value {
		errs = append(errs, fields["after"].Errorf("after is %q and after_key is %q; a job follows one other", key, o.afterKey.value))
	}
	return errs
}

func (o *option[T]) agree(field document.Node, absent func(document.Node) bool, read func(document.Node) (T, error)) error {
	if absent(field) {
		return nil
	}
	value, err := read(field)
	switch {
	case err != nil:
		return err
	case !o.given:
		*o = option[T]{value, true, field.Line}
	case value != o.value:
		return field.Errorf("%s is %q here, but %q on line %d; a job has one %[1]s", field.Key, field.Text, fmt.Sprint(o.value), o.line)
	}
	return nil
}

func (o *options) request() fleet.JobRequest {
	return fleet.JobRequest{
		Key: o.key.value, Priority: o.priority.value, Queue: o.queue.value, Robot: o.robot.value, Background: o.background.value,
		After: o.after.value.id, AfterKey: cmp.Or(o.afterKey.value, o.after.value.key),
	}
}

// waits holds for a job that takes its turn for what is in use.
func (o *options) waits() bool {
	return o.queue.value || o.after.value != predecessor{} || o.afterKey.given
}

func readPriority(node document.Node) (int32, error) {
	priority, err := node.Int()
	return int32(priority), err
}

var (
	jobID = regexp.MustCompile(`^(0|[1-9][0-9]*)(?:[.,]0{1,2})?$`)
	// otherNumber leaves out those with leading zeros, such as 007, which are text everywhere.
	otherNumber = regexp.MustCompile(`^[-+]?(?:0|[1-9][0-9]*)(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?$`)
)

// readPredecessor takes a number for an ID, and text for a key.
func readPredecessor(node document.Node) (p predecessor, err error) {
	text := width.Fold.String(strings.TrimSpace(node.Text))
	if node.Kind == document.Scalar && (node.IsString || !otherNumber.MatchString(text)) {
		p.key, err = node.Name()
		return p, err
	}
	// A spreadsheet writes 7.00E+00. A key is more likely to be 1e3.
	if id, err := node.Int(); err == nil && strings.Contains(text, "E+") {
		text = strconv.Itoa(id)
	}
	if match := jobID.FindStringSubmatch(text); match != nil {
		if p.id, err = strconv.ParseUint(match[1], 10, 64); err == nil {
			return p, nil
		}
	}
	return p, node.Mismatch("a job's ID or its key; give a key that looks like a number as after_key")
}

// isEmpty is the counterpart of table.IsAbsent in YAML and JSON.
func isEmpty(node document.Node) bool { return node.Text == "" && len(node.Items) == 0 }

var schema = table.JobSchema(map[string]string{
	"key": "key", "jobkey": "key", "priority": "priority", "jobpriority": "priority", "prio": "priority",
	"queue": "queue", "robot": "robot", "robotname": "robot", "background": "background",
	"via": "via", "viastation": "via", "viastations": "via", "face": "face", "faces": "face",
	"after": "after", "afterjob": "after", "afterkey": "after_key",
})
