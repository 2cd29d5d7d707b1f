package slotting

import (
	"maps"
	"math"
	"slices"

	"crest/planner/warehouse"
)

// demand is the counts with their noise taken out.
type demand struct {
	total float64
	// weights has each shelf's expected share of the visits, and mix each station's.
	weights, mix []float64
	// leanings has the parts of a shelf's visits that go to certain stations. The rest follow mix.
	leanings [][]leaning
}

type leaning struct {
	station int
	part    float64
}

func newDemand(shelves []Shelf, stations []warehouse.Station, counts []Count) (*demand, error) {
	shelfOf, stationOf := map[string]int{}, map[string]int{"": none}
	for i, shelf := range shelves {
		shelfOf[shelf.Name] = i
	}
	for k, station := range stations {
		stationOf[station.Name] = k
	}
	d := &demand{mix: make([]float64, len(stations)), leanings: make([][]leaning, len(shelves))}
	totals, named, areWhole, anywhere := make([]float64, len(shelves)), make([]map[int]float64, len(shelves)), true, 0.0
	for _, count := range counts {
		s, isShelf := shelfOf[count.Shelf]
		k, isStation := stationOf[count.Station]
		if !isShelf || !isStation || count.Visits == 0 {
			continue
		}
		totals[s], d.total, areWhole = totals[s]+count.Visits, d.total+count.Visits, areWhole && count.Visits == math.Trunc(count.Visits)
		if k == none {
			anywhere += count.Visits
			continue
		}
		if named[s] == nil {
			named[s] = map[int]float64{}
		}
		named[s][k], d.mix[k] = named[s][k]+count.Visits, d.mix[k]+count.Visits
	}
	if d.total == 0 {
		return nil, badInput("no visit of these shelves to these stations has been counted")
	}
	// Fractions are rates, of which we cannot tell how many visits they rest on.
	d.weights = slices.Clone(totals)
	loyalty := 1.0
	if areWhole {
		d.weights, loyalty = expectedCounts(totals), loyaltyOf(named, d.mix)
	}
	for k := range d.mix {
		d.mix[k] += anywhere / float64(len(d.mix))
	}
	normalise(d.weights)
	normalise(d.mix)
	for s := range shelves {
		d.leanings[s] = leaningsOf(named[s], totals[s], loyalty)
	}
	return d, nil
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func normalise(values []float64) {
	total := sum(values)
	for i := range values {
		values[i] /= total
	}
}

// inOrder lists a shelf's counts by station, as the order of a map must not reach a sum.
func inOrder(named map[int]float64) (counts []leaning, total float64) {
	for _, k := range slices.Sorted(maps.Keys(named)) {
		counts, total = append(counts, leaning{k, named[k]}), total+named[k]
	}
	return counts, total
}

// leaningsOf trusts a shelf's own stations as far as the posterior mean of a Dirichlet distribution does.
func leaningsOf(named map[int]float64, total, loyalty float64) []leaning {
	if loyalty == 0 {
		return nil
	}
	leanings, n := inOrder(named)
	for i := range leanings {
		leanings[i].part *= n * loyalty / (1 - loyalty + n*loyalty) / total
	}
	return leanings
}

// loyaltyOf is 0 if shelves spread over the stations as chance would have it, and 1 if each keeps to one.
// It is the correlation that explains the excess of Pearson's statistic, less two standard deviations.
func loyaltyOf(named []map[int]float64, perStation []float64) float64 {
	all, freedom := sum(perStation), -1.0
	for _, visits := range perStation {
		freedom += min(visits, 1)
	}
	var statistic, shelves, repeats float64
	for _, visits := range named {
		counts, n := inOrder(visits)
		if n < 2 {
			continue
		}
		for _, count := range counts {
			statistic += count.part * count.part / (n * perStation[count.station] / all)
		}
		statistic, shelves, repeats = statistic-n, shelves+1, repeats+n-1
	}
	if freedom <= 0 || repeats == 0 {
		return 0
	}
	chance := (shelves - 1) * freedom
	return min(max((statistic-chance-2*math.Sqrt(2*chance))/(freedom*repeats), 0), 1)
}

// certainCount is a count whose noise, 5%, can be left in.
const certainCount = 400

// expectedCounts replaces each count by what a shelf with that count will get on average. The counts are taken as
// Poisson draws, from rates whose distribution is fitted to them all (Kiefer and Wolfowitz's estimate, by EM).
func expectedCounts(counts []float64) []float64 {
	var shelves [certainCount]float64
	for _, count := range counts {
		if count < certainCount {
			shelves[int(count)]++
		}
	}
	// The noise of a count's square root is about a half, whatever the count.
	var rates, prior []float64
	for root := 0.05; root*root < 1.2*certainCount; root += 0.1 {
		rates, prior = append(rates, root*root), append(prior, 1)
	}
	var likelihoods [certainCount][]float64
	for n := range shelves {
		logFactorial, _ := math.Lgamma(float64(n + 1))
		for i := 0; i < len(rates) && shelves[n] > 0; i++ {
			likelihoods[n] = append(likelihoods[n], math.Exp(float64(n)*math.Log(rates[i])-rates[i]-logFactorial))
		}
	}
	var means [certainCount]float64
	for range 300 {
		next := make([]float64, len(rates))
		for n, likelihood := range likelihoods {
			var evidence, moment float64
			for i, chance := range likelihood {
				evidence, moment = evidence+prior[i]*chance, moment+prior[i]*chance*rates[i]
			}
			for i, chance := range likelihood {
				next[i] += shelves[n] * prior[i] * chance / evidence
			}
			means[n] = moment / evidence
		}
		prior = next
	}
	expected := slices.Clone(counts)
	for i, count := range counts {
		if count < certainCount {
			expected[i] = means[int(count)]
		}
	}
	return expected
}
