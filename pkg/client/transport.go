package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"
)

func call[T any](ctx context.Context, c *Client, method, path string, body []byte) (answer T, err error) {
	key := uuid.NewString() // It makes trying again safe.
	err = c.persist(ctx, func() (bool, error) {
		ctx, cancel := c.bound(ctx, len(body))
		defer cancel()
		response, err := c.send(ctx, method, path, body, key)
		if err != nil {
			return false, err
		}
		defer func() { _ = response.Body.Close() }()
		data, err := io.ReadAll(response.Body)
		if err != nil {
			return false, c.unreachable(ctx, err)
		}
		if err := json.Unmarshal(data, &answer); err != nil {
			return false, c.strange(err.Error())
		}
		return false, nil
	})
	return answer, err
}

// persist repeats try while the coordinator or its store is away, if it has been
// reached before. Try says whether it got further, which renews the patience.
func (c *Client) persist(ctx context.Context, try func() (progressed bool, err error)) error {
	var since time.Time
	for {
		progressed, err := try()
		problem, ok := errors.AsType[*Error](err)
		if !ok || problem.Status != http.StatusServiceUnavailable || !c.reached.Load() || ctx.Err() != nil {
			return err
		}
		if since.IsZero() || progressed {
			if since = time.Now(); c.waiting != nil {
				c.waiting(err)
			}
		}
		if time.Since(since) >= c.patience {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(min(50*time.Millisecond+time.Since(since)/4, time.Second)):
		}
	}
}

// bound limits a call that should be answered at once, after its body is sent.
func (c *Client) bound(ctx context.Context, bytes int) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, 15*time.Second+time.Duration(bytes>>16)*time.Second, c.unreachable(context.Background(), errors.New("it does not answer")))
}

// send returns a successful response, whose body the caller must close.
func (c *Client) send(ctx context.Context, method, path string, body []byte, key string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, strings.TrimSuffix(c.base.String(), "/")+"/v1/"+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Idempotency-Key", key)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.unreachable(ctx, err)
	}
	if response.StatusCode < http.StatusMultipleChoices {
		c.reached.Store(true)
		return response, nil
	}
	defer func() { _ = response.Body.Close() }()
	problem := new(Error)
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(problem) == nil && problem.Detail != "" {
		return nil, problem
	}
	if response.StatusCode >= http.StatusBadGateway { // from a proxy in front of it
		return nil, c.unreachable(ctx, errors.New(response.Status))
	}
	return nil, c.strange(response.Status)
}

func (c *Client) unreachable(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		err = quoting.Err
	}
	return &Error{
		Status: http.StatusServiceUnavailable,
		Detail: fmt.Sprintf("cannot reach the coordinator at %s: %v", c.base.Redacted(), err),
		Hint:   "check the address, and that a coordinator is running there",
	}
}

func (c *Client) strange(what string) error {
	return &Error{
		Status: http.StatusBadGateway,
		Detail: fmt.Sprintf("%s does not answer as a coordinator does: %s", c.base.Redacted(), what),
		Hint:   "check the address and the port",
	}
}
