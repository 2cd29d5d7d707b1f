package sim

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
)

// traceVersion is on the first line of a trace.
const traceVersion = 1

type traceLine struct {
	Version int          `json:"version,omitempty"`
	T       float64      `json:"t"`
	Robots  []traceRobot `json:"robots"`
}

type traceRobot struct {
	Name    string      `json:"name"`
	X       float64     `json:"x"`
	Y       float64     `json:"y"`
	Shelf   string      `json:"shelf,omitempty"`
	Battery tracedLevel `json:"battery,omitzero"`
}

// trace writes a line for each tick, with the robots that have changed.
type trace struct {
	out     *bufio.Writer
	encoder *json.Encoder
	written []traceRobot
	line    traceLine
	err     error
}

// StartTrace has the robots' true positions written to w as JSON Lines, from now until EndTrace.
func (f *Fleet) StartTrace(w io.Writer) {
	out := bufio.NewWriterSize(w, 1<<16)
	f.trace = &trace{out: out, encoder: json.NewEncoder(out), line: traceLine{Version: traceVersion}}
	f.trace.record(f)
}

func (t *trace) record(world *Fleet) {
	t.line.T, t.line.Robots = float64(world.now.Microseconds())/1e6, t.line.Robots[:0]
	for i, r := range world.robots {
		now := traceRobot{Name: r.name, X: thousandths(r.x), Y: thousandths(r.y)}
		if r.load != nil {
			now.Shelf = r.load.name
		}
		if world.mains.Life > 0 {
			now.Battery = tracedLevel{true, thousandths(r.level())}
		}
		if i == len(t.written) {
			t.written = append(t.written, traceRobot{})
		}
		if now != t.written[i] {
			t.written[i] = now
			t.line.Robots = append(t.line.Robots, now)
		}
	}
	if len(t.line.Robots) > 0 && t.err == nil {
		t.err, t.line.Version = t.encoder.Encode(&t.line), 0
	}
}

// EndTrace writes what is left of the trace, if there is one, and returns its first error.
func (f *Fleet) EndTrace() error {
	t := f.trace
	if f.trace = nil; t == nil {
		return nil
	}
	if t.err == nil {
		t.err = t.out.Flush()
	}
	if t.err != nil {
		return fmt.Errorf("cannot write the trace: %w", t.err)
	}
	return nil
}

// thousandths rounds, and never to minus zero.
func thousandths(x float64) float64 { return float64(int64(math.Round(1000*x))) / 1000 }
