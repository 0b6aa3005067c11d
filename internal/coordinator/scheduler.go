package coordinator

import (
	"maps"
	"slices"
	"time"

	"github.com/coalesce/coalesce/internal/ledger"
	"github.com/coalesce/coalesce/pkg/client"
)

const (
	// silence is how long a running job's beat may stand still before its worker
	// is taken for dead. Workers beat five times as often.
	silence = 4 * time.Second
	// grace is how long after its timeout a worker has to give a job up itself.
	grace = time.Second
	// maxTimeout keeps doubling from overflowing.
	maxTimeout = 100 * 365 * 24 * time.Hour
)

// A scheduler decides what happens next to a request. It does no I/O, and times
// workers on its own clock, so that machines' clocks need not agree.
type scheduler struct {
	sightings map[string]sighting // by holder
	threads   int                 // the most jobs seen running at once
}

type sighting struct {
	beat         int
	first, alive time.Time
}

type reissue struct {
	job   int64
	cause ledger.Status
}

// advance updates a request's record and jobs.
func (s *scheduler) advance(page *ledger.Page, now time.Time) (reissues []reissue) {
	seen := s.sightings
	s.sightings = map[string]sighting{}
	queued, running := 0, 0
	for _, number := range slices.Sorted(maps.Keys(page.Jobs)) {
		job := page.Jobs[number]
		status, redone := job.Status, number != ledger.Pilot && number < page.Folded
		if status != ledger.Queued && page.State == client.Queued {
			page.State = client.Running
		}
		if status == ledger.Running {
			status = s.judge(job, seen, now)
		}
		switch status {
		case ledger.Done:
			if redone {
				delete(page.Jobs, number)
			}
		case ledger.Running:
			running++
		case ledger.Queued:
			queued++
		case ledger.Failed:
			if !redone { // Otherwise the reader who asked for it is told.
				page.Error = job.Error
				end(page, client.Failed, now)
				return nil
			}
		default:
			retry(page, job, status)
			reissues, queued = append(reissues, reissue{number, status}), queued+1
		}
	}
	if fold(page); page.Plan == nil || page.State.Ended() {
		return reissues
	}
	if page.Folded == page.Record.Jobs() {
		page.State, page.Ended = client.Done, now.UTC()
		return reissues
	}
	s.threads = max(s.threads, running)
	s.issue(page, max(running, 2)-queued)
	return reissues
}

// judge returns Running if a job's worker is still at it.
func (s *scheduler) judge(job *ledger.Job, seen map[string]sighting, now time.Time) ledger.Status {
	sight, known := seen[job.Holder]
	if !known {
		sight.first = now
	}
	if !known || sight.beat != job.Beat {
		sight.beat, sight.alive = job.Beat, now
	}
	s.sightings[job.Holder] = sight
	switch {
	case now.Sub(sight.first) > job.Timeout+grace:
		return ledger.TimedOut
	case now.Sub(sight.alive) > silence*time.Duration(min(job.Attempt+1, 4)): // An overloaded worker is slow to beat.
		return ledger.Lost
	}
	return ledger.Running
}

// retry queues a job's next attempt. It is the same job, with the same samples
// to draw from the same streams; only the time allowed may grow.
func retry(page *ledger.Page, job *ledger.Job, cause ledger.Status) {
	timeout := job.Timeout
	if cause == ledger.TimedOut {
		timeout = min(2*timeout, maxTimeout)
	}
	*job = ledger.Job{Attempt: job.Attempt + 1, Timeout: timeout, Status: ledger.Queued}
	page.Count(cause)
}

// fold takes finished jobs into the record, in order, so that the estimates do
// not depend on which finished first.
func fold(page *ledger.Page) {
	if pilot := page.Jobs[ledger.Pilot]; pilot != nil && pilot.Status == ledger.Done {
		page.Plan, page.Outline = pilot.Plan, pilot.Outline
		page.JobSize = jobSize(&page.Record)
		delete(page.Jobs, ledger.Pilot)
	}
	for job := page.Jobs[page.Folded]; job != nil && job.Status == ledger.Done; job = page.Jobs[page.Folded] {
		page.Merge(job.Summary)
		page.Timeout = max(page.Timeout, job.Timeout) // Later jobs will need as long.
		delete(page.Jobs, page.Folded)
		page.Folded++
	}
}

// jobSize returns a whole number of blocks. A job is long enough to hide its
// overhead, yet a small request is split finely enough to share out.
func jobSize(r *ledger.Record) uint64 {
	const (
		longest, shortest = 250e6, 60e6 // nominal nanoseconds
		maxBytes          = 4 << 20
		shares            = 32
	)
	nanos := r.Plan.SampleNanos
	size := min(max(float64(r.N)/shares, shortest/nanos), longest/nanos, float64(maxBytes/(r.Outline.RowBytes+8*len(r.Outline.Stats)+8)))
	return max(uint64(size)/r.Plan.BlockSize, 1) * r.Plan.BlockSize
}

// issue creates up to wanted jobs. As many wait as are running, so the window
// grows with the workers and a new request soon gets its turn. It is also held
// near the first unfinished job, and near a draining reader.
func (s *scheduler) issue(page *ledger.Page, wanted int) {
	horizon := page.Folded + int64(max(64, 8*s.threads))
	if page.Drained {
		horizon = min(horizon, page.Released+int64(3*s.threads+4))
	}
	for ; wanted > 0 && page.Issued < min(horizon, page.Record.Jobs()); wanted-- {
		page.Jobs[page.Issued] = &ledger.Job{Timeout: page.Timeout, Status: ledger.Queued}
		page.Issued++
	}
}
