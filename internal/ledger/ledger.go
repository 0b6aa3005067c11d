// Package ledger is what the coordinator and the workers keep in the store about
// a request. docs/formats.md sets out the fields.
package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/estimate"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/store"
)

// Format is the version of a request's fields and blobs.
const Format = 1

// Pilot is the number of the job that makes the plan. Sampling jobs count from 0.
const Pilot = -1

// The names of fields and blobs.
const (
	recordField   = "record"
	releasedField = "released"
	jobPrefix     = "job:"

	RequestBlob = "request"
	ShapeBlob   = "shape"
)

func jobField(number int64) string { return jobPrefix + strconv.FormatInt(number, 10) }

// SamplesBlob names the blob that holds a job's samples.
func SamplesBlob(number int64) string { return "samples:" + strconv.FormatInt(number, 10) }

// A Record is a request's progress. Only coordinators write it.
type Record struct {
	Format      int       `json:"format"`
	Model       string    `json:"model"`
	N           uint64    `json:"n"`
	Seed        uint64    `json:"seed"`
	StatsOnly   bool      `json:"stats_only,omitempty"`
	Drained     bool      `json:"drained,omitempty"` // whether production waits for a reader
	Fingerprint string    `json:"fingerprint"`       // of the request as it was submitted
	Created     time.Time `json:"created"`

	// Outline is known from the start if the coordinator has the model, and
	// otherwise once the pilot is done.
	Outline *Outline `json:"outline,omitempty"`

	State client.State  `json:"state"`
	Ended time.Time     `json:"ended,omitzero"`
	Error *client.Error `json:"error,omitempty"`

	Plan    *models.Plan  `json:"plan,omitempty"`
	JobSize uint64        `json:"job_size,omitempty"`
	Timeout time.Duration `json:"timeout"` // for a job's first attempt
	// Jobs below Issued have been created. Those below Folded are done, and are
	// summed up in the summary; they have a field only while they are redone.
	Issued  int64 `json:"issued"`
	Folded  int64 `json:"folded"`
	Summary `json:"summary"`
	// Reissued counts attempts that were given up, by cause.
	Reissued map[Status]uint64 `json:"reissued,omitempty"`
}

// An Outline is what a coordinator needs of a model's instance.
type Outline struct {
	Stats    []string `json:"stats"`
	RowBytes int      `json:"row_bytes"`
	Warnings []string `json:"warnings,omitempty"`
}

// Describe returns a task's outline, and its shape as a blob.
func Describe(task *models.Task) (*Outline, store.Values, error) {
	shape, blobs := task.Shape(), store.Values{}
	return &Outline{Stats: shape.Stats, RowBytes: shape.RowBytes(), Warnings: task.Warnings()}, blobs, put(blobs, ShapeBlob, &shape)
}

// Count adds one to the reissues.
func (r *Record) Count(cause Status) {
	if r.Reissued == nil {
		r.Reissued = map[Status]uint64{}
	}
	r.Reissued[cause]++
}

// Jobs returns the number of sampling jobs. The record must have a plan.
func (r *Record) Jobs() int64 { return int64((r.N + r.JobSize - 1) / r.JobSize) }

// Before returns the number of samples in the jobs below the given one.
func (r *Record) Before(job int64) uint64 { return min(uint64(job)*r.JobSize, r.N) }

// A Summary holds the moments of some samples.
type Summary struct {
	Steps   estimate.Moments   `json:"steps"`
	Moments []estimate.Moments `json:"moments"` // one for each statistic; a tour counts once
}

// Merge adds later samples to the summary.
func (s *Summary) Merge(later *Summary) {
	s.Steps = s.Steps.Merge(later.Steps)
	s.Moments = append(s.Moments, make([]estimate.Moments, max(len(later.Moments)-len(s.Moments), 0))...)
	for i, m := range later.Moments {
		s.Moments[i] = s.Moments[i].Merge(m)
	}
}

// Status is where an attempt at a job stands.
type Status string

// A worker takes a job from Queued to Running and on to one of the next four.
// The coordinator finds that it is Lost, and queues the next attempt.
const (
	Queued     Status = "queued"
	Running    Status = "running"
	Done       Status = "done"
	Failed     Status = "failed"
	TimedOut   Status = "timed-out"
	HandedBack Status = "handed-back"
	Lost       Status = "lost"
	// Damaged is no status, but counts among the causes of reissues.
	Damaged Status = "damaged"
)

