package sampler

// PathMemory is the memory, in bytes, that is usually given to [Fill].
const PathMemory = 64 << 20

// Fill returns Fill's algorithm, in the general form of FMMR's Algorithm 2.1.
//
// An attempt with budget t fixes the state X_t, runs the reversed chain down to
// X_0, imputes the random maps that lead along that path, and accepts X_0 if
// they send every state to X_t. Had X_0 been drawn from the stationary law and
// the maps independently, coalescence and its end point would depend on the
// maps alone; given both, X_0 would still be stationary. The attempt builds the
// same variables in another order.
//
// A path that does not fit in memory bytes is halved, and each half rebuilt from
// its first state when it is needed (Fill's RSUS, section 8.1). That adds one
// stored state and half a reversed run for each halving, and changes no draw.
func Fill[S, B any](chain ImputingChain[S, B], memory int) Interruptible[S] {
	const bookkeeping = 64 // bytes for a state's slice headers
	return &fill[S, B]{chain: chain, room: uint64(max(memory/(chain.Layout().StateBytes+bookkeeping), 1))}
}

type fill[S, B any] struct {
	chain ImputingChain[S, B]
	room  uint64 // the longest stretch of path that is stored whole

	*session
	backward, forward uint64 // the runs that drive the two phases
	path              []S    // a stack of states, the latest in time first
	bound             B
	candidate, spare  S
}

func (f *fill[S, B]) layout() Layout { return f.chain.Layout() }

func (f *fill[S, B]) attempt(s *session, budget uint64) (*S, Lanes, error) {
	f.session, f.backward, f.forward = s, s.fresh(), s.fresh()
	all := FirstLanes(f.layout().lanes())
	f.reserve(0)
	f.chain.Start(&f.path[0])
	f.chain.Forget(&f.bound, all)
	if err := f.retrace(0, 0, budget); err != nil {
		return nil, Lanes{}, err
	}
	return &f.candidate, all.And(f.chain.Coalesced(&f.bound)), nil
}

// retrace advances the bound from time from to time to, given X_to in path[top].
func (f *fill[S, B]) retrace(top, from, to uint64) error {
	if to-from > f.room {
		middle := from + (to-from)/2
		f.reserve(top + 1)
		later := &f.path[top]
		for t := to; t > middle; t-- {
			f.chain.Reverse(later, &f.spare, f.at(f.backward, t))
			later = &f.path[top+1]
			*later, f.spare = f.spare, *later
			if err := f.ctx.Err(); err != nil {
				return err
			}
		}
		if err := f.retrace(top+1, from, middle); err != nil {
			return err
		}
		return f.retrace(top, middle, to)
	}

	f.reserve(top + to - from)
	x := func(t uint64) *S { return &f.path[top+to-t] }
	for t := to; t > from; t-- {
		f.chain.Reverse(x(t), x(t-1), f.at(f.backward, t))
		if err := f.ctx.Err(); err != nil {
			return err
		}
	}
	for t := from + 1; t <= to; t++ {
		f.chain.Impute(&f.bound, x(t-1), x(t), f.at(f.forward, t))
		if err := f.tick(); err != nil {
			return err
		}
	}
	if from == 0 {
		f.candidate, *x(0) = *x(0), f.candidate
	}
	return nil
}

// reserve makes path[i] exist.
func (f *fill[S, B]) reserve(i uint64) {
	if missing := int(i) + 1 - len(f.path); missing > 0 {
		f.path = append(f.path, make([]S, missing)...)
	}
}
