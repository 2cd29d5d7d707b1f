package commission

import (
	"cmp"
	"fmt"
	"math"

	"crest/node/internal/outline"
)

const (
	// noiseLag is how far apart two readings are compared. A filtered pose errs alike in those that are closer.
	noiseLag = 0.2
	// jumpWindow is how much of the pose is averaged on each side of a jump.
	jumpWindow = 0.6
	// leastJump is what an uneven speed can feign.
	leastJump = 0.005
)

// levelled is a period of even motion with that motion taken out.
func levelled(s series) series {
	rate, flat := s.rate(), make(series, len(s))
	for i, p := range s {
		flat[i] = point{p.t, p.value - rate*(p.t-s[0].t)}
	}
	return flat
}

// scatter is the standard deviation of levelled series, with their jumps left out.
func scatter(all ...series) float64 {
	var sizes []float64
	for _, s := range all {
		if len(s) < 2 {
			continue
		}
		lag := max(int(noiseLag*float64(len(s))/max(s[len(s)-1].t-s[0].t, noiseLag)), 1)
		for i := lag; i < len(s); i++ {
			sizes = append(sizes, math.Abs(s[i].value-s[i-lag].value))
		}
	}
	// For normal noise the median is 0.6745 deviations, and what lies within 2.5 of them has a deviation of 0.955.
	limit := 2.5 * median(sizes) / 0.6745
	var sum, n float64
	for _, size := range sizes {
		if size <= limit {
			sum, n = sum+size*size, n+1
		}
	}
	return math.Sqrt(sum/max(n, 1)/2) / 0.955
}

// largestJump is the greatest lasting step of a levelled position that its noise cannot explain, or 0.
func largestJump(x, y series, noise float64) (largest float64) {
	for _, p := range x {
		if p.t-jumpWindow < x[0].t || p.t+jumpWindow > x[len(x)-1].t {
			continue
		}
		step := func(s series) float64 {
			return s.between(p.t, p.t+jumpWindow).mean() - s.between(p.t-jumpWindow, p.t).mean()
		}
		before, after := len(x.between(p.t-jumpWindow, p.t)), len(x.between(p.t, p.t+jumpWindow))
		doubt := noise * math.Sqrt(1/float64(before)+1/float64(after))
		// The greatest of many estimates is too great by about their deviation.
		if size := math.Hypot(step(x), step(y)); size > max(6*doubt, leastJump) {
			largest = max(largest, size-doubt)
		}
	}
	return largest
}

// measurePose finds noise and jumps in the steady periods so far, and returns their length.
func (p *Procedure) measurePose() (seconds float64) {
	var positions, yaws []series
	for _, t := range p.steady {
		positions = append(positions, levelled(p.log.forward.between(t.from, t.to)), levelled(p.log.sideways.between(t.from, t.to)))
		yaws = append(yaws, levelled(p.log.yaw.between(t.from, t.to)))
		seconds += max(t.to-t.from, 0)
	}
	f := &p.found
	f.noise, f.yawNoise, f.jump = scatter(positions...), scatter(yaws...), 0
	for i := 0; i < len(positions); i += 2 {
		f.jump = max(f.jump, largestJump(positions[i], positions[i+1], f.noise))
	}
	return seconds
}

func (p *Procedure) judgePose() {
	seconds, f, hardware := p.measurePose(), &p.found, &p.report.Hardware
	sizes := outline.Sizes{Pitch: hardware.Pitch, Shelf: hardware.ShelfSize, Robot: hardware.RobotSize}
	sizes.Pitch = cmp.Or(sizes.Pitch, sizes.FittingPitch())
	room := sizes.Margin(true)
	advice := fmt.Sprintf("A loaded robot has %.0f mm of room in a cell of %.3g m. Improve the localisation, "+
		"or set pitch, shelf_size and robot_size if there is more.", 1000*room, sizes.Pitch)

	hardware.Tolerance = max(hardware.Tolerance, roundUp(min(3*f.noise, room), 1000))
	p.judge("pose noise", fmt.Sprintf("%.1f mm and %.1f mrad, as standard deviations", 1000*f.noise, 1000*f.yawNoise), 3*f.noise <= room, advice)
	result := fmt.Sprintf("none in %.0f s", seconds)
	if f.jump > 0 {
		result = fmt.Sprintf("%.0f mm, the largest in %.0f s", 1000*f.jump, seconds)
	}
	p.judge("pose jumps", result, f.jump <= room, advice)
}
