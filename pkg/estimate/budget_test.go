package estimate_test

import (
	"math"
	"testing"

	"github.com/coalesce/coalesce/pkg/estimate"
)

// A fair coin takes 1 step for tails and 5 for heads. The expectation is summed
// over every stream, so there is no sampling error.
func TestABudgetedMeanIsExactlyUnbiased(t *testing.T) {
	var expect func(b estimate.Budget, kept, heads float64) float64
	expect = func(b estimate.Budget, kept, heads float64) (mean float64) {
		for head, steps := range []uint64{1, 5} {
			if next := b; next.Keep(steps) {
				mean += expect(next, kept+1, heads+float64(head)) / 2
			} else {
				mean += heads / kept / 2
			}
		}
		return mean
	}
	for steps := range uint64(25) {
		if mean := expect(estimate.Budget{Steps: steps}, 0, 0); !(math.Abs(mean-0.5) < 1e-12) {
			t.Errorf("under a budget of %d the mean is %v", steps, mean)
		}
	}
}
