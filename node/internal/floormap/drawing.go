package floormap

import (
	"bytes"
	"cmp"
	"iter"
	"regexp"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// dialect is a format that has a header, and then a symbol for each cell.
type dialect struct {
	open, walls string
	// readHeader is given the lines in turn, and returns the floor at the last.
	readHeader func(place document.Place, line string) (*warehouse.Floor, error)
	// unfinished is the error if it never does.
	unfinished string
}

// lines yields the lines that are neither blank nor comments, without the spaces around them.
func lines(file string, text []byte) iter.Seq2[document.Place, string] {
	return func(yield func(document.Place, string) bool) {
		place := document.Place{File: file}
		for line := range bytes.Lines(text) {
			place.Line++
			line = bytes.TrimSpace(line)
			if len(line) > 0 && !bytes.HasPrefix(line, []byte("# ")) && !yield(place, string(line)) {
				return
			}
		}
	}
}

func firstLine(text []byte) string {
	for _, line := range lines("", text) {
		return line
	}
	return ""
}

func field(place document.Place, key, text string) document.Node {
	return document.Node{Place: place, Kind: document.Scalar, Key: key, Text: text}
}

func parseDrawing(file string, text []byte) (m *Map, err error) {
	format := movingAI()
	if first := firstLine(text); first == "" {
		return nil, document.Place{File: file}.Errorf("the file is empty")
	} else if rhcrSize.MatchString(first) {
		format = rhcr()
	} else if strings.HasPrefix(strings.ToLower(first), "grid size") {
		return nil, document.Place{File: file}.Errorf("this is RHCR's .grid format, with weighted edges, which is not read; give its .map format")
	}
	m = &Map{}
	y := 0
	for place, line := range lines(file, text) {
		switch {
		case m.Floor == nil:
			m.Floor, err = format.readHeader(place, line)
		case y == m.Floor.Height():
			err = place.Errorf("the map has more rows than its height of %d", m.Floor.Height())
		default:
			if err = drawRow(m.Floor, y, place, line, format.open, format.walls); err == nil {
				m.noteSymbols(y, line)
			}
			y++
		}
		if err != nil {
			return nil, err
		}
	}
	if m.Floor == nil {
		return nil, document.Place{File: file}.Errorf("%s", format.unfinished)
	}
	if y < m.Floor.Height() {
		return nil, document.PlaceAt(file, text, len(text)-1).Errorf("the map ends after %d of its %d rows", y, m.Floor.Height())
	}
	return m, nil
}

func (m *Map) noteSymbols(y int, row string) {
	for x, symbol := range row {
		switch symbol {
		case 'r':
			m.Homes = append(m.Homes, warehouse.Cell{X: x, Y: y})
		case '@':
			m.marked = append(m.marked, warehouse.Cell{X: x, Y: y})
		}
	}
}

// movingAI is the format of the MovingAI benchmarks. The League of Robot Runners adds E.
func movingAI() dialect {
	size := map[string]int{}
	return dialect{".GSE", "@OTW", func(place document.Place, line string) (floor *warehouse.Floor, err error) {
		key, value, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(line), "\t", " "), " ")
		switch key {
		case "type":
		case "height", "width":
			size[key], err = field(place, key, value).Int()
		case "map":
			if len(size) < 2 {
				return nil, place.Errorf("the header must give height and width before this line")
			}
			return NewFloor(place, size["width"], size["height"])
		default:
			err = place.Errorf("a MovingAI map starts with the lines type, height, width and map, not %.40q", line)
		}
		return nil, err
	}, `this is not a MovingAI map: it has no line "map"`}
}

var rhcrSize = regexp.MustCompile(`^([0-9]+)\s*,\s*([0-9]+)$`)

// rhcr is the format of Kiva maps in RHCR (Li et al., 2021): "rows,columns", and three numbers that are of no use here.
func rhcr() dialect {
	var floor *warehouse.Floor
	numbers := []string{"the number of endpoints", "the number of robots", "the time limit"}
	return dialect{".er", "@", func(place document.Place, line string) (_ *warehouse.Floor, err error) {
		if floor == nil {
			size := rhcrSize.FindStringSubmatch(line)
			height, heightErr := field(place, "rows", size[1]).Int()
			width, widthErr := field(place, "columns", size[2]).Int()
			floor, err = NewFloor(place, width, height)
			return nil, cmp.Or(heightErr, widthErr, err)
		}
		_, err = field(place, "in an RHCR map, "+numbers[0], line).Int()
		if numbers = numbers[1:]; len(numbers) > 0 {
			return nil, err
		}
		return floor, err
	}, "the RHCR map ends within its four lines of header"}
}
