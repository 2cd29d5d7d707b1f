package document

import (
	"strings"

	"golang.org/x/text/width"

	"crest/planner/warehouse"
)

// Side reads a direction, in any case. Null gives "".
func (n Node) Side() (warehouse.Side, error) {
	return oneOf(n, "east, north, west or south", warehouse.Side.Quarters)
}

// Face reads a face of a shelf, in any case. Null gives "".
func (n Node) Face() (warehouse.Face, error) {
	return oneOf(n, "front, left, back or right", warehouse.Face.Quarters)
}

func oneOf[T ~string](n Node, choices string, index func(T) int) (T, error) {
	word := T(strings.ToLower(strings.TrimSpace(width.Fold.String(n.Text))))
	if n.Kind != Null && (n.Kind != Scalar || word != "" && index(word) < 0) {
		return "", n.Mismatch(choices)
	}
	return word, nil
}
