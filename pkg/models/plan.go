package models

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// A Plan is what the pilot decided for a request. It follows from the request
// and the seed alone, and does not depend on n.
type Plan struct {
	// Version is the version of the model's sampler that made the plan. No other
	// version may carry it out.
	Version   int    `json:"version"`
	Algorithm string `json:"algorithm"`
	// Interruptible says that a sample is independent of its steps.
	Interruptible bool   `json:"interruptible"`
	Chain         string `json:"chain"`
	Schedule      string `json:"schedule"`
	// FirstBlock is the schedule's unit, in transitions.
	FirstBlock uint64 `json:"first_block"`
	// BlockSize is the number of consecutive samples that share a stream.
	BlockSize uint64 `json:"block_size"`
	// SampleNanos is the nominal time of one sample, from step counts.
	SampleNanos float64 `json:"sample_nanos"`
	// MaxSteps is the step limit of one sample.
	MaxSteps uint64 `json:"max_steps"`
}

// Pilot makes the plan, on randomness that no sample uses. Watch is as in
// [sampler.Limit].
func (t *Task) Pilot(ctx context.Context, watch func(steps, limit uint64)) (Plan, error) {
	// Auto takes an interruptible method that is at most this much slower.
	const near = 1.1
	methods, err := t.prepare(ctx)
	if err != nil {
		return Plan{}, err
	}
	wanted := t.request.Algorithm
	last := len(methods) - 1
	if wanted != Auto {
		if last = slices.IndexFunc(methods, func(m Method) bool { return m.algorithm == wanted }); last < 0 {
			return Plan{}, unusable(wanted, "this instance", algorithms(methods))
		}
		if first := t.request.FirstBlock; first != 0 {
			return t.plan(methods[last], sampler.Tuning{First: first, Transitions: float64(first)}), nil
		}
	}

	var best Plan
	var usual uint64
	for i, m := range methods[:last+1] {
		allowance := best.SampleNanos
		if m.interruptible {
			allowance *= near
		}
		// The first pilot always runs, because the later ones start from its result.
		if i > 0 && m.algorithm != wanted && (wanted != Auto || m.sampleNanos(float64(usual)) > allowance) {
			continue
		}
		stream := sampler.NewStream(*t.request.Seed, "pilot "+m.algorithm, 0)
		tuning, err := m.pilot(ctx, usual, stream, newLimit(t.maxSteps(m), watch))
		if err != nil {
			return Plan{}, err
		}
		usual = cmp.Or(usual, tuning.Usual)
		if plan := t.plan(m, tuning); i == 0 || m.algorithm == wanted || plan.SampleNanos <= allowance {
			best = plan
		}
	}
	best.FirstBlock = cmp.Or(t.request.FirstBlock, best.FirstBlock)
	return best, nil
}

func algorithms(methods []Method) (names []string) {
	for _, m := range methods {
		if !slices.Contains(names, m.algorithm) {
			names = append(names, m.algorithm)
		}
	}
	return names
}

func (m Method) lanes() float64 { return float64(max(m.layout.Lanes, 1)) }

func (m Method) sampleNanos(transitions float64) float64 { return transitions * m.nanos / m.lanes() }

// maxSteps returns the request's limit or the default: 2^20 transitions, and
// more where they are cheap, so that giving up takes at least some seconds.
func (t *Task) maxSteps(m Method) uint64 {
	transitions := max(1<<20, uint64(2e10/m.nanos))
	updates := max(m.layout.Updates, 1)
	return cmp.Or(t.request.MaxSteps, min(transitions, sampler.MaxSteps/updates)*updates)
}

func newLimit(steps uint64, watch func(steps, limit uint64)) sampler.Limit {
	if watch == nil {
		return sampler.Limit{Steps: steps}
	}
	return sampler.Limit{Steps: steps, Watch: func(spent uint64) { watch(spent, steps) }}
}

func (t *Task) plan(m Method, tuning sampler.Tuning) Plan {
	sampleNanos := m.sampleNanos(tuning.Transitions)
	// A block is enough rounds, of one sample in each lane, to hide its set-up.
	const blockNanos, blockSamples = 2e6, 1 << 14
	roundNanos := sampleNanos * m.lanes()
	rounds := uint64(max(min(blockNanos/roundNanos, blockSamples/m.lanes()), 1))
	size := float64(rounds) * m.lanes()
	if m.interruptible && m.lanes() > 1 {
		// What the last attempt accepts beyond the block's end is wasted. So a block
		// is a little less than a few attempts are expected to yield.
		rounds = max(rounds, uint64(min(50e6/roundNanos, 4)))
		size = float64(rounds) * m.lanes() * float64(tuning.First) / tuning.Transitions * 0.96
	}
	return Plan{
		Version: t.model.Version, Algorithm: m.algorithm, Interruptible: m.interruptible, Chain: m.chain,
		Schedule: cmp.Or(t.request.Schedule, Schedules()[0]), FirstBlock: tuning.First,
		BlockSize: max(uint64(size), 1), SampleNanos: sampleNanos, MaxSteps: t.maxSteps(m),
	}
}

var errNoSeed = errors.New("models: the request has no seed")
