package estimate_test

import (
	"fmt"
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

func TestHigherMomentsMerge(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	xs := make([]float64, 500)
	for i := range xs {
		xs[i] = r.ExpFloat64() + float64(i/100) // The pieces' means differ.
	}
	m := of(xs[:7]).Merge(of(xs[7:300])).Merge(estimate.Moments{}).Merge(of(xs[300:]))
	for power, got := range map[float64]float64{3: m.Cubes, 4: m.Fourths} {
		if want := 500 * stat.Moment(power, xs, nil); math.Abs(got/want-1) > 1e-10 {
			t.Errorf("power %v: got %v, want %v", power, got, want)
		}
	}
}

func TestVarianceIntervalsCoverWithoutNormality(t *testing.T) {
	const trials, n = 2000, 1000
	r := rand.New(rand.NewPCG(4, 4))
	for name, draw := range map[string]func() float64{
		"normal": r.NormFloat64, "exponential": r.ExpFloat64, "uniform": func() float64 { return math.Sqrt(12) * r.Float64() },
	} {
		covered, xs := 0.0, make([]float64, n)
		for range trials {
			for i := range xs {
				xs[i] = draw()
			}
			if low, high := of(xs).VarianceInterval(0.95); low < 1 && 1 < high {
				covered++
			}
		}
		if share := covered / trials; math.Abs(share-0.95) > 4*math.Sqrt(0.95*0.05/trials) {
			t.Errorf("%s: %v of the intervals cover the variance", name, share)
		}
	}
}

func ExampleMoments() {
	here, there := []float64{2, 4, 4, 4}, []float64{5, 5, 7, 9}
	m := estimate.Of(4, func(i int) float64 { return here[i] }).Merge(estimate.Of(4, func(i int) float64 { return there[i] }))
	low, high := m.Interval(0.95)
	fmt.Printf("%.2f, from %.2f to %.2f\n", m.Mean, low, high)
	// Output: 5.00, from 3.21 to 6.79
}
