package history

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	// version is that of segments and of pages.
	version = 1
	// block is the least that a file takes of a disk.
	block = 4096
	// largestText keeps a damaged segment from filling the memory.
	largestText = 256 << 20
	nameFormat  = "%s %d %d %d %d %d %d"
	nameSuffix  = ".json.gz"
)

type stream string

const (
	alarmStream      stream = "alarms"
	commandStream    stream = "commands"
	orderStream      stream = "orders"
	routineStream    stream = "routine"
	jobStream        stream = "jobs"
	moveStream       stream = "moves"
	shiftStream      stream = "shift"
	checkpointStream stream = "checkpoint"
	heatStream       stream = "heat"
	motionStream     stream = "motion"
	errorMotion      stream = "errormotion"
	warningMotion    stream = "warningmotion"
)

var noticeStreams = []stream{alarmStream, commandStream, orderStream, routineStream}

// shares are in hundredths of the size. The rest is room for the checkpoint, and for a segment beside the one that it replaces.
var shares = map[stream]int{
	alarmStream: 8, commandStream: 5, orderStream: 8, routineStream: 11, jobStream: 9, moveStream: 4, shiftStream: 5,
	heatStream: 5, motionStream: 15, errorMotion: 18, warningMotion: 7,
}

func (s stream) isLocal() bool { return s == heatStream || strings.HasSuffix(string(s), "motion") }

// span is what a record or a segment covers. A query reads only the segments whose spans matter to it.
type span struct {
	// Keys rise within a stream. A segment replaces any other with the same first key.
	first, last uint64
	// These are the IDs by which a query pages.
	low, high uint64
	// These are Unix milliseconds.
	from, until int64
}

func (s span) join(o span) span {
	return span{s.first, o.last, min(s.low, o.low), max(s.high, o.high), min(s.from, o.from), max(s.until, o.until)}
}

func spanOfTime(from, until time.Time) span {
	return span{first: uint64(from.UnixMicro()), last: uint64(until.UnixMicro()), from: from.UnixMilli(), until: until.UnixMilli()}
}

// segment is one file. Its name says all but its contents, so that opening a history reads next to nothing.
type segment struct {
	stream stream
	span
	size int
	// data is nil once it is on its disk.
	data []byte
}

func (s segment) name() string {
	return strings.ReplaceAll(fmt.Sprintf(nameFormat, s.stream, s.first, s.last, s.low, s.high, s.from, s.until), " ", "_") + nameSuffix
}

func parseName(name string) (s segment, ok bool) {
	words := strings.ReplaceAll(strings.TrimSuffix(name, nameSuffix), "_", " ")
	_, err := fmt.Sscanf(words, nameFormat, &s.stream, &s.first, &s.last, &s.low, &s.high, &s.from, &s.until)
	return s, err == nil && s.name() == name && (shares[s.stream] > 0 || s.stream == checkpointStream)
}

func (s segment) footprint() int { return (s.size + block - 1) / block * block }

// draft is a segment yet to be packed. Nothing changes its contents any more.
type draft struct {
	stream stream
	span
	contents any
}

type envelope[T any] struct {
	Version  int `json:"version"`
	Contents T   `json:"contents"`
}

// encode is for records, whose numbers are all finite.
func encode(contents any) []byte {
	text, _ := json.Marshal(envelope[any]{version, contents})
	return text
}

func decode(text []byte, into any) error {
	var head envelope[json.RawMessage]
	if err := json.Unmarshal(text, &head); err != nil {
		return err
	}
	if head.Version != version {
		return fmt.Errorf("its format is version %d, and this release reads version %d", head.Version, version)
	}
	return json.Unmarshal(head.Contents, into)
}

var compressors = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

func compress(text []byte) []byte {
	var packed bytes.Buffer
	writer := compressors.Get().(*gzip.Writer)
	defer compressors.Put(writer)
	// A buffer takes all.
	writer.Reset(&packed)
	_, _ = writer.Write(text)
	_ = writer.Close()
	return bytes.Clone(packed.Bytes())
}

// unpack relies on gzip's checksum to show damage.
func unpack(data []byte, into any) error {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return err
	}
	text, err := io.ReadAll(io.LimitReader(reader, largestText))
	if err != nil {
		return err
	}
	return decode(text, into)
}
