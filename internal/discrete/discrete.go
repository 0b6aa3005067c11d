// Package discrete draws from finite distributions with 64-bit uniforms.
package discrete

import (
	"math"
	"slices"

	"github.com/coalesce/coalesce/internal/detmath"
)

// A Table splits the 64-bit numbers among outcomes, in order. Entry i is the
// last number of outcome i.
type Table []uint64

// Append appends the table of some positive weights. Each share is rounded on its
// own, and to at least one number, so a rare outcome beside a likely one is not
// lost; the likeliest takes up the difference.
func Append(t Table, weights []float64) Table {
	var total float64
	for _, w := range weights {
		total += w
	}
	start, likeliest, rest := len(t), slices.Index(weights, slices.Max(weights)), uint64(0)
	for i, w := range weights {
		if t = append(t, max(detmath.Threshold(w/total), 1)); i != likeliest {
			rest += t[start+i]
		}
	}
	t[start+likeliest] = -rest
	last := uint64(math.MaxUint64)
	for i := start; i < len(t); i++ {
		last += t[i]
		t[i] = last
	}
	return t
}

// Pick returns the outcome of u.
func (t Table) Pick(u uint64) int {
	if len(t) > 8 {
		i, _ := slices.BinarySearch(t, u)
		return i
	}
	i := 0
	for _, last := range t {
		if u > last {
			i++
		}
	}
	return i
}

// Range returns the first and the last number of outcome i.
func (t Table) Range(i int) (first, last uint64) {
	if i > 0 {
		first = t[i-1] + 1
	}
	return first, t[i]
}
