package coordinator

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

// keySpace turns idempotency keys into request ids.
var keySpace = uuid.MustParse("6f1d6c0e-52a4-4d0b-9a55-c0a1e5ce0001")

// Submit checks a request and starts it. A key, if not empty, makes a repeated
// submission return the first.
func (c *Coordinator) Submit(ctx context.Context, request models.Request, key string) (client.Status, error) {
	outline, shape, err := c.check(ctx, request)
	if err != nil {
		return client.Status{}, err
	}
	submitted, err := json.Marshal(request)
	if err != nil {
		return client.Status{}, err
	}
	if len(submitted)+len(`,"seed":9007199254740991`) > models.MaxRequestBytes {
		return client.Status{}, models.TooLarge("")
	}
	if request.Seed == nil {
		request.Seed = new(rand.Uint64N(1 << 53)) // Tools that read JSON as doubles keep these.
	}
	id, fingerprint := uuid.NewString(), sha256.Sum256(submitted)
	if key != "" {
		id = uuid.NewSHA1(keySpace, []byte(key)).String()
	}
	record := ledger.Record{
		Model: request.Model, N: request.N, Seed: *request.Seed, Outline: outline,
		StatsOnly: request.StatsOnly, Drained: request.Drain && !request.StatsOnly,
		Fingerprint: hex.EncodeToString(fingerprint[:]), Created: time.Now().UTC(),
		State: client.Queued, Timeout: c.JobTimeout,
	}
	created, err := ledger.Create(ctx, c.Store, id, record, request, shape)
	if err != nil {
		return client.Status{}, storeError(err)
	}
	page := &ledger.Page{ID: id, Record: record}
	if created {
		c.Log.Info("request submitted", "request", id, "model", request.Model, "n", request.N)
		c.revive(id)
	} else if page, err = c.read(ctx, id); err != nil {
		return client.Status{}, err
	} else if page.Fingerprint != record.Fingerprint {
		return client.Status{}, &client.Error{
			Status: http.StatusUnprocessableEntity, Place: "Idempotency-Key",
			Detail: "the key was used for another request", Hint: "use a new key for each distinct request",
		}
	}
	return describe(page), nil
}

func storeError(err error) error {
	return &client.Error{
		Status: http.StatusServiceUnavailable, Detail: "the store failed: " + err.Error(),
		Hint: "check that the store is running and has room, and try again",
	}
}

func notFound(id string) error {
	return &client.Error{Status: http.StatusNotFound, Detail: "no request has the id " + models.Quote(id), Hint: "`coalesce list` shows the requests"}
}

// read lets nothing but a UUID reach a key or a subject.
func (c *Coordinator) read(ctx context.Context, id string) (*ledger.Page, error) {
	parsed, err := uuid.Parse(id)
	if err != nil {
		return nil, notFound(id)
	}
	page, err := ledger.Read(ctx, c.Store, parsed.String())
	if errors.Is(err, ledger.ErrNotFound) {
		return nil, notFound(id)
	}
	if err != nil {
		return nil, storeError(err)
	}
	if page.Open() {
		c.revive(page.ID)
	}
	return page, nil
}

// Status describes a request.
func (c *Coordinator) Status(ctx context.Context, id string) (client.Status, error) {
	page, err := c.read(ctx, id)
	if err != nil {
		return client.Status{}, err
	}
	return c.describe(page), nil
}

// describe also says if no worker can serve the request.
func (c *Coordinator) describe(page *ledger.Page) client.Status {
	status := describe(page)
	status.Warning = cmp.Or(status.Warning, c.roster.shortage(page))
	return status
}

func describe(page *ledger.Page) client.Status {
	status := client.Status{
		ID: page.ID, State: page.State, Model: page.Model, N: page.N, Seed: page.Seed,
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

// Cancel stops a request. One that has ended stays as it is.
func (c *Coordinator) Cancel(ctx context.Context, id string) (client.Status, error) {
	for {
		page, err := c.read(ctx, id)
		if err != nil {
			return client.Status{}, err
		}
		if page.State.Ended() {
			return describe(page), nil
		}
		end(page, client.Cancelled, time.Now())
		if saved, err := page.Save(ctx); err != nil {
			return client.Status{}, storeError(err)
		} else if saved {
			c.Log.Info("request cancelled", "request", page.ID)
			c.wake(page.ID)
			return describe(page), nil
		}
	}
}

// Delete stops a request and removes it.
func (c *Coordinator) Delete(ctx context.Context, id string) error {
	page, err := c.read(ctx, id)
	if err != nil {
		return err
	}
	if err := c.Store.Delete(ctx, page.ID); err != nil {
		return storeError(err)
	}
	c.Log.Info("request deleted", "request", page.ID)
	c.wake(page.ID)
	return nil
}
