package sampler

import "context"

// ReadOnce returns Wilson's read-once CFTP, with blocks of a fixed length.
//
// Cut time into blocks, and call a block coalescent if its maps send every state
// to one. Looking back from a fixed time, CFTP finds a geometric number of other
// blocks and then a coalescent one. The same sequence, read forwards, lies
// between any coalescent block and the next; so the state just before each
// coalescent block but the first is a draw, and draws share no block. No
// randomness is read twice. The algorithm is not interruptible.
func ReadOnce[S, B any](chain CarryingChain[S, B], length uint64) Sampler[S] {
	o := newReadOnce(chain)
	o.block = func(s *session, run uint64, lanes Lanes) (Lanes, error) {
		err := s.chargeLanes(o.steps, lanes, max(length, 1))
		chain.Forget(&o.bound, lanes)
		for t := uint64(0); t < max(length, 1) && err == nil; t++ {
			chain.Carry(&o.bound, &o.x, s.at(run, t))
			err = s.tick()
		}
		if err != nil {
			return Lanes{}, err
		}
		return chain.Coalesced(&o.bound), nil
	}
	return o
}

// ReadOnceTwin is [ReadOnce] without a length to choose.
//
// A block lasts until a twin, an independent run of the bound, coalesces. Its
// length is then independent of its maps, so it preserves the stationary law. It
// counts as coalescent if it got there before the twin, and a fair coin breaks a
// tie; by symmetry that is exactly half the time.
func ReadOnceTwin[S, B any](chain CarryingChain[S, B]) Sampler[S] {
	o := newReadOnce(chain)
	var twin B
	var moving S
	o.block = func(s *session, run uint64, lanes Lanes) (won Lanes, err error) {
		chain.Forget(&o.bound, lanes)
		chain.Forget(&twin, lanes)
		chain.Copy(&moving, &o.x, o.all)
		var heads, ahead Lanes // ahead had coalesced before this transition
		coin := s.at(run, 0)
		for w := range heads {
			heads[w] = coin.Uint64()
		}
		for t := uint64(1); !lanes.Empty(); t++ {
			if err := s.chargeLanes(o.steps, lanes, 2); err != nil {
				return won, err
			}
			chain.Carry(&o.bound, &moving, s.at(run, 2*t))
			chain.Bound(&twin, s.at(run, 2*t+1))
			if err := s.pass(2 * s.updates); err != nil {
				return won, err
			}
			met, ended := chain.Coalesced(&o.bound), lanes.And(chain.Coalesced(&twin))
			if !ended.Empty() {
				chain.Copy(&o.x, &moving, ended)
			}
			won = won.Or(ended.And(ahead.Or(met.And(heads))))
			lanes, ahead = lanes.Without(ended), met
		}
		return won, nil
	}
	return o
}

type readOnce[S, B any] struct {
	chain CarryingChain[S, B]
	all   Lanes
	// block takes the given lanes of x through a block, and returns those in
	// which it was coalescent.
	block func(s *session, run uint64, lanes Lanes) (Lanes, error)

	x, before S
	bound     B
	rand      Rand
	steps     []uint64 // by lane, since its last draw
	draws     []Draw
}

func newReadOnce[S, B any](chain CarryingChain[S, B]) *readOnce[S, B] {
	lanes := chain.Layout().lanes()
	return &readOnce[S, B]{chain: chain, all: FirstLanes(lanes), steps: make([]uint64, lanes)}
}

// Sample gives each lane its own share of the indices. Taking draws as they come
// would favour the quick ones.
func (o *readOnce[S, B]) Sample(ctx context.Context, stream Stream, n int, limit Limit, emit Emit[S]) error {
	s, width := newSession(ctx, stream, limit, o.chain.Layout(), &o.rand), len(o.steps)
	made := make([]int, width)
	var started Lanes // that have had a coalescent block
	clear(o.steps)
	o.chain.Start(&o.x)
	for pending := FirstLanes(min(n, width)); !pending.Empty(); {
		run := s.fresh()
		o.chain.Copy(&o.before, &o.x, o.all)
		coalescent, err := o.block(s, run, pending)
		if err != nil {
			return err
		}
		o.draws = o.draws[:0]
		for lane := range coalescent.And(pending).And(started).All() {
			index := made[lane]*width + lane
			o.draws = append(o.draws, Draw{Index: index, Lane: lane, Steps: o.steps[lane], run: run})
			if made[lane], o.steps[lane] = made[lane]+1, 0; index+width >= n {
				pending[lane/64] &^= 1 << (lane % 64)
			}
		}
		if started = started.Or(coalescent); len(o.draws) > 0 {
			emit(&o.before, o.draws)
			s.settled()
		}
	}
	return nil
}
