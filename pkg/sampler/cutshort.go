package sampler

import "math/bits"

// CutShort returns [CFTP] that gives up rather than take a draw past some number
// of transitions in all, and emits bounds in place of states.
//
// A run that is cut short is not a failed run (Propp and Wilson, section 7). Its
// bound at time 0 holds the very state that CFTP would have drawn from the same
// stream, and holds that alone if it has coalesced. No run is dropped or begun
// again, so bounds on a statistic, averaged over the runs, bracket its exact mean.
func CutShort[S, B any](chain BoundingChain[S, B], transitions uint64) Sampler[B] {
	const shortest = 4 // The first pass has at least 2^(shortest-1) transitions, if any has.
	c, furthest := &cftp[S, B]{chain: chain}, max(transitions/2, 1)
	halvings := uint64(max(bits.Len64(furthest)-shortest, 0))
	// Each pass starts twice as far back as the one before. Under Fixed(1), pass counts them.
	goBack := func(s *session, run uint64, lanes Lanes, steps []uint64, pass, _ uint64) (*B, Lanes, error) {
		_, done, err := c.goBack(s, run, lanes, steps, 0, furthest>>(halvings-pass))
		if pass == halvings {
			done = lanes
		}
		return &c.bound, done, err
	}
	return &backwards[B]{layout: chain.Layout(), schedule: Fixed(1), goBack: goBack}
}
