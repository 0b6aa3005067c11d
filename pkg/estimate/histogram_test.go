package estimate_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/coalesce/coalesce/pkg/estimate"
)

func histogramOf(xs []float64) estimate.Histogram {
	return estimate.HistogramOf(len(xs), func(i int) float64 { return xs[i] })
}

func TestAHistogramDoesNotDependOnItsPieces(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 500 {
		scale, centre, whole := math.Pow(10, float64(r.IntN(60)-30)), float64(r.IntN(3)-1)*math.Pow(10, float64(r.IntN(20))), r.IntN(2) == 0
		xs := make([]float64, 1+r.IntN(200))
		for i := range xs {
			if xs[i] = centre + scale*r.NormFloat64(); whole {
				xs[i] = math.Round(xs[i])
			}
		}
		var merged estimate.Histogram
		for rest := xs; len(rest) > 0; {
			n := min(r.IntN(5)*r.IntN(9), len(rest))
			merged, rest = histogramOf(rest[:n]).Merge(merged), rest[n:]
		}
		if direct := histogramOf(xs); !reflect.DeepEqual(merged, direct) {
			t.Fatalf("merged %+v\ndirect %+v", merged, direct)
		}
		start, width, bins := merged.Bins(estimate.Weights{})
		counts := bins.Counts
		if len(counts) > estimate.MaxBins || whole && width < 1 {
			t.Fatalf("%d bins of width %v", len(counts), width)
		}
		for i, got := range counts {
			want := 0.0
			for _, x := range xs {
				if start+float64(i)*width <= x && x < start+float64(i+1)*width {
					want++
				}
			}
			if got != want {
				t.Fatalf("bin %d from %v by %v has %v, want %v", i, start, width, got, want)
			}
		}
	}
}

func TestProportionsAreWilsons(t *testing.T) {
	// The ends are the roots of (k/n - p)^2 = z^2 p (1 - p) / n.
	for _, k := range []float64{0, 1, 20, 50} {
		p, low, high := estimate.Weights{Total: 50, Squares: 50}.Proportion(k, 0.95)
		for _, end := range []float64{low, high} {
			if p != k/50 || low >= high || math.Abs((p-end)*(p-end)-1.959964*1.959964*end*(1-end)/50) > 1e-7 {
				t.Errorf("%v of 50: %v, from %v to %v", k, p, low, high)
			}
		}
	}
}
