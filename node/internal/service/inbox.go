package service

import (
	"math"
	"sync"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/metrics"
)

// inboxCapacity holds a pose and five statuses from each of 10,000 robots.
const inboxCapacity = 1 << 16

// The reasons under which the inbox counts what it leaves out.
const (
	lostSuperseded = "superseded"
	lostQueueFull  = "queue_full"
)

type report struct {
	robot      string
	isOdometry bool
	odometry   fleet.Odometry
	status     drive.Status
	// battery is nil unless that is what it reports.
	battery *fleet.Battery
}

// inbox is the bounded queue between the transport's callbacks and the loop.
// Robots repeat their status, so a report that does not fit is only a delay.
type inbox struct {
	wake    chan struct{}
	metrics *metrics.Metrics

	mutex   sync.Mutex
	reports []report
	// lastPose is the index in reports of each robot's latest odometry.
	lastPose            map[string]int
	oldest              time.Time
	superseded, dropped int
}

func newInbox(m *metrics.Metrics) *inbox {
	m.ReportsLost(lostSuperseded, 0)
	m.ReportsLost(lostQueueFull, 0)
	return &inbox{wake: make(chan struct{}, 1), metrics: m, lastPose: map[string]int{}}
}

func (in *inbox) addOdometry(robot string, odometry fleet.Odometry) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	if at, queued := in.lastPose[robot]; queued && supersedes(odometry, in.reports[at].odometry) {
		in.reports[at].odometry = odometry
		in.superseded++
	} else if in.push(report{robot: robot, isOdometry: true, odometry: odometry}) {
		in.lastPose[robot] = len(in.reports) - 1
	}
}

func (in *inbox) addStatus(robot string, status drive.Status) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.push(report{robot: robot, status: status})
}

func (in *inbox) addBattery(robot string, battery fleet.Battery) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.push(report{robot: robot, battery: &battery})
}

// supersedes reports whether the coordinator loses nothing by seeing only the later pose.
// A bad report must neither displace a good one nor go uncounted.
func supersedes(later, earlier fleet.Odometry) bool {
	return later.Frame == earlier.Frame && later.Stamp > earlier.Stamp && isFinite(later.Pose) && isFinite(earlier.Pose)
}

func isFinite(pose drive.Pose) bool {
	sum := pose.X + pose.Y + pose.Yaw
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (in *inbox) push(r report) (queued bool) {
	if len(in.reports) == inboxCapacity {
		in.dropped++
		return false
	}
	if len(in.reports) == 0 {
		in.oldest = time.Now()
		signal(in.wake)
	}
	in.reports = append(in.reports, r)
	return true
}

// swap returns the queued reports and when the oldest arrived, and goes on in the memory of spare.
func (in *inbox) swap(spare []report) (reports []report, oldest time.Time) {
	in.mutex.Lock()
	defer in.mutex.Unlock()
	reports, oldest = in.reports, in.oldest
	in.reports, in.oldest = spare[:0], time.Time{}
	clear(in.lastPose)
	if in.superseded+in.dropped > 0 {
		in.metrics.ReportsLost(lostSuperseded, in.superseded)
		in.metrics.ReportsLost(lostQueueFull, in.dropped)
		in.superseded, in.dropped = 0, 0
	}
	return reports, oldest
}

// signal wakes the reader of a channel with room for one, unless it is already due to wake.
func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
