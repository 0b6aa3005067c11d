package coordinator

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/queue"
)

const (
	// lookEvery is how often a request is looked at when no worker reports.
	lookEvery = 500 * time.Millisecond
	// publishEvery is how often a job that nobody has taken is published again.
	publishEvery = 2 * time.Second
)

// A supervisor drives one request. All that it remembers can be lost at the
// cost of a delay.
type supervisor struct {
	*Coordinator
	id   string
	wake chan struct{}

	scheduler
	published map[queue.Job]time.Time

	mu     sync.Mutex
	looked chan struct{} // closed after the next look
}

func newSupervisor(c *Coordinator, id string) *supervisor {
	return &supervisor{Coordinator: c, id: id, wake: make(chan struct{}, 1), looked: make(chan struct{})}
}

// nextLook returns a channel that is closed when the request may have changed.
func (s *supervisor) nextLook() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.looked
}

// run returns when the request has no work left, and reports whether it still exists.
func (s *supervisor) run(ctx context.Context) (exists bool) {
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	for failing, wasOpen := false, false; ; {
		ended, err := s.look(ctx)
		s.mu.Lock()
		close(s.looked)
		s.looked = make(chan struct{})
		s.mu.Unlock()

		if deleted := errors.Is(err, ledger.ErrNotFound); ended || deleted {
			if wasOpen {
				_ = s.Queue.Withdraw(ctx, s.id) // Workers drop whatever this leaves.
			}
			return !deleted
		}
		if err != nil && !failing && ctx.Err() == nil {
			s.Log.Warn("cannot advance the request; retrying", "request", s.id, "error", err)
		}
		failing, wasOpen = err != nil, true
		select {
		case <-ctx.Done():
			return true
		case <-s.wake:
		case <-ticker.C:
		}
	}
}

func (s *supervisor) look(ctx context.Context) (ended bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	for {
		page, err := ledger.Read(ctx, s.Store, s.id)
		if err != nil {
			s.sightings = nil // Workers cannot beat while the store is away.
			return false, err
		}
		if !page.Open() {
			return true, nil
		}
		before, wasEnded := page.Steps, page.State.Ended()
		reissues := s.advance(page, time.Now())
		if saved, err := page.Save(ctx); err != nil {
			return false, err
		} else if !saved {
			continue
		}
		s.metrics.record(page, before, reissues)
		for _, r := range reissues {
			s.Log.Info("job reissued", "request", s.id, "job", r.job, "cause", r.cause)
		}
		if page.State.Ended() && !wasEnded {
			s.Log.Info("request ended", "request", s.id, "state", page.State)
		}
		return !page.Open(), s.publish(ctx, page)
	}
}

// publish makes the queue hold every job that the store says is waiting.
func (s *supervisor) publish(ctx context.Context, page *ledger.Page) error {
	before := s.published
	s.published = map[queue.Job]time.Time{}
	for _, number := range slices.Sorted(maps.Keys(page.Jobs)) {
		if page.Jobs[number].Status != ledger.Queued {
			continue
		}
		job, topic := queue.Job{Request: s.id, Number: number, Attempt: page.Jobs[number].Attempt}, queue.Topic{Model: page.Model}
		if s.published[job] = before[job]; time.Since(before[job]) < publishEvery {
			continue
		}
		if number != ledger.Pilot {
			topic.Version = page.Plan.Version
		}
		if err := s.Queue.Publish(ctx, topic, job); err != nil {
			return err
		}
		s.published[job] = time.Now()
	}
	return nil
}

// end closes a request. Workers stop when they find their jobs gone.
func end(page *ledger.Page, state client.State, now time.Time) {
	page.State, page.Ended = state, now.UTC()
	clear(page.Jobs)
}
