package client

import (
	"errors"
	"net/http"
	"time"

	"github.com/coalesce/coalesce/pkg/models"
)

// State is where a request stands.
type State string

// A request is Queued until a worker starts on it, and ends in one of the last three.
const (
	Queued    State = "queued"
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Ended reports whether no more work will be done.
func (s State) Ended() bool { return s != Queued && s != Running }

// Status describes a request.
type Status struct {
	ID    string `json:"id"`
	State State  `json:"state" enum:"queued,running,done,failed,cancelled"`
	Model string `json:"model"`
	N     uint64 `json:"n" doc:"The samples asked for. Under a budget this, completed and available count streams."`
	Seed  uint64 `json:"seed"`

	Priority  int  `json:"priority,omitempty"`
	StatsOnly bool `json:"stats_only,omitempty" doc:"The request keeps its estimates and no samples."`

	Completed uint64 `json:"completed" doc:"Samples finished."`
	Available uint64 `json:"available" doc:"Samples finished without a gap from index 0."`
	Reissued  uint64 `json:"reissued" doc:"Jobs that were discarded and issued again."`

	WorkerSeconds float64 `json:"worker_seconds" doc:"The time that workers' threads spent on the available samples."`

	Plan    *models.Plan `json:"plan,omitempty" doc:"What the pilot decided."`
	Notes   []string     `json:"notes,omitempty" doc:"What may be a surprise about the instance."`
	Warning string       `json:"warning,omitempty" doc:"Why the request is slow, if that is known."`
	Error   *Error       `json:"error,omitempty" doc:"Why the request failed."`
	Created time.Time    `json:"created"`
	Ended   time.Time    `json:"ended,omitzero" required:"false"`
}

// A Worker is what a worker last said of itself.
type Worker struct {
	ID      string `json:"id"`
	Host    string `json:"host"`
	Threads int    `json:"threads"`
	Busy    int    `json:"busy"`
	// Models gives the sampler's version of each model that it serves.
	Models map[string]int `json:"models"`
}

// A Selection says which of a request's samples to read.
type Selection struct {
	// From is the index of the first.
	From uint64
	// Count is the most to read. Zero means all.
	Count uint64
	// Partial asks for what is available now, even of a request that is unfinished,
	// failed or cancelled. That is not a fair sample.
	Partial bool
}

// A Header precedes a request's samples.
type Header struct {
	Shape models.Shape `json:"shape"`
	From  uint64       `json:"from"`
	Count uint64       `json:"count"`
	// Partial says that the samples stop short of the request's n.
	Partial bool `json:"partial"`
}

// A Sink receives samples, in index order.
type Sink interface {
	// Begin is called once, before any batch.
	Begin(Header) error
	// Write must not keep the batch.
	Write(*models.Batch) error
}

// An Error is a refusal by a coordinator, or the reason why a request failed.
// Over HTTP it is an RFC 9457 problem.
type Error struct {
	Status int    `json:"status" doc:"An HTTP status code."`
	Detail string `json:"detail" doc:"The cause, in one line."`
	Place  string `json:"place,omitempty" doc:"The field of the request that is at fault."`
	Hint   string `json:"hint,omitempty" doc:"What to do about it."`
}

// NewError returns err as an Error.
func NewError(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[*models.InputError](err); ok {
		return &Error{Status: http.StatusBadRequest, Detail: e.Cause, Place: e.Place, Hint: e.Hint}
	}
	return &Error{Status: http.StatusInternalServerError, Detail: err.Error()}
}

func (e *Error) Error() string {
	if e.Place == "" {
		return e.Detail
	}
	return e.Place + ": " + e.Detail
}

// BadInput reports whether the fault lies in what was asked.
func (e *Error) BadInput() bool {
	switch e.Status {
	case http.StatusBadRequest, http.StatusUnauthorized, http.StatusNotFound, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity:
		return true
	}
	return false
}
