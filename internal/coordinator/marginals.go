package coordinator

import (
	"context"
	"errors"
	"net/http"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
)

// loadMarginals completes the summaries that the next fold will merge. If another
// coordinator has folded them meanwhile, what it marks as damaged is never saved.
func loadMarginals(ctx context.Context, page *ledger.Page) error {
	for number := page.Folded; page.HasMarginals; number++ {
		job := page.Jobs[number]
		if job == nil || job.Status != ledger.Done {
			break
		}
		var err error
		if number == page.Folded && number > 0 {
			if page.Marginals, err = page.ReadMarginals(ctx, ledger.FoldedMarginals); errors.Is(err, ledger.ErrDamaged) {
				job.Status, job.Error = ledger.Failed, lostMarginals()
				return nil
			}
		}
		if err == nil {
			job.Summary.Marginals, err = page.ReadMarginals(ctx, ledger.JobMarginals(number))
		}
		if errors.Is(err, ledger.ErrDamaged) {
			job.Status = ledger.Damaged
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// storeMarginals has the next save write those of the jobs folded since the given one.
func storeMarginals(page *ledger.Page, since int64) {
	if !page.HasMarginals || page.Folded == since {
		return
	}
	for number := since; number < page.Folded; number++ {
		page.Stage(ledger.JobMarginals(number), nil)
	}
	if page.Stage(ledger.FoldedMarginals, ledger.EncodeMarginals(page.Marginals)); page.Whole != nil {
		page.Stage(ledger.WholeMarginals, ledger.EncodeMarginals(page.Whole.Marginals))
	}
}

func lostMarginals() *client.Error {
	return &client.Error{
		Status: http.StatusInternalServerError, Detail: ledger.ErrDamaged.Error(),
		Hint: "submit the request again with the same seed, and check that Redis evicts nothing",
	}
}
