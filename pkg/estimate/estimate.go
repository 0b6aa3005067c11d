// Package estimate turns independent samples into means with confidence
// intervals. Its summaries merge, so that they can be made where the samples are.
package estimate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Moments summarises observations of one statistic. The zero value is empty.
// The same operations in the same order give the same bits on any processor.
type Moments struct {
	Count uint64  `json:"count"`
	Mean  float64 `json:"mean"`
	// Squares is the sum of the squared deviations from the mean.
	Squares float64 `json:"squares"`
}

// Of returns the moments of at(0), ..., at(n-1).
func Of(n int, at func(i int) float64) Moments {
	if n == 0 {
		return Moments{}
	}
	// Summing about the first value makes the mean of a constant exact.
	origin, sum := at(0), 0.0
	for i := range n {
		sum += at(i) - origin
	}
	m := Moments{Count: uint64(n), Mean: origin + sum/float64(n)}
	for i := range n {
		d := at(i) - m.Mean
		m.Squares += float64(d * d)
	}
	return m
}

// Merge returns the moments of both sets of observations together.
func (m Moments) Merge(o Moments) Moments {
	if m.Count == 0 {
		return o
	}
	count, gap := m.Count+o.Count, o.Mean-m.Mean
	shift := float64(gap * (float64(o.Count) / float64(count)))
	return Moments{
		Count:   count,
		Mean:    m.Mean + shift,
		Squares: m.Squares + o.Squares + float64(gap*shift*float64(m.Count)),
	}
}

// Variance returns the unbiased sample variance. It needs two observations.
func (m Moments) Variance() float64 { return m.Squares / (float64(m.Count) - 1) }

// StdErr returns the standard error of the mean. It needs two observations.
func (m Moments) StdErr() float64 { return math.Sqrt(m.Variance() / float64(m.Count)) }

// Interval returns Student's confidence interval for the mean, at a level such
// as 0.95. With fewer than two observations it is the whole line.
func (m Moments) Interval(level float64) (low, high float64) {
	if m.Count < 2 {
		return math.Inf(-1), math.Inf(1)
	}
	// Past a million degrees of freedom the quantile changes only in its seventh digit.
	t := distuv.StudentsT{Sigma: 1, Nu: float64(min(m.Count-1, 1e6))}.Quantile((1 + level) / 2)
	reach := float64(t * m.StdErr())
	return m.Mean - reach, m.Mean + reach
}
