package sampler

// FillSearch returns FMMR's Algorithm 3.1.
//
// Where [Fill] starts afresh after a failure, this keeps the reversed path from
// X_0 and its imputed maps, and extends them. It returns X_-T for the first T,
// among the sums of the schedule's blocks, at which the maps coalesce by time 0.
// Were the chain stationary, T and X_0 would follow from the maps alone and
// X_-T would be independent of them. So the draw is exact, and independent of
// its running time. Memory is as for Fill.
func FillSearch[S, B any](chain ReplayingChain[S, B], schedule Schedule, memory int) Sampler[S] {
	f := newFill(chain, chain.Replay, memory)
	return &backwards[S]{layout: chain.Layout(), schedule: schedule,
		goBack: func(s *session, run uint64, lanes Lanes, steps []uint64, past, block uint64) (*S, Lanes, error) {
			if err := s.chargeLanes(steps, lanes, past+block); err != nil {
				return nil, Lanes{}, err
			}
			x, accepted, err := f.attempt(s, run, past+block)
			return x, accepted.And(lanes), err
		},
	}
}
