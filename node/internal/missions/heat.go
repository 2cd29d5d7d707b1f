package missions

// Heat knows how the visits so far are spread over the shelves, from the sums of their counts and of the squares.
type Heat struct{ shelves, visits, squares float64 }

// Add takes in a shelf that has made so many visits, or with a sign of -1 takes it out.
func (h *Heat) Add(visited int, sign float64) {
	h.shelves, h.visits, h.squares = h.shelves+sign, h.visits+sign*float64(visited), h.squares+sign*float64(visited)*float64(visited)
}

// Count takes another visit of a shelf that had made so many.
func (h *Heat) Count(visited int) { h.visits, h.squares = h.visits+1, h.squares+2*float64(visited)+1 }

// Coldness is 0 for a shelf that is wanted as often as that of an average visit, or more, and 1 for one that never
// will be. Counts differ by chance as well, so only the spread beyond chance is believed.
func (h *Heat) Coldness(visited int) float64 {
	if h.visits < 1 {
		return 0
	}
	mean := h.visits / h.shelves
	spread := max(h.squares/h.shelves-mean*mean-mean, 0)
	expected := mean + spread/(spread+mean)*(float64(visited)-mean)
	return max(1-expected/(mean+spread/mean), 0)
}
