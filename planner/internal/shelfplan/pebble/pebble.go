// Package pebble decides and solves pebble motion on parts of a grid: one pebble at a time steps into an empty
// cell, a hole. It is complete for any number of holes, but its plans are long.
//
// The theory is from Wilson (1974) for one hole, and Kornhauser, Miller and Spirakis (1984) for more.
package pebble

import (
	"context"
	"errors"

	"crest/planner/internal/grid"
)

const none = grid.None

// Puzzle has distinct starts, and distinct goals.
type Puzzle struct {
	// Next lists the cells beside each cell, or None. The graph must be bipartite, as every part of a grid is.
	Next          [][4]grid.Cell
	Starts, Goals []grid.Cell
}

// Move takes the pebble on From to the hole beside it.
type Move struct{ From, To grid.Cell }

// Obstacle is why a pebble cannot reach its goal.
type Obstacle uint8

const (
	// Clear means that the puzzle has a solution.
	Clear Obstacle = iota
	// NoWay means that no path joins the pebble's start and goal.
	NoWay
	// NoHole means that the pebble's part of the graph is full.
	NoHole
	// NoPassing means that the pebble would have to pass another where it cannot.
	NoPassing
	// OddPermutation means that there is one hole, and two pebbles would always end up exchanged.
	OddPermutation
)

// ErrLimit means that Solve used up its work.
var ErrLimit = errors.New("work limit reached")

// Check returns a pebble that cannot reach its goal and why, or Clear. It takes linear time.
func Check(p Puzzle) (int, Obstacle) {
	boards, stray := split(p)
	if stray != none {
		return stray, NoWay
	}
	for _, b := range boards {
		if pebble, obstacle := b.check(); obstacle != Clear {
			return b.pebbleNames[pebble], obstacle
		}
	}
	return none, Clear
}

// Solve returns the moves for a puzzle that has passed Check. limit bounds the cells that its searches visit.
func Solve(ctx context.Context, p Puzzle, limit int64) ([]Move, error) {
	boards, _ := split(p)
	var moves []Move
	for _, b := range boards {
		b.ctx, b.work = ctx, limit
		if err := b.solve(); err != nil {
			return nil, err
		}
		limit = b.work
		for _, move := range b.moves {
			moves = append(moves, Move{b.cellNames[move.From], b.cellNames[move.To]})
		}
	}
	return moves, nil
}

// split returns a board for each connected part in which a pebble must move, or a pebble whose goal is in another part.
func split(p Puzzle) (boards []*board, stray int) {
	part, local := make([]int32, len(p.Next)), make([]int32, len(p.Next))
	for pebble, start := range p.Starts {
		if start == p.Goals[pebble] || part[start] != 0 {
			continue
		}
		id, cells := int32(len(boards)+1), []grid.Cell{start}
		part[start] = id
		for i := 0; i < len(cells); i++ {
			for _, next := range p.Next[cells[i]] {
				if next != none && part[next] == 0 {
					part[next], local[next] = id, int32(len(cells))
					cells = append(cells, next)
				}
			}
		}
		boards = append(boards, newBoard(p.Next, cells, local))
	}
	for pebble, start := range p.Starts {
		if part[start] != part[p.Goals[pebble]] {
			return nil, pebble
		}
		if part[start] != 0 {
			boards[part[start]-1].add(pebble, local[start], local[p.Goals[pebble]])
		}
	}
	return boards, none
}
