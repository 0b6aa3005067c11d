package models

import (
	"context"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// A Method is one algorithm on one chain of an instance.
type Method struct {
	algorithm, chain          string
	interruptible, specialist bool
	canTour, scheduled        bool
	cutShort                  bool // whether it gives bounds, for a request with a cutoff
	layout                    sampler.Layout

	tune  func(ctx context.Context, earlier sampler.Tuning, stream sampler.Stream, limit sampler.Limit) (sampler.Tuning, error)
	start func(Request, Plan) blockSampler
}

// A blockSampler fills out with the first draws of a stream.
type blockSampler func(ctx context.Context, stream sampler.Stream, limit sampler.Limit, out *Batch) error

// A Recorder writes each draw's state and statistics at its index in out. It may
// be called from several goroutines at once. If a draw shows that the params are
// at fault, it may panic with an [*InputError], which the request then fails with.
type Recorder[S any] func(x *S, draws []sampler.Draw, out *Batch)

// Methods returns a chain's algorithms as methods. Chain describes it in the
// summary, and must differ between the chains of one instance.
func Methods[S any](chain string, algorithms sampler.Algorithms[S], record Recorder[S]) (methods []Method) {
	for _, a := range algorithms {
		methods = append(methods, Method{
			algorithm: a.Name, chain: chain, interruptible: a.Interruptible, specialist: a.Specialist,
			canTour: a.NewChain != nil, scheduled: a.Scheduled, layout: a.Layout, tune: a.Tune,
			start: func(r Request, plan Plan) blockSampler {
				s := a.New(plan.schedule(r.ScheduleGamma))
				if r.TourLength > 1 {
					s = sampler.Tours(s, a.NewChain(), int(r.TourLength), r.Thin)
				}
				return blocks(s, record)
			},
		})
	}
	return methods
}

func blocks[S any](s sampler.Sampler[S], record Recorder[S]) blockSampler {
	return func(ctx context.Context, stream sampler.Stream, limit sampler.Limit, out *Batch) (err error) {
		defer func() {
			if fault := recover(); fault != nil {
				problem, ok := fault.(*InputError)
				if !ok {
					panic(fault)
				}
				err = problem
			}
		}()
		return s.Sample(ctx, stream, out.Len(), limit, func(x *S, draws []sampler.Draw) {
			for _, draw := range draws {
				out.Steps[draw.Index] = draw.Steps
			}
			record(x, draws, out)
		})
	}
}

// Describe says what a state of a one-lane chain is as a sample: its integers,
// and a value for each of the shape's statistics.
type Describe[S any] func(x S) (state []int, stats []float64)

// Recorder returns the recorder that packs what describe says.
func (describe Describe[S]) Recorder(shape Shape) Recorder[S] {
	return func(x *S, draws []sampler.Draw, out *Batch) {
		state, stats := describe(*x)
		shape.Pack(out.Row(draws[0].Index), state)
		if len(stats) != len(shape.Stats) {
			panic("the number of statistics is not the shape's")
		}
		copy(out.Stats(draws[0].Index), stats)
	}
}

// FromRule returns the instance that samples a rule's stationary law, with every
// algorithm that [sampler.ForRule] finds for it.
func FromRule[S, U any](rule sampler.Rule[S, U], shape Shape, describe Describe[S]) Instance {
	return Instance{Shape: shape, Methods: func(context.Context) ([]Method, error) {
		return Methods("the model's rule", sampler.ForRule(rule), describe.Recorder(shape)), nil
	}}
}
