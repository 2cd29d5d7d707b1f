// Package assign finds minimum-cost matchings by the Hungarian method, in its shortest augmenting path form.
package assign

import (
	"math"
	"slices"
)

// Unmatched is the column of a row that gets none.
const Unmatched = -1

// Solver holds the working memory of a matching. Its zero value is ready, and reusing one saves allocations.
type Solver struct {
	rowPrice, columnPrice []int64
	columnOf, rowOf       []int32
	// distance and from describe the shortest alternating path to each column.
	distance []int64
	from     []int32
	// columns lists those that the search has not settled, and after them those that it has.
	columns    []int32
	transposed []int32
}

// Solve matches min(rows, columns) pairs at the least total cost, and returns each row's column or Unmatched.
// The result is valid until the next call. Costs may be negative.
//
// costs returns one row, is asked for a row many times, and may reuse its slice. With rows <= columns
// no matrix is stored; otherwise Solve keeps a transposed copy.
func (s *Solver) Solve(rows, columns int, costs func(row int) []int32) []int32 {
	if rows <= columns {
		s.matchRows(rows, columns, costs)
		return s.columnOf
	}
	s.transposed = resize(s.transposed, rows*columns)
	for row := range rows {
		for column, cost := range costs(row)[:columns] {
			s.transposed[column*rows+row] = cost
		}
	}
	s.matchRows(columns, rows, func(column int) []int32 { return s.transposed[column*rows:] })
	return s.rowOf
}

func (s *Solver) matchRows(rows, columns int, costs func(row int) []int32) {
	s.rowPrice, s.columnPrice = filled(s.rowPrice, rows, 0), filled(s.columnPrice, columns, 0)
	s.columnOf, s.rowOf = filled(s.columnOf, rows, Unmatched), filled(s.rowOf, columns, Unmatched)
	s.distance, s.from, s.columns = resize(s.distance, columns), resize(s.from, columns), resize(s.columns, columns)
	for row := range int32(rows) {
		s.augment(row, s.nearestFreeColumn(row, costs))
	}
}

// nearestFreeColumn runs Dijkstra's search on reduced costs from an unmatched row. It leaves the
// settled columns in s.columns, the free one first.
func (s *Solver) nearestFreeColumn(row int32, costs func(row int) []int32) []int32 {
	for column := range s.columns {
		s.columns[column], s.distance[column] = int32(column), math.MaxInt64
	}
	reached := int64(0)
	for open := len(s.columns); ; open-- {
		rowCosts, offset := costs(int(row)), reached-s.rowPrice[row]
		nearest := 0
		reached = math.MaxInt64
		for i, column := range s.columns[:open] {
			distance := s.distance[column]
			if through := offset + int64(rowCosts[column]) - s.columnPrice[column]; through < distance {
				distance, s.distance[column], s.from[column] = through, through, row
			}
			// Grid distances tie all the time, and a free column ends the search.
			if distance < reached || distance == reached && s.rowOf[column] == Unmatched {
				nearest, reached = i, distance
			}
		}
		column := s.columns[nearest]
		s.columns[nearest], s.columns[open-1] = s.columns[open-1], column
		if row = s.rowOf[column]; row == Unmatched {
			return s.columns[open-1:]
		}
	}
}

// augment reprices what a search settled, and flips the path that it found.
func (s *Solver) augment(start int32, settled []int32) {
	length := s.distance[settled[0]]
	s.rowPrice[start] += length
	for _, column := range settled[1:] {
		s.rowPrice[s.rowOf[column]] += length - s.distance[column]
		s.columnPrice[column] -= length - s.distance[column]
	}
	for column := settled[0]; column != Unmatched; {
		row := s.from[column]
		s.rowOf[column] = row
		column, s.columnOf[row] = s.columnOf[row], column
	}
}

func resize[T any](list []T, size int) []T { return slices.Grow(list[:0], size)[:size] }

func filled[T any](list []T, size int, value T) []T {
	list = resize(list, size)
	for i := range list {
		list[i] = value
	}
	return list
}
