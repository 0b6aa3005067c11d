package models

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// near is how much slower an interruptible method may be, for auto to take it.
const near = 1.1

// A pilot chooses among an instance's methods. Its times are nominal: step counts
// times constants, in nanoseconds.
type pilot struct {
	*Task
	watch func(steps, limit uint64)
	best  Plan
}

// Pilot makes the plan, on randomness that no sample uses. Watch, if not nil,
// hears now and then how far a long run has got.
//
// Where several chains could serve, one may be quick and another hopeless. So
// they race under a time that grows fourfold, and when one finishes the rest
// get a last chance to beat it.
func (t *Task) Pilot(ctx context.Context, watch func(steps, limit uint64)) (Plan, error) {
	methods, err := t.prepare(ctx)
	if err != nil {
		return Plan{}, err
	}
	if t.request.Cutoff > 0 {
		return t.planCutoff(ctx, methods)
	}
	chains, err := t.candidates(methods)
	if err != nil {
		return Plan{}, err
	}
	p := &pilot{Task: t, watch: watch}
	for allowed := max(20e6, 300*chains[0][0].layout.Nanos); ; allowed *= 4 {
		var outOfSteps error
		for i := 0; i < len(chains); i++ {
			nanos := allowed / float64(1+3*i)
			if len(chains) == 1 {
				nanos = 0
			}
			err := p.try(ctx, chains[i], nanos)
			if err == nil {
				err := p.challenge(ctx, slices.Delete(chains, i, i+1))
				return p.best, err
			}
			limit, stopped := errors.AsType[*sampler.LimitError](err)
			if !stopped {
				return Plan{}, err
			}
			if limit.Limit == t.maxSteps(chains[i][0]) || nanos == 0 {
				chains, outOfSteps, i = slices.Delete(chains, i, i+1), err, i-1
			}
		}
		if len(chains) == 0 {
			return Plan{}, outOfSteps
		}
	}
}

// challenge tries the chains that might yet be faster than the best.
func (p *pilot) challenge(ctx context.Context, chains [][]Method) error {
	const fewestTransitions, mostNanos = 4, 400e6
	for _, chain := range chains {
		m := chain[0]
		if m.sampleNanos(fewestTransitions) > p.best.SampleNanos {
			continue
		}
		err := p.try(ctx, chain, min(mostNanos, 8*p.best.SampleNanos*m.lanes()))
		if _, stopped := errors.AsType[*sampler.LimitError](err); err != nil && !stopped {
			return err
		}
	}
	return nil
}

// candidates returns, for each chain, its first method and then those that the
// request allows.
func (t *Task) candidates(methods []Method) (chains [][]Method, err error) {
	wanted, touring := t.request.Algorithm, t.request.TourLength > 1
	if names := algorithms(methods); len(names) == 0 {
		return nil, errors.New("the model's chain has no capability that gives it an algorithm")
	} else if wanted != Auto && !slices.Contains(names, wanted) {
		return nil, unusable(wanted, "this instance", names)
	}
	var first Method
	for i, m := range methods {
		if i == 0 || m.chain != first.chain {
			first = m
		}
		if !t.allows(m) {
			continue
		}
		if len(chains) == 0 || chains[len(chains)-1][0].chain != m.chain {
			chains = append(chains, []Method{first})
		}
		if last := &chains[len(chains)-1]; m.algorithm != first.algorithm {
			*last = append(*last, m)
		}
	}
	if len(chains) == 0 && touring {
		return nil, &InputError{Place: "tour_length", Cause: "this algorithm has no chain to run on from a draw", Hint: "leave the tours out"}
	}
	if len(chains) == 0 {
		return nil, &InputError{Place: "algorithm", Cause: "this instance's algorithms run only when asked for", Hint: "name one of: " + strings.Join(algorithms(methods), ", ")}
	}
	return chains, nil
}

func (t *Task) allows(m Method) bool {
	wanted := t.request.Algorithm
	return (m.algorithm == wanted || wanted == Auto && !m.specialist) && (m.canTour || t.request.TourLength <= 1)
}

// try pilots one chain's methods, each for at most some nanos a draw if that is
// not zero, and keeps the best plan.
func (p *pilot) try(ctx context.Context, chain []Method, nanos float64) error {
	if first := p.request.FirstBlock; first != 0 && p.request.Algorithm != Auto && nanos == 0 && chain[len(chain)-1].scheduled {
		return p.offer(chain[len(chain)-1], sampler.Tuning{First: first, Transitions: float64(first)})
	}
	var earlier sampler.Tuning
	for i, m := range chain {
		limit := p.maxSteps(m)
		if i > 0 && p.request.Algorithm == Auto {
			if !p.beatenBy(m, m.sampleNanos(float64(earlier.Usual))) {
				continue
			}
			nanos = 8 * p.best.SampleNanos * m.lanes()
		}
		if nanos > 0 && (i == 0 || p.request.Algorithm == Auto) {
			limit = uint64(min(float64(limit), max(nanos/m.layout.Nanos, 1)*float64(max(m.layout.Updates, 1))))
		}
		stream := sampler.NewStream(*p.request.Seed, "pilot "+m.algorithm, 0)
		tuning, err := m.tune(ctx, earlier, stream, newLimit(limit, p.maxSteps(m), p.watch))
		if _, stopped := errors.AsType[*sampler.LimitError](err); stopped && i > 0 && p.request.Algorithm == Auto && p.best.BlockSize > 0 {
			continue
		}
		if err == nil && p.allows(m) {
			err = p.offer(m, tuning)
		}
		if err != nil {
			return err
		}
		if i == 0 {
			earlier = tuning
		}
	}
	return nil
}

func (p *pilot) beatenBy(m Method, sampleNanos float64) bool {
	if m.interruptible && !p.best.Interruptible {
		sampleNanos /= near
	}
	return p.best.BlockSize == 0 || sampleNanos < p.best.SampleNanos
}

func (p *pilot) offer(m Method, tuning sampler.Tuning) error {
	plan, err := p.plan(m, tuning)
	if err == nil && p.beatenBy(m, plan.SampleNanos) {
		p.best = plan
	}
	return err
}
