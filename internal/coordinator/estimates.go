package coordinator

import (
	"context"
	"encoding/json"
	"errors"
	"math"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/estimate"
	"github.com/coalesce/coalesce/pkg/models"
)

// EstimatesWith returns the estimates from a request's unbroken prefix.
func (c *Coordinator) EstimatesWith(ctx context.Context, id string, query client.Query) (client.Estimates, error) {
	level, err := query.CheckedLevel()
	if err != nil {
		return client.Estimates{}, err
	}
	page, err := c.read(ctx, id)
	if err != nil {
		return client.Estimates{}, err
	}
	var names []string
	var events []models.Event
	if page.Outline != nil {
		names = page.Outline.Stats
	}
	if page.HasMarginals && page.Folded > 0 && !query.NoMarginals {
		if events, err = c.events(ctx, page); errors.Is(err, ledger.ErrDamaged) {
			return client.Estimates{}, lostMarginals()
		} else if err != nil {
			return client.Estimates{}, storeError(err)
		}
	}
	estimates := Report(page.Summary, names, events, level)
	estimates.Provisional = page.State != client.Done
	return estimates, nil
}

// events reads the page's marginals, and returns what they are of.
func (c *Coordinator) events(ctx context.Context, page *ledger.Page) (events []models.Event, err error) {
	if page.Marginals, err = page.ReadMarginals(ctx, ledger.FoldedMarginals); err != nil {
		return nil, err
	}
	data, err := c.Store.Blob(ctx, page.ID, ledger.EventsBlob)
	if err == nil && (json.Unmarshal(data, &events) != nil || len(events) != len(page.Marginals.Counts)) {
		return nil, ledger.ErrDamaged
	}
	return events, err
}

// Report returns a summary's estimates, given what its statistics and marginals are of.
func Report(s estimate.Summary, names []string, events []models.Event, level float64) client.Estimates {
	estimates := client.Estimates{N: s.Steps.Count, Level: level, MeanSteps: s.Steps.Mean, Cut: s.Cut, Stats: []client.Estimate{}}
	for i, m := range s.Moments {
		e := describeStatistic(s, i, level)
		e.Name, estimates.Observations = names[i], m.Count
		estimates.Stats = append(estimates.Stats, e)
	}
	f, proportion := s.Marginals, s.Marginals.Proportions(level)
	for i, count := range f.Counts {
		m := client.Marginal{Event: events[i]}
		if m.P, m.Low, m.High = proportion(count); f.Upper != nil {
			least := m.P
			most, _, high := proportion(f.Upper[i])
			m.P, m.Least, m.Most, m.High = (least+most)/2, &least, &most, high
		}
		estimates.Marginals = append(estimates.Marginals, m)
	}
	return estimates
}

// finite leaves out what JSON cannot hold.
func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}

func describeStatistic(s estimate.Summary, i int, level float64) client.Estimate {
	m := s.Moments[i]
	low, high := m.Interval(level)
	if s.Upper != nil {
		_, high = s.Upper[i].Interval(level)
		return client.Estimate{Mean: (m.Mean + s.Upper[i].Mean) / 2, Least: &m.Mean, Most: &s.Upper[i].Mean, Low: finite(low), High: finite(high)}
	}
	e := client.Estimate{Mean: m.Mean, Low: finite(low), High: finite(high)}
	if m.Count > 1 {
		variance, low, high := s.Variance(i, level)
		if e.Variance, e.StdErr = &variance, new(m.StdErr()); finite(high) != nil {
			e.VarianceLow, e.VarianceHigh = &low, &high
		}
	}
	if s.Histograms == nil {
		return e
	}
	start, width, counts := s.Histograms[i].Bins()
	e.Whole = s.Histograms[i].Whole
	proportion := s.Weights.Proportions(level)
	for k, count := range counts {
		bin := client.Bin{From: start + float64(k)*width, To: start + float64(k+1)*width}
		bin.P, bin.Low, bin.High = proportion(count)
		e.Histogram = append(e.Histogram, bin)
	}
	return e
}
