package history

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/track"
	"crest/planner/warehouse"
)

const (
	// A reel lasts so many of the robots' seconds, and at least reelTime of the day's, however fast a simulation runs.
	reelSeconds = 60
	reelTime    = time.Second
	// So many reels before an alarm's own are kept with it, and one after.
	reelsBefore = 2
	// longestGap is the most of the robots' time that passes between two looks at it. More is a jump of their clock.
	longestGap = 10 * time.Minute
)

// Sample is the floor at one moment.
type Sample struct {
	Time time.Time
	// Now is the robots' time.
	Now time.Duration
	fleet.Glance
	// Changes are those since the sample before. The first has all shelves.
	Changes *fleet.State
}

func isOnFloor(robot fleet.RobotGlance) bool {
	return robot.State != fleet.RobotRemoved && robot.State != fleet.RobotMissing
}

// change is one of: a shelf rests At a cell, or is gone; a robot holds a shelf, or none; the Closed cells are these.
type change struct {
	Time   float64           `json:"t,omitempty"`
	Robot  string            `json:"robot,omitempty"`
	Shelf  string            `json:"shelf,omitempty"`
	At     *warehouse.Cell   `json:"at,omitempty"`
	Closed *[]warehouse.Cell `json:"closed,omitempty"`
}

// reel is a stretch of motion that can be played with no other. Its first changes set the whole floor.
type reel struct {
	From    time.Time `json:"from"`
	Until   time.Time `json:"until"`
	Seconds float64   `json:"seconds"`
	// Tracks have hundredths of time, x and y, each as the difference from the one before.
	Tracks  map[string][]int `json:"tracks"`
	Changes []change         `json:"changes"`
}

// camera turns samples into reels.
type camera struct {
	last    Sample
	shelves map[int]change
	loads   map[string]string
	closed  []warehouse.Cell

	open   reel
	tracks map[string]*track.Track
	// recent are the reels before the open one.
	recent []reel
	// keeps says for each stream of alarms how many more reels it gets, and due has what it has yet to get of the recent ones.
	keeps map[stream]int
	due   []draft
	// packing were due at the last packing, and may not be in the archive yet.
	packing []draft
}

func (c *camera) elapsed(sample Sample) float64 {
	if c.tracks == nil {
		return 0
	}
	return Passed(c.last.Now, sample.Now).Seconds()
}

// Passed is the time between two readings of the robots' clock, or 0 if that has jumped.
func Passed(before, now time.Duration) time.Duration {
	if passed := now - before; passed > 0 && passed <= longestGap {
		return passed
	}
	return 0
}

// observe returns the lifts since the last sample.
func (c *camera) observe(sample Sample, elapsed float64) (lifts []change) {
	first := c.tracks == nil
	if first {
		c.shelves, c.loads, c.tracks = map[int]change{}, map[string]string{}, map[string]*track.Track{}
	}
	c.last, c.open.Until, c.open.Seconds = sample, sample.Time, c.open.Seconds+elapsed
	c.noteChanges(cmp.Or(sample.Changes, &fleet.State{}))
	c.noteRobots()
	for _, robot := range sample.Robots {
		if c.loads[robot.Name] != robot.Load {
			c.loads[robot.Name] = robot.Load
			lifts = append(lifts, change{Robot: robot.Name, Shelf: robot.Load})
		}
	}
	c.note(lifts...)
	if lasted := sample.Time.Sub(c.open.From); first || lasted < 0 || c.open.Seconds >= reelSeconds && lasted >= reelTime {
		c.nextReel(first)
	}
	return lifts
}

func (c *camera) note(changes ...change) {
	for _, next := range changes {
		next.Time = rounded(c.open.Seconds)
		c.open.Changes = append(c.open.Changes, next)
	}
}

