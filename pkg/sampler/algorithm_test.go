package sampler_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce/coalesce/pkg/conformance"
	"github.com/coalesce/coalesce/pkg/sampler"
)

func conforms[S, U any](t *testing.T, rule sampler.Rule[S, U], law conformance.Law, state func(S) []int, algorithms string) {
	t.Helper()
	t.Run(fmt.Sprintf("%T%v", rule, rule), func(t *testing.T) {
		t.Parallel()
		if got := strings.Join(sampler.ForRule(rule).Names(), " "); got != algorithms {
			t.Errorf("the algorithms are %s, want %s", got, algorithms)
		}
		conformance.RunRule(t, rule, law, state)
	})
}

func TestEachCapabilityGivesExactAlgorithms(t *testing.T) {
	const every = "cftp fill fill-search read-once read-once-twin"
	uniform := lawOf(1, 1, 1, 1)
	conforms(t, monotoneWalk{walk{3, 0}}, uniform, itself, every)
	conforms(t, monotoneWalk{walk{3, 2}}, uniform, itself, every)
	conforms(t, independentWalk{walk{3, 1}}, uniform, itself, every+" black-box black-box-passive")
	conforms(t, upwardWalk{walk{3, 0}}, uniform, itself, "fill")
	conforms(t, sinking{}, lawOf(64, 16, 4, 1), itself, "fill")
	conforms(t, hardcore{}, hardcoreLaw(), func(x uint8) []int { return []int{int(x)} }, every)
	conforms(t, register{3}, register{3}.law(), func(x uint) []int { return []int{int(x)} }, "cftp read-once read-once-twin")
}

func TestAnAlgorithmThatDoesNotFitIsRefused(t *testing.T) {
	_, err := sampler.ForRule(register{3}).New("fill", sampler.Schedule{})
	if err == nil || !strings.HasSuffix(err.Error(), "it can use: cftp, read-once, read-once-twin") {
		t.Errorf("got %v", err)
	}
}

func newSampler[S, U any](t *testing.T, rule sampler.Rule[S, U], name string, schedule sampler.Schedule) sampler.Sampler[S] {
	t.Helper()
	s, err := sampler.ForRule(rule).New(name, schedule)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func observe[S any](ctx context.Context, s sampler.Sampler[S], n int, limit uint64) ([]conformance.Observation, error) {
	observations := make([]conformance.Observation, n)
	return observations, s.Sample(ctx, sampler.NewStream(1, "test", 0), n, sampler.Limit{Steps: limit}, func(x *S, draws []sampler.Draw) {
		observations[draws[0].Index] = conformance.Observation{State: fmt.Sprintf("[%v]", *x), Steps: draws[0].Steps}
	})
}

func mustObserve[S any](t *testing.T, s sampler.Sampler[S], n int) []conformance.Observation {
	t.Helper()
	observations, err := observe(t.Context(), s, n, 0)
	if err != nil {
		t.Fatal(err)
	}
	return observations
}

func TestOnlyFillCanBeRestarted(t *testing.T) {
	cftp := newSampler(t, monotoneWalk{walk{2, 0}}, "cftp", sampler.Fixed(2))
	if _, ok := cftp.(sampler.Interruptible[int]); ok {
		t.Error("CFTP can be given to Restart")
	}
	if err := conformance.Check(lawOf(1, 1, 1), mustObserve(t, cftp, 30_000), true); !errors.Is(err, conformance.ErrSteps) {
		t.Errorf("taken for interruptible, CFTP gave %v", err)
	}
}

func TestTheScheduleDoesNotChangeWhatCFTPDraws(t *testing.T) {
	states := func(schedule sampler.Schedule) (states []string) {
		for _, o := range mustObserve(t, newSampler(t, monotoneWalk{walk{4, 0}}, "cftp", schedule), 500) {
			states = append(states, o.State)
		}
		return states
	}
	want := states(sampler.Doubling(1))
	for _, schedule := range []sampler.Schedule{sampler.Fixed(5), sampler.Tripling(1), sampler.Gamma(2, 0.7), sampler.Doubling(100)} {
		if !slices.Equal(states(schedule), want) {
			t.Errorf("%+v draws other states", schedule)
		}
	}
}

func TestLimitsAndCancellationStopEveryAlgorithm(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, a := range sampler.ForRule(independentWalk{walk{40, 0}}) {
		_, err := observe(t.Context(), a.New(sampler.Doubling(1)), 1, 15)
		if limit, ok := errors.AsType[*sampler.LimitError](err); !ok || limit.Limit != 15 || limit.Steps > 15 {
			t.Errorf("%s, at its limit: %v", a.Name, err)
		}
		if _, err := observe(cancelled, a.New(sampler.Doubling(1<<40)), 1, 0); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", a.Name, err)
		}
	}
}

func TestToursFollowTheChainFromAnExactDraw(t *testing.T) {
	const length, thin, n = 3, 2, 90_001
	rule := monotoneWalk{walk{3, 0}}
	// Two steps of the walk, in quarters.
	onward, law := [4][4]float64{{2, 1, 1, 0}, {1, 2, 0, 1}, {1, 0, 2, 1}, {0, 1, 1, 2}}, conformance.Law{}
	for i := range 64 {
		x, y, z := i/16, i/4%4, i%4
		law[conformance.Key(x)+conformance.Key(y)+conformance.Key(z)] = onward[x][y] * onward[y][z]
	}
	for _, a := range sampler.ForRule(rule) {
		samples := mustObserve(t, sampler.Tours(a.New(sampler.Doubling(8)), a.NewChain(), length, thin), n)
		tours := make([]conformance.Observation, n/length)
		for i, o := range samples[:n-1] {
			tours[i/length].State += o.State
			tours[i/length].Steps += o.Steps
		}
		if err := conformance.Check(law, tours, a.Interruptible); err != nil || samples[n-1].State == "" || samples[1].Steps != thin {
			t.Errorf("%s: %v; the last sample is %v", a.Name, err, samples[n-1])
		}
	}
}
