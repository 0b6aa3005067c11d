package sampler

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
	c := &cftp[S, B]{chain: chain}
	return &backwards[S]{layout: chain.Layout(), schedule: schedule, goBack: c.goBack}
}

type cftp[S, B any] struct {
	chain BoundingChain[S, B]
	bound B
}

// goBack starts every state at time -(past+block), and returns the lanes that
// are known to have coalesced at time 0.
func (c *cftp[S, B]) goBack(s *session, run uint64, lanes Lanes, steps []uint64, past, block uint64) (*S, Lanes, error) {
	// advance runs the bound from time -from to time -to.
	advance := func(from, to uint64) error {
		err := s.chargeLanes(steps, lanes, from-to)
		for t := from; t > to && err == nil; t-- {
			c.chain.Bound(&c.bound, s.at(run, t))
			err = s.tick()
		}
		return err
	}
	c.chain.Forget(&c.bound, lanes)
	if err := advance(past+block, past); err != nil {
		return nil, Lanes{}, err
	}
	// Going on to time 0 at most doubles the cost of a long block. After a short
	// one it would make the total quadratic, so, as in Huber's section 5, only
	// lanes that the block itself has coalesced go on.
	if block <= past {
		if lanes = lanes.And(c.chain.Coalesced(&c.bound)); lanes.Empty() {
			return nil, lanes, nil
		}
	}
	if err := advance(past, 0); err != nil {
		return nil, Lanes{}, err
	}
	if lanes = lanes.And(c.chain.Coalesced(&c.bound)); lanes.Empty() {
		return nil, lanes, nil
	}
	return c.chain.State(&c.bound), lanes, nil
}
