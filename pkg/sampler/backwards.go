package sampler

import "context"

// backwards is what CFTP and FillSearch share: each lane looks further and
// further into one fixed past, until it has a draw.
type backwards[S any] struct {
	layout   Layout
	schedule Schedule
	// goBack adds a block to the past. It charges the lanes' steps, and returns
	// those of them that now have a draw.
	goBack func(s *session, run uint64, lanes Lanes, steps []uint64, past, block uint64) (*S, Lanes, error)

	rand  Rand
	draws []Draw
}

func (b *backwards[S]) Sample(ctx context.Context, stream Stream, n int, limit Limit, emit Emit[S]) error {
	s, steps := newSession(ctx, stream, limit, b.layout, &b.rand), make([]uint64, b.layout.lanes())
	for first := 0; first < n; first += len(steps) {
		run, pending := s.fresh(), FirstLanes(min(n-first, len(steps)))
		clear(steps)
		for i, past := uint64(0), uint64(0); !pending.Empty(); i++ {
			block := b.schedule.block(i)
			x, done, err := b.goBack(s, run, pending, steps, past, block)
			if err != nil {
				return err
			}
			if !done.Empty() {
				b.draws = b.draws[:0]
				for lane := range done.All() {
					b.draws = append(b.draws, Draw{Index: first + lane, Lane: lane, Steps: steps[lane], run: run})
				}
				emit(x, b.draws)
			}
			pending, past = pending.Without(done), past+block
		}
		s.settled()
	}
	return nil
}
