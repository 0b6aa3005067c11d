package estimate

import (
	"math"
	"slices"
)

// Weights sums the weights of independent draws, and their squares. A sample has
// the weight 1, a tour its length, and a sample of a budgeted stream its share of it.
type Weights struct {
	Total   float64 `json:"total"`
	Squares float64 `json:"squares"`
}

// Merge returns the weights of both sets of draws together.
func (w Weights) Merge(o Weights) Weights { return Weights{w.Total + o.Total, w.Squares + o.Squares} }

// Proportion turns the weight of the draws in which an event occurred into its
// probability, with Wilson's score interval at a level.
//
// Unequal weights count as Kish's effective number of draws. A tour counts as one
// draw, which makes its intervals wider than they need be.
func (w Weights) Proportion(count, level float64) (p, low, high float64) {
	z := math.Sqrt2 * math.Erfinv(level)
	p, k := min(count/w.Total, 1), float64(z*z*(w.Squares/w.Total/w.Total))
	centre, reach := p+float64(k/2), math.Sqrt(k*(float64(p*(1-p))+float64(k/4)))
	return p, max(min((centre-reach)/(1+k), p), 0), min(max((centre+reach)/(1+k), p), 1)
}

// given returns the weights as they bear on one event, from the sums of the weights,
// and of their squares, where it occurred. Under a budget a slow value shortens its
// stream, and so weighs more than Kish's number supposes. Where an event has always
// or never occurred there is no telling how much, and a stream counts as one draw.
func (w Weights) given(count, squared float64) Weights {
	p := count / w.Total
	if p <= 0 || p >= 1 {
		return Weights{w.Total, w.Total}
	}
	variance := float64(squared*(1-p)*(1-p)) + float64(max(w.Squares-squared, 0)*p*p)
	return Weights{w.Total, min(variance/(p*(1-p)), w.Total)}
}

// Frequencies holds, for each of a list of events, the weight of the samples in
// which it occurred. The zero value is empty.
type Frequencies struct {
	Weights
	Counts []float64
	// Squared is nil unless there is a budget. It then sums the squares of those weights.
	Squared []float64
}

// Merge returns the frequencies in both sets of samples together.
func (f Frequencies) Merge(o Frequencies) Frequencies {
	add := func(x, y float64) float64 { return x + y }
	return Frequencies{f.Weights.Merge(o.Weights), mergeEach(f.Counts, o.Counts, add), mergeEach(f.Squared, o.Squared, add)}
}

// Probability returns that of event i, with an interval.
func (f Frequencies) Probability(i int, level float64) (p, low, high float64) {
	if f.Squared != nil {
		return f.given(f.Counts[i], f.Squared[i]).Proportion(f.Counts[i], level)
	}
	return f.Proportion(f.Counts[i], level)
}

// mergeEach returns a new list, as long as the longer of the two.
func mergeEach[T any](earlier, later []T, merge func(T, T) T) []T {
	both := append(slices.Clone(earlier), make([]T, max(len(later)-len(earlier), 0))...)
	for i := range later {
		both[i] = merge(both[i], later[i])
	}
	return both
}
