package history

import (
	"context"
	"time"

	"crest/node/fleet"
)

// Move is a shelf's delivery. It is no notice, so that a job of many thousands floods no reader of those.
type Move struct {
	// ID rises with each move, and has nothing to do with those of notices.
	ID   uint64    `json:"id"`
	Time time.Time `json:"time"`
	fleet.Delivered
}

func (m Move) span() span {
	return span{m.ID, m.ID, m.ID, m.ID, m.Time.UnixMilli(), m.Time.UnixMilli()}
}

// AddMoves takes deliveries that have just been made. Like Add, it waits for no packing and no query.
func (h *History) AddMoves(delivered []fleet.Delivered) {
	h.arrivedMutex.Lock()
	defer h.arrivedMutex.Unlock()
	for _, move := range delivered {
		h.arrivedMoves = append(h.arrivedMoves, Move{Time: h.now().UTC(), Delivered: move})
	}
}

func (h *History) addMove(move Move) {
	// Counting from the time of day uses no ID again that a kill has lost.
	move.ID = max(h.moves.last+1, uint64(move.Time.UnixMicro()))
	h.moves.add(move)
	if j := h.jobs.open[move.Job]; j != nil {
		j.noteRobot(move.Robot)
		h.unchecked = true
	}
}

// Moves returns deliveries. They have no actor and no kind.
func (h *History) Moves(ctx context.Context, f Filter) (Found[Move], error) {
	return reading(ctx, h, func() (Found[Move], error) {
		h.lock()
		parts := h.moves.parts(f.Window)
		h.mutex.Unlock()
		return find(ctx, h.archive, parts, f.Window, func(m Move) bool {
			return admits(f.Robot, m.Robot) && admits(f.Shelf, m.Shelf) && admits(f.Job, m.Job) && f.Actor == "" && !f.Commands && len(f.Kinds) == 0
		})
	})
}
