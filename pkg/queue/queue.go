// Package queue hands out jobs over NATS JetStream.
//
// The queue is disposable. A message only names a job that the store describes,
// publishing one twice has no effect, and the coordinator keeps publishing jobs
// until they are taken; so NATS may lose everything at any time.
package queue

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	streamName  = "COALESCE_JOBS"
	jobPrefix   = "coalesce.jobs."
	eventPrefix = "coalesce.events."
)

// A Topic is a kind of job. A worker takes only the topics that it can serve.
type Topic struct {
	Model string
	// Version is that of the model's sampler, or zero for a pilot, which any
	// version may run.
	Version int
}

func (t Topic) token() string { return fmt.Sprintf("%s_v%d", t.Model, t.Version) }

// A Job names one attempt at one job of a request.
type Job struct {
	Request string // a UUID
	Number  int64
	Attempt int
}

// The subject is the whole message: the stream keeps one message a subject,
// which unlike a Nats-Msg-Id does not swallow a job that is sent again on purpose.
func subject(t Topic, j Job) string {
	return fmt.Sprintf("%s%s.%s.%d.%d", jobPrefix, t.token(), j.Request, j.Number, j.Attempt)
}

func parseSubject(subject string) (j Job, err error) {
	var topic string
	_, err = fmt.Sscan(strings.ReplaceAll(strings.TrimPrefix(subject, jobPrefix), ".", " "), &topic, &j.Request, &j.Number, &j.Attempt)
	return j, err
}

// A Queue is a connection to NATS. It is safe for concurrent use.
type Queue struct {
	conn *nats.Conn
	js   jetstream.JetStream
}

// Connect reaches NATS at a URL, or at several with commas between. Once
// connected, it tries for ever to get back a connection that it loses.
func Connect(ctx context.Context, url string, options ...nats.Option) (*Queue, error) {
	options = append([]nats.Option{
		nats.Name("coalesce"), nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond),
		nats.PingInterval(5 * time.Second), nats.ReconnectBufSize(-1),
	}, options...)
	conn, err := nats.Connect(url, options...)
	if err != nil {
		return nil, fmt.Errorf("cannot use NATS at %s: %w", redact(url), redactError(err))
	}
	q := &Queue{conn: conn}
	if q.js, err = jetstream.New(conn); err == nil {
		_, err = q.stream(ctx)
	}
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("cannot use JetStream at %s: %w", redact(url), err)
	}
	return q, nil
}

// stream creates the stream if NATS does not have it.
func (q *Queue) stream(ctx context.Context) (jetstream.Stream, error) {
	return q.js.CreateStream(ctx, jetstream.StreamConfig{
		Name: streamName, Subjects: []string{jobPrefix + ">"},
		Retention: jetstream.WorkQueuePolicy, Storage: jetstream.MemoryStorage,
		MaxMsgsPerSubject: 1, Discard: jetstream.DiscardNew, DiscardNewPerSubject: true,
	})
}

// Publish adds a job to the queue, unless it is there.
func (q *Queue) Publish(ctx context.Context, topic Topic, job Job) error {
	_, err := q.js.Publish(ctx, subject(topic, job), nil, jetstream.WithRetryAttempts(0))
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		if _, err = q.stream(ctx); err == nil {
			_, err = q.js.Publish(ctx, subject(topic, job), nil)
		}
	}
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok && strings.Contains(refusal.Description, "maximum messages per subject") {
		return nil
	}
	return err
}

// Withdraw removes a request's waiting jobs.
func (q *Queue) Withdraw(ctx context.Context, request string) error {
	stream, err := q.stream(ctx)
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSubject(jobPrefix+"*."+request+".>"))
}

// Notify tells coordinators that a request has changed in the store. It only
// saves them a wait, so it does not report failure.
func (q *Queue) Notify(request string) { _ = q.conn.Publish(eventPrefix+request, nil) }

// Listen calls changed after each [Queue.Notify], until stop is called.
func (q *Queue) Listen(changed func(request string)) (stop func(), err error) {
	return q.subscribe(eventPrefix+"*", "", func(m *nats.Msg) { changed(strings.TrimPrefix(m.Subject, eventPrefix)) })
}

// subscribe shares the messages within a group, if that is not empty.
func (q *Queue) subscribe(subject, group string, handle nats.MsgHandler) (stop func(), err error) {
	sub, err := q.conn.QueueSubscribe(subject, group, handle)
	return func() { _ = sub.Unsubscribe() }, err // It fails only if there is nothing to stop.
}

// Ping reports whether NATS can be reached.
func (q *Queue) Ping(ctx context.Context) error {
	_, err := q.stream(ctx)
	return err
}

// Close ends the connection, after sending what is buffered.
func (q *Queue) Close() { q.conn.Close() }
