package cli

import (
	"context"
	"errors"
	"time"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/queue"
	"github.com/coalesce/coalesce/pkg/store"
)

const connectWithin = 10 * time.Second

// OpenRedis opens the store that --redis names.
func OpenRedis(ctx context.Context, address string) (store.Store, error) {
	ctx, cancel := context.WithTimeout(ctx, connectWithin)
	defer cancel()
	s, err := store.OpenRedis(ctx, address)
	if errors.Is(err, store.ErrBadURL) {
		return nil, &models.InputError{Place: "--redis", Cause: err.Error(), Hint: "write it as redis://127.0.0.1:6379"}
	}
	return s, Hinted(err, "check --redis, and that Redis is running there")
}

// OpenNATS opens the queue that --nats names.
func OpenNATS(ctx context.Context, address string) (*queue.Queue, error) {
	ctx, cancel := context.WithTimeout(ctx, connectWithin)
	defer cancel()
	q, err := queue.Connect(ctx, address)
	return q, Hinted(err, "check --nats, and that NATS is running there with JetStream (nats-server -js)")
}
