package models

import (
	"bytes"
	"context"
	"fmt"
	"math"

	"github.com/coalesce/coalesce/pkg/estimate"
)

// Estimate summarises the samples that [Task.Sample] would draw. It also serves a
// request with a cutoff, and one with a budget, whose first and count are of streams.
func (t *Task) Estimate(ctx context.Context, plan Plan, first uint64, count int, watch func(steps, limit uint64)) (all estimate.Summary, err error) {
	if plan.Cutoff > 0 {
		watch = nil // No run goes on for long, or fails.
	}
	if plan.Streams == 0 {
		batch, err := t.draw(ctx, plan, first, count, watch)
		if err != nil {
			return all, err
		}
		return t.Summarise(batch)
	}
	err = t.withSampler(ctx, plan, func(sample blockSampler) error {
		for i := range uint64(count) {
			one, err := t.stream(ctx, plan, sample, first+i, watch)
			if err != nil {
				return err
			}
			all = all.Merge(one)
		}
		return nil
	})
	return all, err
}

// Summarise returns the summary of a batch of the task's samples, which must begin
// a tour if there are tours.
func (t *Task) Summarise(batch *Batch) (estimate.Summary, error) {
	n, length := batch.Len(), int(max(t.Shape().TourLength, 1))
	s := estimate.Summary{
		Steps:   estimate.Of(n, func(i int) float64 { return float64(batch.Steps[i]) }),
		Weights: estimate.Weights{Total: float64(n), Squares: float64(n/length*length*length + (n%length)*(n%length))},
	}
	for k, name := range t.Shape().Stats {
		at := batch.column(k)
		for i := range n {
			if !(math.Abs(at(i)) <= estimate.MaxValue) {
				return s, fmt.Errorf("the statistic %s is not finite, or is past %g", Quote(name), estimate.MaxValue)
			}
		}
		if length > 1 {
			means, within := tours(n, length, at)
			s.Moments, s.Within = append(s.Moments, means), append(s.Within, within)
		} else {
			s.Moments = append(s.Moments, estimate.Of(n, at))
		}
		if batch.upper != nil {
			s.Upper = append(s.Upper, estimate.Of(n, batch.upper.column(k)))
		} else {
			s.Histograms = append(s.Histograms, estimate.HistogramOf(n, at))
		}
	}
	for i := 0; batch.upper != nil && i < n; i++ {
		if !bytes.Equal(batch.Row(i), batch.upper.Row(i)) {
			s.Cut++
		}
	}
	if t.request.Marginals {
		s.Marginals = estimate.Frequencies{Weights: s.Weights, Counts: t.countEvents(batch)}
		if batch.upper != nil {
			s.Marginals.Counts = append(s.Marginals.Counts, t.countEvents(batch.upper)...)
		}
	}
	return s, nil
}

func (b *Batch) column(k int) func(i int) float64 {
	return func(i int) float64 { return b.stats[i*b.nStats+k] }
}

// tours takes each tour as one observation, since its samples depend on each other.
func tours(n, length int, at func(i int) float64) (means, within estimate.Moments) {
	for from := 0; from < n; from += length {
		mean, spread := estimate.Of(min(length, n-from), func(j int) float64 { return at(from + j) }).Split()
		means, within = means.Merge(mean), within.Merge(spread)
	}
	return means, within
}
