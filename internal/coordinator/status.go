package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
)

// Status describes a request.
func (c *Coordinator) Status(ctx context.Context, id string) (client.Status, error) {
	page, err := c.read(ctx, id)
	if err != nil {
		return client.Status{}, err
	}
	return c.describe(page), nil
}

// describe also says what holds the request up.
func (c *Coordinator) describe(page *ledger.Page) client.Status {
	status := describe(page)
	if s := c.supervisor(page.ID); s != nil {
		status.Warning = cmp.Or(s.stuck(), status.Warning, c.roster.shortage(page))
	}
	return status
}

func describe(page *ledger.Page) client.Status {
	status := client.Status{
		ID: page.ID, State: page.State, Model: page.Model, N: page.N, Seed: page.Seed, Priority: page.Priority,
		Completed: page.Before(page.Folded), Available: page.Before(page.Folded),
		Plan: page.Plan, Error: page.Error, Created: page.Created, Ended: page.Ended,
	}
	if page.Outline != nil {
		status.Notes = page.Outline.Warnings
	}
	for _, count := range page.Reissued {
		status.Reissued += count
	}
	var longest uint64
	for number, job := range page.Jobs {
		if job.Summary != nil && number >= page.Folded {
			status.Completed += job.Summary.Steps.Count
		}
		if job.Blocked != "" {
			longest, status.Warning = math.MaxUint64, "paused until the store takes writes again: "+job.Blocked
		}
		if job.Stalled > longest {
			longest = job.Stalled
			status.Warning = fmt.Sprintf("no coalescence yet after %.3g steps; the request fails if a sample needs more than %.3g",
				float64(job.Stalled), float64(job.Limit))
		}
	}
	return status
}

// List describes every request, the newest first.
func (c *Coordinator) List(ctx context.Context) ([]client.Status, error) {
	ids, err := c.Store.IDs(ctx)
	if err != nil {
		return nil, storeError(err)
	}
	list := make([]client.Status, 0, len(ids))
	for _, id := range ids {
		page, err := ledger.Read(ctx, c.Store, id)
		if errors.Is(err, ledger.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, storeError(err)
		}
		list = append(list, c.describe(page))
	}
	slices.SortFunc(list, func(a, b client.Status) int { return b.Created.Compare(a.Created) })
	return list, nil
}

// Estimates returns the means of a request's statistics, over its unbroken prefix.
func (c *Coordinator) Estimates(ctx context.Context, id string) (client.Estimates, error) {
	page, err := c.read(ctx, id)
	if err != nil {
		return client.Estimates{}, err
	}
	estimates := client.Estimates{
		N: page.Steps.Count, Provisional: page.State != client.Done, Level: 0.95,
		MeanSteps: page.Steps.Mean, Stats: []client.Estimate{},
	}
	for i, m := range page.Moments {
		estimates.Observations = m.Count
		e := client.Estimate{Name: page.Outline.Stats[i], Mean: m.Mean}
		if m.Count > 1 {
			low, high := m.Interval(estimates.Level)
			e.Variance, e.StdErr, e.Low, e.High = new(m.Variance()), new(m.StdErr()), &low, &high
		}
		estimates.Stats = append(estimates.Stats, e)
	}
	return estimates, nil
}
