package history

import (
	"strconv"
	"strings"
	"time"
)

// MoreHeader is true on a table from which the limit has left rows out.
const MoreHeader = "Crest-More"

// EventRows returns a table with a heading. An event's ID is text, since a spreadsheet keeps only 15 digits of a number.
func EventRows(events []Event) [][]any {
	rows := [][]any{{"id", "time", "severity", "kind", "actor", "robot", "shelf", "job", "key", "station", "x", "y", "location", "message"}}
	for _, e := range events {
		var x, y any
		if e.Cell != nil {
			x, y = e.Cell.X, e.Cell.Y
		}
		rows = append(rows, []any{
			strconv.FormatUint(e.ID, 10), timeCell(e.Time), string(e.Severity), e.Kind, cell(e.Actor), cell(e.Robot), cell(e.Shelf), cell(e.Job),
			cell(e.Key), cell(e.Station), x, y, cell(e.Location), e.Message,
		})
	}
	return rows
}

// JobRows returns a table with a heading.
func JobRows(jobs []JobTimes) [][]any {
	rows := [][]any{{"id", "key", "state", "priority", "moves", "accepted", "started", "ended", "seconds", "actor", "cancelled_by", "shelves", "robots"}}
	for _, j := range jobs {
		rows = append(rows, []any{
			j.ID, cell(j.Key), string(j.State), j.Priority, j.Total, timeCell(j.Accepted), timeCell(j.Started), timeCell(j.Ended), cell(j.Seconds),
			cell(j.Actor), cell(j.CancelledBy), cell(strings.Join(j.Shelves, ", ")), cell(strings.Join(j.Robots, ", ")),
		})
	}
	return rows
}

// MoveRows returns a table with a heading.
func MoveRows(moves []Move) [][]any {
	rows := [][]any{{"id", "time", "job", "shelf", "robot", "x", "y", "location"}}
	for _, m := range moves {
		rows = append(rows, []any{strconv.FormatUint(m.ID, 10), timeCell(m.Time), m.Job, m.Shelf, cell(m.Robot), m.Cell.X, m.Cell.Y, cell(m.Location)})
	}
	return rows
}

// cell is empty for a value that is not set.
func cell[T comparable](value T) any {
	var unset T
	if value == unset {
		return nil
	}
	return value
}

func timeCell(at time.Time) any {
	if at.IsZero() {
		return nil
	}
	return at.UTC().Format("2006-01-02T15:04:05.000Z")
}
