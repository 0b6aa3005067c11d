// Package spins runs the heat bath on two-valued spins with pair couplings.
//
// A transition is a sweep. An update draws a uniform U and sets its spin if U is
// below the spin's conditional probability. The bound is an upper and a lower
// value for every spin: the upper is updated with the neighbours that most
// favour it, and the lower with those that least do. Where flipping some spins
// makes every coupling positive the chain is monotone, and the bound is then
// exactly its top and bottom trajectories.
//
// There are two implementations. A sliced chain counts neighbours in 512 lanes,
// and needs the couplings at each node to be of one size. A weighted chain sums
// any couplings, in 64 lanes.
package spins

import (
	"context"

	"github.com/coalesce/coalesce/internal/detmath"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// A System is a law on spins in which the log-odds that spin v is set are
// Bias[v] + Scale * (sum of w s_u over its neighbours), where s_u is 1 if u is
// set and Low if not.
type System struct {
	Graph *graph.Adjacency
	// Grid is nil, or the sides of the lattice that the graph is.
	Grid  []int
	Bias  []float64
	Scale float64
	Low   int
	// RandomScan makes a sweep update as many nodes as there are, each chosen
	// uniformly, instead of every node in turn.
	RandomScan bool
}

// Measure computes the statistics of a state that has one bit for each node.
type Measure func(row []byte, stats []float64)

// Methods returns the ways to sample the system. The implementation follows
// from the system alone, never from n or the processor.
func (s *System) Methods(ctx context.Context, measure Measure) ([]models.Method, error) {
	period, budget := folding(s)
	return s.methods(ctx, measure, period, budget)
}

func (s *System) methods(ctx context.Context, measure Measure, period, budget int) ([]models.Method, error) {
	o, err := s.orient(ctx)
	if err != nil {
		return nil, err
	}
	name := "heat bath, bounding chain"
	if o.monotone {
		name = "heat bath, monotone"
	}
	if p := compile(ctx, s, o, period, budget); p != nil {
		return methods(name+", bit-sliced", measure, func() chain[slicedState, slicedBound] { return newSliced(p) }), nil
	}
	n := newNetwork(ctx, s, o)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return methods(name+", weighted", measure, func() chain[weightedState, weightedBound] { return &weighted{network: n} }), nil
}

// chain is what the two implementations have in common.
type chain[S, B any] interface {
	sampler.BoundingChain[S, B]
	sampler.ImputingChain[S, B]
	// pack writes the draws' rows. It uses none of the chain's working memory.
	pack(x *S, draws []sampler.Draw, out *models.Batch)
	// nanos returns the nominal cost of Bound, and of Reverse and Impute together.
	nanos() (bound, fill float64)
}

func methods[S, B any](name string, measure Measure, newChain func() chain[S, B]) []models.Method {
	shared := newChain()
	record := func(x *S, draws []sampler.Draw, out *models.Batch) {
		shared.pack(x, draws, out)
		for _, d := range draws {
			measure(out.Row(d.Index), out.Stats(d.Index))
		}
	}
	bound, fill := shared.nanos()
	return []models.Method{
		models.CFTP(models.Dynamics[S]{Name: name, Nanos: bound, Record: record}, func() sampler.BoundingChain[S, B] { return newChain() }),
		models.Fill(models.Dynamics[S]{Name: name, Nanos: fill, Record: record}, func() sampler.ImputingChain[S, B] { return newChain() }),
	}
}

// lift returns the threshold for a spin being set at log-odds high, given that
// the same U left it clear at log-odds low: (p(high) - p(low)) / (1 - p(low)),
// in a form that loses nothing when both are near 1.
func lift(low, high float64) uint64 {
	return detmath.Threshold(detmath.Logistic(high) * (1 - detmath.Exp(low-high)))
}

// abandoned reports, for one i in many, whether the context has ended.
func abandoned(ctx context.Context, i int) bool { return i%256 == 0 && ctx.Err() != nil }
