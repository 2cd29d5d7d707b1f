package lif

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"crest/node/internal/floormap"
)

const (
	// tolerance is how far a node may be from the centre of its cell, in metres.
	tolerance = 0.02
	// angleTolerance is in radians.
	angleTolerance = 0.03
	// leastFitted is in metres. Any nodes fit a pitch that is small enough, and no robot does.
	leastFitted = 0.5
	// mostTried bounds the pitches that are fitted.
	mostTried = 64
)

// lattice has the centres origin + step × (right + i × up), for whole numbers right and up.
type lattice struct{ origin, step complex128 }

func (g lattice) pitch() float64 { return cmplx.Abs(g.step) }

// nearest returns right + i × up of the centre that is nearest to a point, and its distance.
func (g lattice) nearest(point complex128) (index complex128, miss float64) {
	index = (point - g.origin) / g.step
	index = complex(math.Round(real(index)), math.Round(imag(index)))
	return index, cmplx.Abs(point - g.origin - g.step*index)
}

// slack is the tolerance, which a very small pitch lowers.
func (g lattice) slack() float64 { return min(tolerance, g.pitch()/10) }

// assess counts the points that lie on the lattice, and finds the largest distance among them.
func (g lattice) assess(points []complex128) (count int, worst float64) {
	for _, point := range points {
		if _, miss := g.nearest(point); miss <= g.slack() {
			count, worst = count+1, max(worst, miss)
		}
	}
	return count, worst
}

// fitLattice finds the coarsest lattice that holds all nodes, or else the one that holds most. Its pitch is the given one,
// or divides the length of the commonest edge. That edge sets the direction too, so a few bad ones do not.
func fitLattice(nodes []*node, edges []*edge, pitch float64) (best lattice) {
	typical := commonest(commonest(edges, (*edge).length, 2*tolerance), (*edge).yaw, angleTolerance)
	seed := typical[len(typical)/2]
	// Small numbers keep their precision, which those of a national grid would not.
	points := make([]complex128, len(nodes))
	for i, n := range nodes {
		points[i] = n.at - seed.from.at
	}
	slices.SortStableFunc(points, func(a, b complex128) int { return cmp.Compare(square(a), square(b)) })
	most := -1
	for _, tried := range pitches(seed.length(), pitch) {
		g := grow(lattice{step: cmplx.Rect(tried, seed.yaw())}, points, seed.length(), pitch)
		if count, _ := g.assess(points); count > most {
			best, most = g, count
		}
		if most == len(points) {
			break
		}
	}
	best = tidy(best, points)
	best.origin += seed.from.at
	return best
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func (e *edge) length() float64 { return cmplx.Abs(e.to.at - e.from.at) }

// yaw is the least turn of a grid along which the edge runs.
func (e *edge) yaw() float64 { return math.Remainder(cmplx.Phase(e.to.at-e.from.at), math.Pi/2) }

// commonest returns the most edges whose measures lie within a width, and of two such sets the lower.
func commonest(edges []*edge, measure func(*edge) float64, width float64) (most []*edge) {
	measures := make(map[*edge]float64, len(edges))
	for _, e := range edges {
		measures[e] = measure(e)
	}
	edges = slices.SortedStableFunc(slices.Values(edges), func(a, b *edge) int { return cmp.Compare(measures[a], measures[b]) })
	first := 0
	for last, e := range edges {
		for measures[e]-measures[edges[first]] > width {
			first++
		}
		if last+1-first > len(most) {
			most = edges[first : last+1]
		}
	}
	return most
}

// pitches lists those to try, the largest first.
func pitches(length, given float64) (list []float64) {
	if given != 0 || length < floormap.MinPitch {
		return []float64{cmp.Or(given, 1)}
	}
	for cells := math.Ceil(length / floormap.MaxPitch); len(list) == 0 || len(list) < mostTried && length/cells >= leastFitted-tolerance/2; cells++ {
		list = append(list, length/cells)
	}
	return list
}

// grow fits a lattice to points, from the nearest outwards. An angle that is known from one edge of that length
// would miss the far ones, so each point that fits betters it.
func grow(g lattice, points []complex128, reach, pitch float64) lattice {
	var fit leastSquares
	for _, point := range points {
		distance := cmplx.Abs(point)
		if index, miss := g.nearest(point); miss <= min(g.slack()*(1+2*distance/(reach+tolerance)), g.pitch()/4) {
			fit.add(index, point)
			g, reach = fit.solve(g, pitch), max(reach, distance)
		}
	}
	// That took in some points that only just miss. They must not pull the rest off.
	for _, factor := range []float64{2, 1} {
		fit = leastSquares{}
		for _, point := range points {
			if index, miss := g.nearest(point); miss <= factor*g.slack() {
				fit.add(index, point)
			}
		}
		g = fit.solve(g, pitch)
	}
	return g
}

// tidy rounds the pitch to a millimetre, and the turn to a hundredth of a degree, unless that fits worse.
func tidy(g lattice, points []complex128) lattice {
	const hundredth = math.Pi / 18000
	count, worst := g.assess(points)
	pitch, yaw := max(math.Round(g.pitch()*1000)/1000, floormap.MinPitch), cmplx.Phase(g.step)
	for _, yaw := range []float64{0, math.Round(yaw/hundredth) * hundredth, yaw} {
		rounded := lattice{step: cmplx.Rect(pitch, yaw)}
		for _, point := range points {
			if index, miss := g.nearest(point); miss <= g.slack() {
				rounded.origin += (point - rounded.step*index) / complex(float64(count), 0)
			}
		}
		if held, miss := rounded.assess(points); held >= count && miss <= 1.5*worst+1e-4 {
			return rounded
		}
	}
	return g
}

// leastSquares fits point = origin + step × index.
type leastSquares struct {
	count, squares            float64
	indexes, points, products complex128
}

func (s *leastSquares) add(index, point complex128) {
	s.count, s.squares = s.count+1, s.squares+square(index)
	s.indexes, s.points, s.products = s.indexes+index, s.points+point, s.products+cmplx.Conj(index)*point
}

// solve keeps of the old lattice what the points do not tell. A pitch other than 0 is fixed.
func (s *leastSquares) solve(old lattice, pitch float64) lattice {
	if s.count == 0 {
		return old
	}
	count, step := complex(s.count, 0), old.step
	if spread := s.squares - square(s.indexes)/s.count; spread > 0.25 {
		fitted, yaw := cmplx.Polar((s.products - cmplx.Conj(s.indexes)*s.points/count) / complex(spread, 0))
		step = cmplx.Rect(cmp.Or(pitch, min(max(fitted, floormap.MinPitch), floormap.MaxPitch)), yaw)
	}
	return lattice{(s.points - step*s.indexes) / count, step}
}
