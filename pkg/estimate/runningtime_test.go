package estimate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/coalesce/coalesce/pkg/estimate"
)

// A sum of exponential times has the gamma law.
func TestOverrunsMatchTheGammaLaw(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	steps := make([]float64, 200_000)
	for i := range steps {
		steps[i] = 1000 * r.ExpFloat64()
	}
	fit := estimate.NewRunningTime(steps, 1)
	for _, n := range []uint64{1, 10, 1000} {
		for _, chance := range []float64{0.9, 0.5, 0.1, 0.03} {
			budget := distuv.Gamma{Alpha: float64(n), Beta: 0.001}.Quantile(1 - chance)
			if got := fit.Overrun(n, budget, 0); math.Abs(math.Log(got/chance)) > 0.5 {
				t.Errorf("n = %d: the chance is %v, want %v", n, got, chance)
			}
		}
	}
	// That is far past the pilot's longest run.
	if got, want := fit.Any(1000, 25_000), 1000*math.Exp(-25); math.Abs(math.Log(got/want)) > 0.5 {
		t.Errorf("the chance of a very long run is %v, want %v", got, want)
	}
	if stretched := estimate.NewRunningTime(steps, 0.63); stretched.Tail(25_000) < 1000*fit.Tail(25_000) {
		t.Errorf("a stretched tail has %v", stretched.Tail(25_000))
	}
}

func TestAPilotThatSawNoTailDoesNotDenyOne(t *testing.T) {
	fit := estimate.NewRunningTime([]float64{8, 8, 8, 8}, 1)
	if near, far := fit.Tail(9), fit.Tail(800); near < 0.05 || far > 1e-9 || fit.Tail(7) != 1 {
		t.Errorf("the tail is %v nearby and %v far off", near, far)
	}
}
