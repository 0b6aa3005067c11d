package sampler

import (
	"cmp"
	"context"
)

// Tours runs the chain on from each draw of a sampler (FMMR, section 9.1). A
// tour is the draw and then every thin-th state, length states in all; state j
// of tour i has index i*length+j. Each has the stationary law, but only whole
// tours are independent.
func Tours[S any](sampler Sampler[S], chain Chain[S], length int, thin uint64) Sampler[S] {
	return &tours[S]{sampler: sampler, chain: chain, length: max(length, 1), thin: max(thin, 1)}
}

type tours[S any] struct {
	sampler Sampler[S]
	chain   Chain[S]
	length  int
	thin    uint64

	x     S
	rand  Rand
	draws []Draw
}

func (t *tours[S]) Sample(ctx context.Context, stream Stream, n int, limit Limit, emit Emit[S]) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := newSession(ctx, derive(stream.secret[:], "tours"), Limit{}, t.chain.Layout(), &t.rand)
	var failure error
	err := t.sampler.Sample(ctx, stream, (n+t.length-1)/t.length, limit, func(x *S, draws []Draw) {
		if failure = cmp.Or(failure, t.run(s, x, draws, n, emit)); failure != nil {
			stop()
		}
	})
	return cmp.Or(failure, err)
}

func (t *tours[S]) run(s *session, x *S, starts []Draw, n int, emit Emit[S]) error {
	t.chain.Copy(&t.x, x, FirstLanes(t.chain.Layout().lanes()))
	for j, time := 0, uint64(0); j < t.length; j++ {
		t.draws = t.draws[:0]
		for _, d := range starts {
			if d.Index = d.Index*t.length + j; j > 0 {
				d.Steps = t.thin * s.updates
			}
			if d.Index < n {
				t.draws = append(t.draws, d)
			}
		}
		if len(t.draws) == 0 {
			return nil
		}
		for ; time < uint64(j)*t.thin; time++ {
			t.chain.Step(&t.x, s.at(starts[0].run, time))
			if err := s.tick(); err != nil {
				return err
			}
		}
		emit(&t.x, t.draws)
	}
	return nil
}
