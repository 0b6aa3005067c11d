package models

import (
	"context"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// A Method is one algorithm on one chain of an instance.
type Method struct {
	algorithm     string
	interruptible bool
	chain         string
	nanos         float64
	layout        sampler.Layout

	// pilot tunes the method. Usual is what an earlier pilot found, or zero.
	pilot func(ctx context.Context, usual uint64, stream sampler.Stream, limit sampler.Limit) (sampler.Tuning, error)
	start func(sampler.Schedule) blockSampler
}

// A blockSampler fills out with the first draws of a stream.
type blockSampler func(ctx context.Context, stream sampler.Stream, limit sampler.Limit, out *Batch) error

// Dynamics is what a [Method] needs to know of a chain with states S, beyond
// how to run it.
type Dynamics[S any] struct {
	// Name describes the chain in the summary.
	Name string
	// Nanos is the rough time of one transition, over all its lanes. It sizes
	// jobs and guides auto, so it must be a constant and never a measurement.
	Nanos float64
	// Record writes each draw's state and statistics at its index in out. It may
	// be called from several goroutines at once.
	Record func(x *S, draws []sampler.Draw, out *Batch)
}

func (d Dynamics[S]) blocks(s sampler.Sampler[S]) blockSampler {
	return func(ctx context.Context, stream sampler.Stream, limit sampler.Limit, out *Batch) error {
		return s.Sample(ctx, stream, out.Len(), limit, func(x *S, draws []sampler.Draw) {
			for _, draw := range draws {
				out.Steps[draw.Index] = draw.Steps
			}
			d.Record(x, draws, out)
		})
	}
}

// CFTP is the method "cftp". Each thread calls newChain for a chain of its own.
func CFTP[S, B any](d Dynamics[S], newChain func() sampler.BoundingChain[S, B]) Method {
	return Method{
		algorithm: "cftp", chain: d.Name, nanos: d.Nanos, layout: newChain().Layout(),
		pilot: func(ctx context.Context, _ uint64, stream sampler.Stream, limit sampler.Limit) (sampler.Tuning, error) {
			return sampler.TuneCFTP(ctx, newChain(), stream, limit)
		},
		start: func(s sampler.Schedule) blockSampler { return d.blocks(sampler.CFTP(newChain(), s)) },
	}
}

// Fill is the method "fill". Its d.Nanos covers both phases of a transition.
func Fill[S, B any](d Dynamics[S], newChain func() sampler.ImputingChain[S, B]) Method {
	algorithm := func() sampler.Interruptible[S] { return sampler.Fill(newChain(), sampler.PathMemory) }
	return Method{
		algorithm: "fill", interruptible: true, chain: d.Name, nanos: d.Nanos, layout: newChain().Layout(),
		pilot: func(ctx context.Context, usual uint64, stream sampler.Stream, limit sampler.Limit) (sampler.Tuning, error) {
			return sampler.TuneRestart(ctx, algorithm(), usual, stream, limit)
		},
		start: func(s sampler.Schedule) blockSampler { return d.blocks(sampler.Restart(algorithm(), s)) },
	}
}
