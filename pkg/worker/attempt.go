package worker

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"sync"
	"time"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/estimate"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/queue"
	"github.com/coalesce/coalesce/pkg/sampler"
	"github.com/coalesce/coalesce/pkg/store"
)

const (
	// checkEvery is how soon a cancelled request stops its jobs.
	checkEvery = 200 * time.Millisecond
	// beatEvery is how often a running job shows the coordinator that it lives.
	beatEvery = 4 * checkEvery
	// stalledAfter is how long a sample runs before the status says so.
	stalledAfter = 2 * time.Second
)

// errStore marks a failure that is no fault of the request.
var errStore = errors.New("the store failed")

// An outcome is what a job computed.
type outcome struct {
	plan    *models.Plan
	outline *ledger.Outline
	summary *ledger.Summary
	blobs   store.Values
}

// attempt runs a claimed job and records how it ended. Nothing of a job that
// does not finish is kept: its next attempt repeats it on the same randomness.
func (w *worker) attempt(ctx context.Context, name queue.Job, lease *ledger.Lease) {
	log := w.Log.With("request", name.Request, "job", name.Number, "attempt", name.Attempt)
	work, stop := context.WithTimeout(ctx, lease.Job.Timeout)
	defer stop()
	var progress progress
	var beating sync.WaitGroup
	beating.Go(func() {
		defer stop()
		keepAlive(work, lease, &progress)
	})
	result, err := w.compute(work, name, lease.Record, progress.watch)
	interruption := work.Err()
	stop()
	beating.Wait()

	job := &lease.Job
	switch job.Stalled, job.Limit = 0, 0; {
	case err == nil:
		job.Status, job.Plan, job.Outline, job.Summary = ledger.Done, result.plan, result.outline, result.summary
	case errors.Is(interruption, context.DeadlineExceeded):
		job.Status = ledger.TimedOut
	case interruption != nil || errors.Is(err, errStore):
		job.Status = ledger.HandedBack
	default:
		job.Status, job.Error = ledger.Failed, failure(err)
		log.Warn("job failed", "error", err)
	}
	for failing := false; ; failing = true {
		call, cancel := storeCall(ctx)
		err := lease.Save(call, result.blobs)
		if cancel(); err == nil || errors.Is(err, ledger.ErrGone) {
			log.Debug("job ended", "status", job.Status, "recorded", err == nil)
			w.Queue.Notify(name.Request)
			return
		}
		if !failing {
			log.Warn("cannot record the job; retrying", "error", err)
		}
		if !sleep(ctx, retryAfter) {
			return
		}
	}
}

// keepAlive returns when ctx ends or the job is gone.
func keepAlive(ctx context.Context, lease *ledger.Lease, progress *progress) {
	for lastBeat := time.Now(); sleep(ctx, checkEvery); {
		var err error
		if time.Since(lastBeat) < beatEvery {
			err = lease.Check(ctx)
		} else {
			lease.Job.Beat++
			lease.Job.Stalled, lease.Job.Limit = progress.stalled()
			err, lastBeat = lease.Save(ctx, nil), time.Now()
		}
		if errors.Is(err, ledger.ErrGone) {
			return
		}
	}
}

// progress follows the sample that a job is working on.
type progress struct {
	mu           sync.Mutex
	since        time.Time
	steps, limit uint64
}

func (p *progress) watch(steps, limit uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.steps == 0 {
		p.since = time.Now()
	}
	p.steps, p.limit = steps, limit
}

func (p *progress) stalled() (steps, limit uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.steps == 0 || time.Since(p.since) < stalledAfter {
		return 0, 0
	}
	return p.steps, p.limit
}

func (w *worker) compute(ctx context.Context, name queue.Job, record ledger.Record, watch func(steps, limit uint64)) (result outcome, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			w.Log.Error("a model panicked", "request", name.Request, "panic", fault, "stack", string(debug.Stack()))
			err = fmt.Errorf("the model %s panicked: %v", record.Model, fault)
		}
	}()
	task, release, err := w.tasks.get(name.Request, func() (*models.Task, error) { return w.load(ctx, name.Request) })
	if err != nil {
		return outcome{}, err
	}
	defer release()
	if name.Number == ledger.Pilot {
		plan, err := task.Pilot(ctx, watch)
		if result.plan = &plan; err == nil {
			result.outline, result.blobs, err = ledger.Describe(task)
		}
		return result, err
	}
	first := record.Before(name.Number)
	batch, err := task.Sample(ctx, *record.Plan, first, int(record.Before(name.Number+1)-first), watch)
	if err != nil {
		return outcome{}, err
	}
	if result.summary, err = summarise(batch, task.Shape()); err == nil && !record.StatsOnly {
		result.blobs = store.Values{ledger.SamplesBlob(name.Number): batch.Encode()}
	}
	return result, err
}

func (w *worker) load(ctx context.Context, id string) (*models.Task, error) {
	data, err := w.Store.Blob(ctx, id, ledger.RequestBlob)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errStore, err)
	}
	request, err := models.ParseRequest(data)
	if err != nil {
		return nil, err
	}
	return w.Models.Load(request)
}

// summarise takes a tour's mean as one observation, since its samples depend on
// each other. A job holds whole tours, but for the request's last.
func summarise(batch *models.Batch, shape models.Shape) (*ledger.Summary, error) {
	summary := &ledger.Summary{Steps: estimate.Of(batch.Len(), func(i int) float64 { return float64(batch.Steps[i]) })}
	for k, name := range shape.Stats {
		observe, length := func(i int) float64 { return batch.Stats(i)[k] }, int(max(shape.TourLength, 1))
		if single := observe; length > 1 {
			observe = func(tour int) float64 {
				return estimate.Of(min(length, batch.Len()-tour*length), func(j int) float64 { return single(tour*length + j) }).Mean
			}
		}
		m := estimate.Of((batch.Len()+length-1)/length, observe)
		// The bound leaves room for sums of squares over any n.
		if !(math.Abs(m.Mean) < 1e140 && m.Squares < 1e280) {
			return nil, fmt.Errorf("the statistic %s is not finite, or is past 1e140", models.Quote(name))
		}
		summary.Moments = append(summary.Moments, m)
	}
	return summary, nil
}

func failure(err error) *client.Error {
	problem := client.NewError(err)
	if _, ok := errors.AsType[*sampler.LimitError](err); ok {
		problem.Hint = "nothing inexact is returned; raise --max-steps (max_steps), or weaken the interaction so that the chain mixes"
	}
	if _, ok := errors.AsType[*models.ExhaustedError](err); ok {
		problem.Hint = "nothing inexact is returned; weaken the interaction, or use a smaller instance"
	}
	return problem
}
