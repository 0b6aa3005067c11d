// Package conformance tests a sampler against a law that was worked out without
// it. Every model and algorithm of Coalesce goes through it, and so can yours:
//
//	law := conformance.Law{}
//	law.Add(weight, state...) // for each state of a small instance
//	conformance.Run(t, registry, request, law)
//
// A correct sampler fails about once in a million seeds.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// A Law gives each possible state a weight. The weights need not sum to 1.
type Law map[string]float64

// Key returns the name of a state in a [Law] and an [Observation].
func Key(state ...int) string { return fmt.Sprint(state) }

// Add adds to a state's weight.
func (l Law) Add(weight float64, state ...int) {
	if weight > 0 {
		l[Key(state...)] += weight
	}
}

// An Observation is one sample.
type Observation struct {
	State string
	Steps uint64
}

// Run checks, in a subtest each, every algorithm that the request's instance can
// use. The request's n defaults to 30,000 and its seed to 1.
func Run(t *testing.T, registry models.Registry, request models.Request, law Law) {
	t.Helper()
	if request.N == 0 {
		request.N = 30_000
	}
	if request.Seed == nil {
		request.Seed = new(uint64(1))
	}
	task, err := registry.Load(request)
	if err != nil {
		t.Fatal(err)
	}
	algorithms, err := task.Algorithms(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if len(algorithms) == 0 {
		t.Fatal("the instance has no algorithm")
	}
	for _, request.Algorithm = range algorithms {
		t.Run(request.Algorithm, func(t *testing.T) {
			observations, plan, err := Observe(t.Context(), registry, request)
			if err == nil {
				err = Check(law, observations, plan.Interruptible)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

// RunRule is [Run] for a rule by itself. State gives the integers by which law
// knows a state; they must lie between -2^31 and 2^31 and be equally many.
func RunRule[S, U any](t *testing.T, rule sampler.Rule[S, U], law Law, state func(S) []int) {
	t.Helper()
	shape := models.Shape{Width: len(state(rule.Start())), Low: math.MinInt32, High: math.MaxInt32}
	model := models.Model{Name: "rule", Version: 1, Load: func(map[string]models.Value) (models.Instance, error) {
		return models.FromRule(rule, shape, func(x S) ([]int, []float64) { return state(x), nil }), nil
	}}
	Run(t, models.Registry{model}, models.Request{Model: model.Name}, law)
}

// Observe draws a request's samples in this process. The request needs a seed. A
// point pattern's state is its number of points; other real states are refused.
func Observe(ctx context.Context, registry models.Registry, request models.Request) ([]Observation, models.Plan, error) {
	batch, shape, plan, err := registry.Sample(ctx, request)
	if err != nil {
		return nil, plan, err
	}
	if shape.Real && shape.Coordinates == nil {
		return nil, plan, errors.New("a law cannot list real states: sort them into classes, and give those to Check")
	}
	observations, keys := make([]Observation, batch.Len()), map[string]string{}
	for i := range observations {
		if shape.Coordinates != nil {
			observations[i] = Observation{Key(len(batch.Row(i)) / 8 / len(shape.Coordinates)), batch.Steps[i]}
			continue
		}
		key, known := keys[string(batch.Row(i))]
		if !known {
			key = Key(shape.Unpack(nil, batch.Row(i))...)
			keys[string(batch.Row(i))] = key
		}
		observations[i] = Observation{key, batch.Steps[i]}
	}
	return observations, plan, nil
}