func (c *camera) noteChanges(state *fleet.State) {
	for _, index := range state.ForgottenShelves {
		if old, known := c.shelves[index]; known {
			c.note(change{Shelf: old.Shelf})
			delete(c.shelves, index)
		}
	}
	for _, shelf := range state.Shelves {
		if old := c.shelves[shelf.Index]; old.Shelf != shelf.Name || *old.At != shelf.At {
			at := shelf.At
			c.shelves[shelf.Index] = change{Shelf: shelf.Name, At: &at}
			c.note(c.shelves[shelf.Index])
		}
	}
	if state.Fleet != nil && !slices.Equal(state.Fleet.Closed, c.closed) {
		c.closed = state.Fleet.Closed
		c.noteClosed()
	}
}

func (c *camera) noteClosed() {
	closed := append([]warehouse.Cell{}, c.closed...)
	c.note(change{Closed: &closed})
}

func (c *camera) noteRobots() {
	for _, robot := range c.last.Robots {
		at := track.Sample{Time: c.open.Seconds, X: robot.X, Y: robot.Y}
		switch known := c.tracks[robot.Name]; {
		case !isOnFloor(robot):
		case known == nil:
			c.tracks[robot.Name] = track.New(at)
		default:
			known.Add(at)
		}
	}
}

// nextReel starts a reel with the sample that ends the last.
func (c *camera) nextReel(first bool) {
	if !first {
		c.due = append(c.due, c.openDrafts()...)
		c.recent = append(c.recent[max(0, len(c.recent)+1-reelsBefore):], c.reel())
		for name := range c.keeps {
			if c.keeps[name]--; c.keeps[name] == 0 {
				delete(c.keeps, name)
			}
		}
	}
	c.open, c.tracks = reel{From: c.last.Time, Until: c.last.Time}, map[string]*track.Track{}
	for _, index := range slices.Sorted(maps.Keys(c.shelves)) {
		c.note(c.shelves[index])
	}
	clear(c.loads)
	for _, robot := range c.last.Robots {
		c.loads[robot.Name] = robot.Load
		c.note(change{Robot: robot.Name, Shelf: robot.Load})
	}
	c.noteClosed()
	c.noteRobots()
}

// reel returns a copy of the open one.
func (c *camera) reel() reel {
	r := c.open
	r.Seconds, r.Changes, r.Tracks = rounded(r.Seconds), slices.Clip(r.Changes), make(map[string][]int, len(c.tracks))
	for name, t := range c.tracks {
		var before [3]int
		samples := t.Samples()
		steps := make([]int, 0, len(before)*len(samples))
		for _, s := range samples {
			for i, value := range [...]float64{s.Time, s.X, s.Y} {
				hundredths := int(math.Round(value * 100))
				steps, before[i] = append(steps, hundredths-before[i]), hundredths
			}
		}
		r.Tracks[name] = steps
	}
	return r
}

func (r reel) draftFor(name stream) draft { return draft{name, spanOfTime(r.From, r.Until), r} }

func (c *camera) openDrafts() []draft {
	r := c.reel()
	drafts := []draft{r.draftFor(motionStream)}
	for name := range c.keeps {
		drafts = append(drafts, r.draftFor(name))
	}
	return drafts
}

// drafts returns the reels that have ended or been kept since the last call, and the open one.
func (c *camera) drafts() []draft {
	if c.tracks == nil {
		return nil
	}
	drafts := append(c.due, c.openDrafts()...)
	c.packing, c.due = c.due, nil
	return drafts
}

// notice keeps the motion around an alarm. Errors have their own share, as warnings may be many.
func (c *camera) notice(notice fleet.Notice) {
	name := errorMotion
	switch {
	case notice.Severity == fleet.Info, notice.Kind == "bad_report":
		return
	case notice.Severity == fleet.Warning:
		name = warningMotion
	}
	if c.keeps[name] == 0 {
		for _, r := range c.recent {
			c.due = append(c.due, r.draftFor(name))
		}
	}
	if c.keeps == nil {
		c.keeps = map[stream]int{}
	}
	c.keeps[name] = 2
}