// A Job is the latest attempt at a pilot or at a range of samples.
type Job struct {
	Attempt int           `json:"attempt"`
	Timeout time.Duration `json:"timeout"`
	Status  Status        `json:"status"`

	// Holder is unique to the claim, and Beat rises while the holder lives.
	Holder string `json:"holder,omitempty"`
	Beat   int    `json:"beat,omitempty"`
	// Stalled is the steps so far, and Limit the most, of a long sample.
	Stalled uint64 `json:"stalled,omitempty"`
	Limit   uint64 `json:"limit,omitempty"`

	Plan    *models.Plan  `json:"plan,omitempty"`
	Outline *Outline      `json:"outline,omitempty"`
	Summary *Summary      `json:"summary,omitempty"`
	Error   *client.Error `json:"error,omitempty"`
}

// ErrNotFound reports a request that is not in the store.
var ErrNotFound = errors.New("no such request")

// A Page is a request as it was read at one instant. Change its Record and Jobs,
// and then [Page.Save] it.
type Page struct {
	ID string
	Record
	Jobs map[int64]*Job
	// Released is the number of jobs whose samples a draining reader has freed.
	Released int64

	store store.Store
	read  store.Values
}

// Create stores a new request, and reports false if the id is taken. Shape comes
// from [Describe], or is nil.
func Create(ctx context.Context, s store.Store, id string, record Record, request models.Request, shape store.Values) (bool, error) {
	record.Format = Format
	fields, blobs := store.Values{}, store.Values{ShapeBlob: shape[ShapeBlob]}
	err := errors.Join(
		put(fields, recordField, &record), put(fields, jobField(Pilot), &Job{Timeout: record.Timeout, Status: Queued}),
		put(blobs, RequestBlob, &request),
	)
	if err != nil {
		return false, err
	}
	return s.Create(ctx, id, fields, blobs)
}

func put[T any](values store.Values, name string, v *T) (err error) {
	values[name], err = json.Marshal(v)
	return err
}

// Read returns a request with all its jobs.
func Read(ctx context.Context, s store.Store, id string) (*Page, error) { return read(ctx, s, id) }

// ReadRecord returns a request without its jobs.
func ReadRecord(ctx context.Context, s store.Store, id string) (*Page, error) {
	return read(ctx, s, id, recordField, releasedField)
}

func read(ctx context.Context, s store.Store, id string, names ...string) (*Page, error) {
	values, err := s.Fields(ctx, id, names...)
	if err != nil {
		return nil, err
	}
	if values[recordField] == nil {
		return nil, ErrNotFound
	}
	p := &Page{ID: id, Jobs: map[int64]*Job{}, store: s, read: values}
	if err = json.Unmarshal(values[recordField], &p.Record); p.Format > Format {
		return nil, fmt.Errorf("request %s has format %d, which needs a newer Coalesce", id, p.Format)
	}
	for name, value := range values {
		if digits, ok := strings.CutPrefix(name, jobPrefix); ok {
			job := new(Job)
			number, parseErr := strconv.ParseInt(digits, 10, 64)
			p.Jobs[number], err = job, errors.Join(err, parseErr, json.Unmarshal(value, job))
		} else if name == releasedField {
			err = errors.Join(err, json.Unmarshal(value, &p.Released))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("request %s is damaged in the store: %w", id, err)
	}
	return p, nil
}

// Open reports whether there is work to do. A request that has ended has some
// while samples that were freed or damaged are being drawn again.
func (p *Page) Open() bool {
	for _, job := range p.Jobs {
		if job.Status != Failed {
			return true
		}
	}
	return !p.State.Ended()
}

// Save writes what has changed in the record and the jobs. It reports false, and
// writes nothing, if anyone else has changed any of that since it was read.
func (p *Page) Save(ctx context.Context) (bool, error) {
	now := store.Values{}
	err := put(now, recordField, &p.Record)
	for number, job := range p.Jobs {
		err = errors.Join(err, put(now, jobField(number), job))
	}
	if err != nil {
		return false, err
	}
	for name := range p.read {
		if strings.HasPrefix(name, jobPrefix) && now[name] == nil {
			now[name] = nil
		}
	}
	change := store.Change{Expect: store.Values{recordField: p.read[recordField]}, Fields: store.Values{}}
	for name, value := range now {
		if string(value) != string(p.read[name]) {
			change.Expect[name], change.Fields[name] = p.read[name], value
		}
	}
	if len(change.Fields) == 0 {
		return true, nil
	}
	return p.store.Swap(ctx, p.ID, change)
}

// Release frees a job's samples, and lets a drained request move past it.
func (p *Page) Release(ctx context.Context, job int64) (bool, error) {
	change := store.Change{
		Expect: store.Values{releasedField: p.read[releasedField]}, Fields: store.Values{},
		Blobs: store.Values{SamplesBlob(job): nil},
	}
	for skipped := p.Released; skipped < job; skipped++ {
		change.Blobs[SamplesBlob(skipped)] = nil
	}
	if err := put(change.Fields, releasedField, new(max(job+1, p.Released))); err != nil {
		return false, err
	}
	return p.store.Swap(ctx, p.ID, change)
}
