package direct

// What an exchange does to the timetable.

// mostSlid is how many tasks of a stretch have their ties weighed. Those further on are too uncertain to matter.
const mostSlid = 12

// slide is tasks that an exchange would move in time together.
type slide struct {
	shelves []int32
	by      float32
}

// admits reports whether an exchange adds less than allowed to the cost.
func (ts *tours) admits(x exchange, allowed float32) bool {
	// Ties seldom make up for more than mostGain, or for much more than their pulls say.
	const mostGain, trust, doubt = 15, 0.8, 1
	rise := ts.rise(x)
	if !ts.tied || rise >= allowed+mostGain {
		return rise < allowed
	}
	var room [4]slide
	slides, guess := ts.slidesOf(x, room[:0])
	return rise+trust*guess < allowed+doubt && rise+ts.disorder(slides) < allowed
}

// price is rise with what the ties add.
func (ts *tours) price(x exchange) float32 {
	if !ts.tied {
		return ts.rise(x)
	}
	var room [4]slide
	slides, _ := ts.slidesOf(x, room[:0])
	return ts.rise(x) + ts.disorder(slides)
}

// slidesOf appends the slides of an exchange, and guesses from the tasks' pulls what they would cost.
func (ts *tours) slidesOf(x exchange, slides []slide) (_ []slide, guess float32) {
	a, b := &ts.all[x.a.tour], &ts.all[x.b.tour]
	d := ts.upTo(x.a)
	add := func(into, from *tour, first, end int32) {
		if first < end {
			ts.extend(&d, from, first, end)
			head, last := &ts.tasks[from.shelves[first]], from.shelves[end-1]
			by := into.end(d.work) - ts.events[lands(last)].at
			guess += by * (ts.tasks[last].pulled - head.pulled + head.pull)
			slides = append(slides, slide{from.shelves[first:min(end, first+mostSlid)], by})
		}
	}
	if add(a, b, x.b.first, x.b.end); a == b {
		add(a, a, x.a.end, x.b.first)
	} else {
		add(a, a, x.a.end, int32(len(a.shelves)))
		d = ts.upTo(x.b)
	}
	add(b, a, x.a.first, x.a.end)
	add(b, b, x.b.end, int32(len(b.shelves)))
	return slides, guess
}

// disorder is how much some slides would add to what the ties cost.
func (ts *tours) disorder(slides []slide) (rise float32) {
	for _, s := range slides {
		ts.shift(s.shelves, s.by)
	}
	for _, s := range slides {
		for _, shelf := range s.shelves {
			rise += ts.tension(shelf) + ts.riskOf(shelf, s.by) - ts.riskOf(shelf, 0)
		}
	}
	for _, s := range slides {
		ts.shift(s.shelves, 0)
	}
	return rise
}

// riskOf is what it costs to leave a fragile task until near the end, were it shifted by so much. If the order that
// it needs slips, no time would be left to make that up, and the longer it is the longer all would wait for it.
func (ts *tours) riskOf(shelf int32, shift float32) float32 {
	// A task of this many moves risks as many.
	const evenLength = 120
	k := &ts.tasks[shelf]
	if !k.fragile {
		return 0
	}
	length := float32(max(k.length, 1))
	t := tie{lead: length, weight: length * length * length / (evenLength * evenLength), slope: 1 / length}
	return t.costAt(ts.events[lands(shelf)].at + shift - ts.level)
}

func (ts *tours) shift(shelves []int32, by float32) {
	for _, shelf := range shelves {
		ts.events[leaves(shelf)].shift, ts.events[lands(shelf)].shift = by, by
	}
}
