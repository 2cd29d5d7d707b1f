package fleet

import (
	"fmt"
	"slices"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// eventTypes has the kinds of notice that a warehouse system is told of.
var eventTypes = map[string]string{
	"shelf_fetched": "fetched", "shelf_queued": "queued", "shelf_arrived": "arrived", "shelf_released": "released", "shelf_stored": "stored",
	"job_done": "done", "job_cancelled": "failed", "move_failed": "failed",
}

// EventRecord is a step of a job, as a webhook gets it. The coordinator has no clock, so its caller makes these from notices.
type EventRecord struct {
	// ID is the record's key. Previous is that of the event before, or 0 if that is not known.
	ID       uint64    `json:"id"`
	Previous uint64    `json:"previous"`
	Type     string    `json:"type"`
	Time     time.Time `json:"time"`
	// These are as in the Notice.
	Job      uint64          `json:"job"`
	Key      string          `json:"key,omitempty"`
	Shelf    string          `json:"shelf,omitempty"`
	Robot    string          `json:"robot,omitempty"`
	Station  string          `json:"station,omitempty"`
	Visit    int             `json:"visit,omitempty"`
	Cell     *warehouse.Cell `json:"cell,omitempty"`
	Location string          `json:"location,omitempty"`
	Final    bool            `json:"final"`
	// Reason is the message of a failure.
	Reason string `json:"reason,omitempty"`
}

// DeliveryRecord says how far the webhooks have got.
type DeliveryRecord struct {
	// Last is the ID of the latest event. Interrupted is true if the fleet has run since without keeping its events.
	Last        uint64 `json:"last"`
	Interrupted bool   `json:"interrupted,omitempty"`
	// Forgotten is the ID up to which event records are deleted.
	Forgotten uint64           `json:"forgotten"`
	Receivers []ReceiverRecord `json:"receivers"`
}

// ReceiverRecord is one webhook.
type ReceiverRecord struct {
	Name string `json:"name"`
	// Address is a digest of its URL, by which it is known under a new name.
	Address string `json:"address"`
	// After is the ID up to which events are acknowledged or dropped. Lost counts the dropped ones of which it has yet to hear.
	After uint64 `json:"after"`
	Lost  int    `json:"lost,omitempty"`
}

func (s *State) mergeEvents(changes *State) {
	s.Events = append(s.Events, changes.Events...)
	if changes.Delivery != nil {
		s.Delivery = changes.Delivery
		for len(s.Events) > 0 && s.Events[0].ID <= s.Delivery.Forgotten {
			s.Events = s.Events[1:]
		}
	}
}

// markEvents completes the notices that are events. It needs the unsaved jobs, as one that has just ended may be forgotten.
func (c *Coordinator) markEvents() {
	for i := range c.notices {
		notice := &c.notices[i]
		if notice.Event = eventTypes[notice.Kind]; notice.Event == "" {
			continue
		}
		job := c.recentJob(notice.Job)
		if job == nil {
			continue
		}
		notice.Key, notice.Final = job.Key, notice.Kind == "job_done" || notice.Kind == "job_cancelled"
		if notice.Final && job.Moves == 1 {
			notice.Shelf = c.shelves[job.Steps[0].Shelf].name
		}
	}
}

func (c *Coordinator) recentJob(id uint64) *missions.Job {
	if job := c.missions.Job(id); job != nil {
		return job
	}
	if at := slices.IndexFunc(c.unsaved.jobs, func(job *missions.Job) bool { return job.ID == id }); at >= 0 {
		return c.unsaved.jobs[at]
	}
	return nil
}

// tellOfJoiningInQueue tells a job that starts that its shelf is in its station's queue already, on another job's trip.
func (c *Coordinator) tellOfJoiningInQueue(job *missions.Job, s ledger.ShelfID) {
	carrier := c.ledger.Carrier(s)
	if carrier == none {
		return
	}
	at := c.lastCell(c.robots[carrier])
	for _, visit := range c.missions.Visits(s) {
		st := c.servedBy(visit)
		if leaves := at == st.At && c.ledger.Cleared(carrier) > 0; leaves || st.closed || st.Station != c.floor.StationOn(at) {
			return
		}
		if visit.Job == job.ID {
			c.tellOfVisit("shelf_queued", s, visit, st, "shelf %s is in the queue of station %s for job %d")
		}
	}
}

// tellOfStuckShelf tells each open job that has a shelf that it has just become stuck.
func (c *Coordinator) tellOfStuckShelf(s ledger.ShelfID) {
	for _, job := range c.missions.Jobs() {
		if (job.State == missions.Running || job.State == missions.Queued) &&
			slices.ContainsFunc(job.Steps[:job.Moves], func(step missions.Step) bool { return step.Shelf == s }) {
			c.failMove(job, s)
		}
	}
}

// tellOfStuckShelves tells a new job of those of its shelves that are stuck already.
func (c *Coordinator) tellOfStuckShelves(job *missions.Job) {
	for _, step := range job.Steps[:job.Moves] {
		if c.ledger.Stuck(step.Shelf) != "" {
			c.failMove(job, step.Shelf)
		}
	}
}

func (c *Coordinator) failMove(job *missions.Job, s ledger.ShelfID) {
	at := c.ledger.Place(s)
	c.notices = append(c.notices, Notice{
		Severity: Warning, Kind: "move_failed", Job: job.ID, Shelf: c.shelves[s].name, Cell: &at,
		Message: fmt.Sprintf("job %d waits for a person: %s", job.ID, c.ledger.Stuck(s)),
	})
}
