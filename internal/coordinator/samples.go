package coordinator

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
)

// Samples sends a request's samples to sink in index order, following a running
// request until it ends.
func (c *Coordinator) Samples(ctx context.Context, id string, selection client.Selection, sink client.Sink) error {
	page, err := c.read(ctx, id)
	if err != nil {
		return err
	}
	header, err := c.header(ctx, page, selection)
	if err != nil {
		return err
	}
	if err := sink.Begin(header); err != nil {
		return err
	}
	for next, end := header.From, header.From+header.Count; next < end; {
		if next >= page.Before(page.Folded) {
			if page, err = c.await(ctx, page.ID, next); err != nil {
				return err
			}
		}
		job := int64(next / page.JobSize)
		batch, err := c.batch(ctx, page, header.Shape, job)
		if err != nil {
			return err
		}
		if err := sink.Write(batch.Slice(int(next-batch.First), batch.Len())); err != nil {
			return err
		}
		if next = page.Before(job + 1); page.Drained {
			if err := c.release(ctx, page.ID, job+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *Coordinator) header(ctx context.Context, page *ledger.Page, selection client.Selection) (client.Header, error) {
	header, end := client.Header{From: selection.From}, page.N
	if selection.Partial {
		end = page.Before(page.Folded)
	} else if err := describe(page).Err(); err != nil {
		refusal := *client.NewError(err)
		refusal.Status = http.StatusConflict
		return header, &refusal
	}
	switch {
	case page.StatsOnly:
		return header, &client.Error{
			Status: http.StatusConflict, Detail: "the request keeps its estimates and no samples",
			Hint: fmt.Sprintf("submit it again without stats_only, with seed %d, for the same samples", page.Seed),
		}
	case selection.From > end:
		return header, &models.InputError{
			Place: "from", Cause: fmt.Sprintf("%d is past the %d samples that there are", selection.From, end), Hint: "indices start at 0",
		}
	}
	header.Count, header.Partial = end-selection.From, end < page.N
	shape, err := c.Store.Blob(ctx, page.ID, ledger.ShapeBlob)
	if err == nil {
		err = json.Unmarshal(shape, &header.Shape)
	}
	if err != nil {
		return header, storeError(err)
	}
	return header, nil
}

// await returns the request once sample index and all before it are finished.
func (c *Coordinator) await(ctx context.Context, id string, index uint64) (*ledger.Page, error) {
	for {
		var looked <-chan struct{}
		if s := c.supervisor(id); s != nil {
			looked = s.nextLook()
		}
		page, err := c.read(ctx, id)
		if err != nil {
			return nil, err
		}
		if err := describe(page).Err(); err != nil || index < page.Before(page.Folded) {
			return page, err
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-looked:
		case <-time.After(lookEvery):
		}
	}
}

func (c *Coordinator) batch(ctx context.Context, page *ledger.Page, shape models.Shape, job int64) (*models.Batch, error) {
	data, err := c.Store.Blob(ctx, page.ID, ledger.SamplesBlob(job))
	if err != nil {
		return nil, storeError(err)
	}
	first, end := page.Before(job), page.Before(job+1)
	batch, err := models.DecodeBatch(shape, data)
	if err == nil && (batch.First != first || uint64(batch.Len()) != end-first) {
		err = models.ErrDamaged
	}
	if err != nil {
		return nil, &client.Error{
			Status: http.StatusInternalServerError, Detail: fmt.Sprintf("cannot read samples %d to %d: %v", first, end-1, err),
			Hint: fmt.Sprintf("submit the request again with seed %d, for the same samples", page.Seed),
		}
	}
	return batch, nil
}

// release frees the samples of the jobs below the given one, and lets
// production move on.
func (c *Coordinator) release(ctx context.Context, id string, below int64) error {
	for released := false; !released; {
		page, err := ledger.ReadRecord(ctx, c.Store, id)
		if err == nil {
			released, err = page.Release(ctx, below)
		}
		if err != nil {
			return storeError(err)
		}
	}
	c.wake(id)
	return nil
}
