package track

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestATrackStaysCloseToEverySample(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	track, all := New(Sample{}), []Sample{{}}
	var right, down float64
	for step := 1; step < 5000; step++ {
		if step%25 == 0 {
			right, down = float64(random.IntN(3)-1)/10, float64(random.IntN(3)-1)/10
		}
		last := all[len(all)-1]
		all = append(all, Sample{Time: float64(step) / 10, X: last.X + right + random.NormFloat64()/500, Y: last.Y + down})
		track.Add(all[step])
	}
	kept := track.Samples()
	if len(kept) > len(all)/10 {
		t.Errorf("%d of %d samples are kept", len(kept), len(all))
	}
	for _, s := range all {
		for kept[1].Time < s.Time {
			kept = kept[1:]
		}
		from, to := kept[0], kept[1]
		share := (s.Time - from.Time) / (to.Time - from.Time)
		if miss := max(math.Abs(from.X+(to.X-from.X)*share-s.X), math.Abs(from.Y+(to.Y-from.Y)*share-s.Y)); miss > Tolerance+1e-9 {
			t.Fatalf("at %g s the track is %g cells off", s.Time, miss)
		}
	}
}
