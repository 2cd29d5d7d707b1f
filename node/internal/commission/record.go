package commission

import (
	"math"
	"slices"
	"sort"

	"crest/node/drive"
	"crest/node/internal/gauge"
)

// point is a value and the time at which it was measured.
type point struct{ t, value float64 }

// series is in the order of time.
type series []point

type period struct{ from, to float64 }

// record is all that the base has reported.
type record struct {
	// forward and sideways add up the pose's steps along and across the heading, so they are even on a curve too.
	forward, sideways series
	// yaw and turntable are not wrapped.
	yaw, turntable, lift series
	pose                 drive.Pose
}

// add takes what is new in a reading.
func (r *record) add(now float64, last, reading Reading) {
	if pose := reading.Pose; reading.Poses != last.Poses && reading.HasPose && gauge.Finite(pose.X+pose.Y+pose.Yaw) {
		if len(r.yaw) == 0 {
			r.pose = pose
		}
		t, step := now-reading.PoseAge.Seconds(), relative(r.pose, pose)
		r.forward.add(t, r.forward.last()+step.X)
		r.sideways.add(t, r.sideways.last()+step.Y)
		r.yaw.add(t, r.yaw.last()+step.Yaw)
		r.pose = pose
	}
	if reading.Joints != last.Joints && reading.HasLift && gauge.Finite(reading.LiftHeight+reading.Turntable) {
		t := now - reading.JointsAge.Seconds()
		r.lift.add(t, reading.LiftHeight)
		r.turntable.add(t, r.turntable.last()+wrap(reading.Turntable-r.turntable.last()))
	}
}

func (s *series) add(t, value float64) {
	if n := len(*s); n > 0 {
		t = max(t, (*s)[n-1].t)
	}
	*s = append(*s, point{t, value})
}

func (s series) last() float64 {
	if len(s) == 0 {
		return 0
	}
	return s[len(s)-1].value
}

func (s series) between(from, to float64) series {
	index := func(t float64) int { return sort.Search(len(s), func(i int) bool { return s[i].t >= t }) }
	return s[index(from):index(max(from, to))]
}

// latest is the last seconds of the series.
func (s series) latest(seconds float64) series {
	if len(s) == 0 {
		return nil
	}
	return s.between(s[len(s)-1].t-seconds, math.Inf(1))
}

// change is from the first value to the last.
func (s series) change() float64 {
	if len(s) == 0 {
		return 0
	}
	return s.last() - s[0].value
}

func (s series) mean() (sum float64) {
	for _, p := range s {
		sum += p.value
	}
	return sum / float64(max(len(s), 1))
}

// rates are the slopes from each point to the first that is at least lag later.
func (s series) rates(lag float64) (rates []float64) {
	j := 0
	for _, p := range s {
		for j < len(s) && s[j].t < p.t+lag {
			j++
		}
		if j < len(s) {
			rates = append(rates, (s[j].value-p.value)/(s[j].t-p.t))
		}
	}
	return rates
}

// rate is the slope of an even motion. A jump spoils only the few short slopes across it, and not their median.
func (s series) rate() float64 { return median(s.rates(0.4)) }

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// medianOf is the median of one figure of each item.
func medianOf[T any](items []T, figure func(T) float64) float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = figure(item)
	}
	return median(values)
}

// relative is pose as it is seen from origin.
func relative(origin, pose drive.Pose) drive.Pose {
	sin, cos := math.Sincos(origin.Yaw)
	dx, dy := pose.X-origin.X, pose.Y-origin.Y
	return drive.Pose{X: dx*cos + dy*sin, Y: dy*cos - dx*sin, Yaw: wrap(pose.Yaw - origin.Yaw)}
}

func wrap(angle float64) float64 { return math.Remainder(angle, 2*math.Pi) }
