package sampler

import "context"

// CFTP returns coupling from the past (Propp and Wilson, section 2).
//
// Give every time before 0 its own random map. If the maps from some time -T
// on send all states to one, that state is where a chain that has run for ever
// stands at time 0, so it has the stationary law. When they do not, go further
// back and keep the maps already drawn. The running time depends on the state
// drawn, so CFTP is not an [Interruptible].
//
// The schedule gives the blocks in which the past is explored. It decides how
// many steps a draw takes, and not what is drawn.
func CFTP[S, B any](chain BoundingChain[S, B], schedule Schedule) Sampler[S] {
	return &cftp[S, B]{chain: chain, schedule: schedule, steps: make([]uint64, chain.Layout().lanes())}
}

type cftp[S, B any] struct {
	chain    BoundingChain[S, B]
	schedule Schedule

	bound B
	rand  Rand
	steps []uint64 // by lane
	draws []Draw
}

func (c *cftp[S, B]) Sample(ctx context.Context, stream Stream, n int, limit Limit, emit Emit[S]) error {
	s := newSession(ctx, stream, limit, c.chain.Layout(), &c.rand)
	for first := 0; first < n; first += len(c.steps) {
		run, pending := s.fresh(), FirstLanes(min(n-first, len(c.steps)))
		clear(c.steps)
		for i, past := uint64(0), uint64(0); !pending.Empty(); i++ {
			block := c.schedule.block(i)
			done, err := c.goBack(s, run, pending, past, block)
			if err != nil {
				return err
			}
			if !done.Empty() {
				c.draws = c.draws[:0]
				for lane := range done.All() {
					c.draws = append(c.draws, Draw{Index: first + lane, Lane: lane, Steps: c.steps[lane]})
				}
				emit(c.chain.State(&c.bound), c.draws)
			}
			pending, past = pending.Without(done), past+block
		}
		s.settled()
	}
	return nil
}

// goBack starts every state at time -(past+block), and returns the lanes that
// are known to have coalesced at time 0.
func (c *cftp[S, B]) goBack(s *session, run uint64, lanes Lanes, past, block uint64) (Lanes, error) {
	c.chain.Forget(&c.bound, lanes)
	if err := c.advance(s, run, lanes, past+block, past); err != nil {
		return Lanes{}, err
	}
	// Going on to time 0 at most doubles the cost of a long block. After a short
	// one it would make the total quadratic, so, as in Huber's section 5, only
	// lanes that the block itself has coalesced go on.
	if block < past {
		if lanes = lanes.And(c.chain.Coalesced(&c.bound)); lanes.Empty() {
			return lanes, nil
		}
	}
	if err := c.advance(s, run, lanes, past, 0); err != nil {
		return Lanes{}, err
	}
	return lanes.And(c.chain.Coalesced(&c.bound)), nil
}

// advance runs the bound from time -from to time -to.
func (c *cftp[S, B]) advance(s *session, run uint64, lanes Lanes, from, to uint64) error {
	err := s.chargeLanes(c.steps, lanes, from-to)
	for t := from; t > to && err == nil; t-- {
		c.chain.Bound(&c.bound, s.at(run, t))
		err = s.tick()
	}
	return err
}
