// Package estimate turns independent samples into means, variances, histograms
// and marginals, with confidence intervals.
//
//	m := estimate.Of(len(xs), func(i int) float64 { return xs[i] })
//	low, high := m.Interval(0.95)
//
// Its summaries merge, so that they can be made where the samples are. The same
// merges in the same order give the same bits on any processor.
package estimate
