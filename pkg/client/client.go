// Package client calls a Coalesce coordinator over HTTP.
//
//	c, err := client.New("http://127.0.0.1:8080")
//	status, err := c.Submit(ctx, models.Request{Model: "ising", Params: params, N: 1000})
//	err = c.Samples(ctx, status.ID, client.Selection{}, sink)
//
// Errors that the coordinator reports are of type [*Error].
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/coalesce/coalesce/pkg/models"
)

// A Client is safe for concurrent use.
type Client struct {
	base *url.URL
	http *http.Client
}

// New returns a client of the coordinator at a URL, or at host:port.
func New(server string) (*Client, error) {
	if !strings.Contains(server, "://") {
		server = "http://" + server
	}
	base, err := url.Parse(server)
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" {
		return nil, &models.InputError{Place: "server", Cause: "not an HTTP address", Hint: "write it as http://127.0.0.1:8080"}
	}
	return &Client{base: base, http: &http.Client{Transport: &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: 5 * time.Second}).DialContext,
		TLSHandshakeTimeout: 5 * time.Second,
		IdleConnTimeout:     time.Minute,
	}}}, nil
}

// Close drops the client's idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// Submit starts a request. If it has no seed, the status says which was drawn.
func (c *Client) Submit(ctx context.Context, request models.Request) (Status, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return Status{}, err
	}
	return call[Status](ctx, c, http.MethodPost, "requests", body)
}

// Status describes a request.
func (c *Client) Status(ctx context.Context, id string) (Status, error) {
	return call[Status](ctx, c, http.MethodGet, requestPath(id, ""), nil)
}

// Estimates returns the means of a request's statistics so far.
func (c *Client) Estimates(ctx context.Context, id string) (Estimates, error) {
	return call[Estimates](ctx, c, http.MethodGet, requestPath(id, "/estimates"), nil)
}

// Cancel stops a request. One that has ended stays as it is.
func (c *Client) Cancel(ctx context.Context, id string) (Status, error) {
	return call[Status](ctx, c, http.MethodPost, requestPath(id, "/cancel"), nil)
}

// Delete stops a request and removes it, with its samples.
func (c *Client) Delete(ctx context.Context, id string) error {
	ctx, cancel := c.bound(ctx, 0)
	defer cancel()
	response, err := c.send(ctx, http.MethodDelete, requestPath(id, ""), nil)
	if err != nil {
		return err
	}
	return response.Body.Close()
}

// RequestList is the answer to GET /v1/requests.
type RequestList struct {
	Requests []Status `json:"requests"`
}

// List describes every request, the newest first.
func (c *Client) List(ctx context.Context) ([]Status, error) {
	list, err := call[RequestList](ctx, c, http.MethodGet, "requests", nil)
	return list.Requests, err
}

// WorkerList is the answer to GET /v1/workers.
type WorkerList struct {
	Workers []Worker `json:"workers"`
}

// ModelList is the answer to GET /v1/models.
type ModelList struct {
	Models []models.Model `json:"models"`
}

// Models describes the models that the coordinator accepts. They cannot be loaded.
func (c *Client) Models(ctx context.Context) (models.Registry, error) {
	list, err := call[ModelList](ctx, c, http.MethodGet, "models", nil)
	return list.Models, err
}

func requestPath(id, rest string) string {
	if id == "" {
		id = "-" // Otherwise it would name another route.
	}
	return "requests/" + strings.ReplaceAll(url.PathEscape(id), ".", "%2E") + rest
}

func call[T any](ctx context.Context, c *Client, method, path string, body []byte) (answer T, err error) {
	ctx, cancel := c.bound(ctx, len(body))
	defer cancel()
	response, err := c.send(ctx, method, path, body)
	if err != nil {
		return answer, err
	}
	defer func() { _ = response.Body.Close() }()
	if err := json.NewDecoder(response.Body).Decode(&answer); err != nil {
		return answer, c.strange(err.Error())
	}
	return answer, nil
}

// bound limits a call that should be answered at once, after its body is sent.
func (c *Client) bound(ctx context.Context, bytes int) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, 15*time.Second+time.Duration(bytes>>16)*time.Second, c.unreachable(context.Background(), errors.New("it does not answer")))
}

// send returns a successful response, whose body the caller must close.
func (c *Client) send(ctx context.Context, method, path string, body []byte) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, strings.TrimSuffix(c.base.String(), "/")+"/v1/"+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Idempotency-Key", uuid.NewString()) // With this, net/http may safely send it again.
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.unreachable(ctx, err)
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response, nil
	}
	defer func() { _ = response.Body.Close() }()
	problem := new(Error)
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(problem) != nil || problem.Detail == "" {
		return nil, c.strange(response.Status)
	}
	return nil, problem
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
