// Package coordinator splits requests into jobs and reissues those that fail.
//
// It holds no state that matters. Each unfinished request has a supervisor,
// which reads the store, works out what should come next and writes that back on
// condition that nothing changed meanwhile. So a coordinator may die at any
// moment, and several may run at once.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/queue"
	"github.com/coalesce/coalesce/pkg/store"
)

// DefaultJobTimeout is the time given to the first attempt at a job.
const DefaultJobTimeout = time.Minute

// Config says what a coordinator serves, and from where.
type Config struct {
	Models models.Registry
	Queue  *queue.Queue
	Store  store.Store
	Log    *slog.Logger
	// JobTimeout defaults to DefaultJobTimeout.
	JobTimeout time.Duration
}

// A Coordinator is safe for concurrent use.
type Coordinator struct {
	Config
	metrics metrics
	roster  roster

	ctx  context.Context // of the supervisors
	stop func()
	wg   sync.WaitGroup

	mu          sync.Mutex
	supervisors map[string]*supervisor
}

// Start returns a running coordinator, which takes up the store's unfinished
// requests.
func Start(config Config) (*Coordinator, error) {
	config.JobTimeout = cmp.Or(config.JobTimeout, DefaultJobTimeout)
	c := &Coordinator{Config: config, metrics: newMetrics(), supervisors: map[string]*supervisor{}}
	stopListening, err := c.Queue.Listen(c.wake)
	if err != nil {
		return nil, err
	}
	c.roster.since = time.Now()
	stopHearing, err := c.Queue.HearWorkers(c.roster.hear)
	if err != nil {
		stopListening()
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	c.ctx, c.stop = ctx, func() { stopListening(); stopHearing(); cancel() }
	c.wg.Go(c.adopt)
	return c, nil
}

// Stop ends the coordinator's work. Its requests go on under the next one.
func (c *Coordinator) Stop() {
	c.mu.Lock()
	c.stop()
	c.mu.Unlock()
	c.wg.Wait()
}

// Ready reports whether the store and the queue can be reached.
func (c *Coordinator) Ready(ctx context.Context) error {
	return errors.Join(c.Store.Ping(ctx), c.Queue.Ping(ctx))
}

// adopt finds requests that were submitted before this coordinator, or to another.
func (c *Coordinator) adopt() {
	const every = 2 * time.Second
	for {
		ids, err := c.Store.IDs(c.ctx)
		if err != nil && c.ctx.Err() == nil {
			c.Log.Warn("cannot list the requests; retrying", "error", err)
		}
		if err == nil {
			c.keepOnly(ids)
		}
		for _, id := range ids {
			c.supervise(id)
		}
		select {
		case <-c.ctx.Done():
			return
		case <-time.After(every):
		}
	}
}

// supervise starts a request's supervisor, unless it has or had one.
func (c *Coordinator) supervise(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, known := c.supervisors[id]; known || c.ctx.Err() != nil {
		return
	}
	s := newSupervisor(c, id)
	c.supervisors[id] = s
	c.wg.Go(func() {
		exists := s.run(c.ctx)
		c.mu.Lock()
		defer c.mu.Unlock()
		// A nil entry saves reading an ended request again and again.
		if c.supervisors[id] = nil; !exists {
			delete(c.supervisors, id)
		}
	})
}

// keepOnly forgets ended requests that have been deleted.
func (c *Coordinator) keepOnly(ids []string) {
	listed := make(map[string]bool, len(ids))
	for _, id := range ids {
		listed[id] = true
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for id, s := range c.supervisors {
		if s == nil && !listed[id] {
			delete(c.supervisors, id)
		}
	}
}

func (c *Coordinator) supervisor(id string) *supervisor {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.supervisors[id]
}

// wake has a request looked at now.
func (c *Coordinator) wake(id string) {
	if s := c.supervisor(id); s != nil {
		select {
		case s.wake <- struct{}{}:
		default:
		}
	}
}

// revive supervises a request that may have been taken for ended: a deleted one
// whose id is used again, or one whose end the store has lost.
func (c *Coordinator) revive(id string) {
	c.mu.Lock()
	if c.supervisors[id] == nil {
		delete(c.supervisors, id)
	}
	c.mu.Unlock()
	c.supervise(id)
}
