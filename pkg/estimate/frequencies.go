package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Weights sums the weights of independent draws, and their squares. A sample has
// the weight 1, a tour its length, and a sample of a budgeted stream its share of it.
type Weights struct {
	Total   float64 `json:"total"`
	Squares float64 `json:"squares"`
}

// Merge returns the weights of both sets of draws together.
func (w Weights) Merge(o Weights) Weights { return Weights{w.Total + o.Total, w.Squares + o.Squares} }

// Proportions returns what turns the weight of the draws in which an event
// occurred into its probability, with Wilson's score interval at a level.
//
// Unequal weights count as Kish's effective number of draws. A tour counts as one
// draw, which makes its intervals wider than they need be.
func (w Weights) Proportions(level float64) func(count float64) (p, low, high float64) {
	z := distuv.UnitNormal.Quantile((1 + level) / 2)
	k := float64(z * z * (w.Squares / w.Total / w.Total))
	return func(count float64) (p, low, high float64) {
		p = min(count/w.Total, 1)
		centre, reach := p+float64(k/2), math.Sqrt(k*(float64(p*(1-p))+float64(k/4)))
		return p, max(min((centre-reach)/(1+k), p), 0), min(max((centre+reach)/(1+k), p), 1)
	}
}

// Frequencies holds, for each of a list of events, the weight of the samples in
// which it occurred. The zero value is empty.
type Frequencies struct {
	Weights
	Counts []float64
	// Upper is nil unless runs were cut short. It then counts the samples in which
	// each event may have occurred, and Counts those in which it surely did.
	Upper []float64
}

// Merge returns the frequencies in both sets of samples together.
func (f Frequencies) Merge(o Frequencies) Frequencies {
	add := func(x, y float64) float64 { return x + y }
	return Frequencies{f.Weights.Merge(o.Weights), mergeEach(f.Counts, o.Counts, add), mergeEach(f.Upper, o.Upper, add)}
}

// mergeEach returns a new list, as long as the longer of the two.
func mergeEach[T any](earlier, later []T, merge func(T, T) T) []T {
	both := append(slices.Clone(earlier), make([]T, max(len(later)-len(earlier), 0))...)
	for i := range later {
		both[i] = merge(both[i], later[i])
	}
	return both
}
