package estimate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/coalesce/coalesce/pkg/estimate"
)

func of(xs []float64) estimate.Moments {
	return estimate.Of(len(xs), func(i int) float64 { return xs[i] })
}

func TestMergedPiecesMatchTheWhole(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	xs := make([]float64, 1000)
	for i := range xs {
		xs[i] = 1e9 + r.NormFloat64() // A sum of squares would lose all the spread.
	}
	var m estimate.Moments
	for rest := xs; len(rest) > 0; {
		n := min(r.IntN(50), len(rest))
		m, rest = m.Merge(of(rest[:n])), rest[n:]
	}
	mean, variance := stat.MeanVariance(xs, nil)
	if m.Count != 1000 || math.Abs(m.Mean-mean) > 1e-5 || math.Abs(m.Variance()-variance) > 1e-6 {
		t.Errorf("got %+v, want mean %v and variance %v", m, mean, variance)
	}
}

func TestIntervalsCover(t *testing.T) {
	const trials = 4000
	r := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{2, 5, 200} {
		covered := 0
		for range trials {
			xs := make([]float64, n)
			for i := range xs {
				xs[i] = r.NormFloat64()
			}
			if low, high := of(xs).Interval(0.95); low < 0 && 0 < high {
				covered++
			}
		}
		if share := float64(covered) / trials; math.Abs(share-0.95) > 4*math.Sqrt(0.95*0.05/trials) {
			t.Errorf("n = %d: %v of the intervals cover the mean", n, share)
		}
	}
	if _, high := (estimate.Moments{Count: 1e12, Squares: 1e24}).Interval(0.95); math.Abs(high-1.959964) > 1e-5 {
		t.Errorf("for a huge sample the interval reaches %v standard errors", high)
	}
}
