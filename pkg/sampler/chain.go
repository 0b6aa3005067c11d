package sampler

import "cmp"

// The interfaces here describe a chain by what an algorithm needs of it. S is
// a state, and B is a bound: a description of a set of states. Methods write
// through their pointers, so that memory is reused; a pointer to a zero value
// asks the chain to allocate.
//
// A chain may run many copies of itself side by side, in lanes, which is how
// vector kernels fit in. Each lane must use randomness of its own.

// Layout describes how a chain runs. The zero value is a single lane.
type Layout struct {
	// Lanes is the number of copies that a state holds, at most [MaxLanes].
	Lanes int
	// Lockstep says that a transition costs the same however few lanes matter.
	Lockstep bool
	// Updates is the number of steps that one transition counts for: the number
	// of sites, say, when a transition is a sweep.
	Updates uint64
	// StateBytes is roughly the memory that a state takes.
	StateBytes int
	// Nanos is the rough time of a bound's transition, over all its lanes. It
	// sizes jobs and guides pilots, so it must be a constant and never a
	// measurement. Zero means 50 for each step.
	Nanos float64
	// FillNanos is the same for a transition of both phases of [Fill]. Zero means
	// twice Nanos.
	FillNanos float64
}

func (l Layout) lanes() int      { return max(l.Lanes, 1) }
func (l Layout) nanos() float64  { return cmp.Or(l.Nanos, 50*float64(l.updates())) }
func (l Layout) updates() uint64 { return max(l.Updates, 1) }

// A Detector tells when all trajectories have met. It may be slow to notice,
// but must never be wrong (FMMR, section 5).
type Detector[B any] interface {
	Layout() Layout
	// Forget sets b to the whole state space. Only the given lanes matter from
	// then on, and what happens in them must not depend on which were given.
	Forget(b *B, lanes Lanes)
	// Coalesced returns the lanes in which b holds a single state.
	Coalesced(b *B) Lanes
}

// A BoundingChain follows every trajectory of a chain at once. For a monotone
// chain the bound is the pair of trajectories from the bottom and the top.
type BoundingChain[S, B any] interface {
	Detector[B]
	// Bound makes b hold the image of all its states under the random map that
	// r selects. The map must preserve the stationary law and must not depend
	// on b. A bound that holds a single state must go on doing so.
	Bound(b *B, r *Rand)
	// State returns the state that b holds in its coalesced lanes.
	State(b *B) *S
}

// An ImputingChain can run backwards in time, and then infer the randomness
// that would have driven it forwards along the same path.
type ImputingChain[S, B any] interface {
	Detector[B]
	// Start sets x to the state that every path ends in. It must have positive
	// probability.
	Start(x *S)
	// Reverse sets earlier to one transition from later under the time reversal
	// of the chain.
	Reverse(later, earlier *S, r *Rand)
	// Impute draws a random map, conditioned on its taking earlier to later,
	// and advances b by that map (FMMR, section 6.3).
	Impute(b *B, earlier, later *S, r *Rand)
}

// A ReplayingChain can impute the same maps again for another bound.
type ReplayingChain[S, B any] interface {
	ImputingChain[S, B]
	// Replay is Impute with a map that follows from earlier, later and r alone.
	Replay(b *B, earlier, later *S, r *Rand)
}

// A Chain can run forwards from a state.
type Chain[S any] interface {
	Layout() Layout
	// Start sets x to some possible state.
	Start(x *S)
	// Step applies the random map that r selects.
	Step(x *S, r *Rand)
	// Copy copies the given lanes, of which there is at least one.
	Copy(dst, src *S, lanes Lanes)
}

// A CarryingChain can take a state along with a bound.
type CarryingChain[S, B any] interface {
	BoundingChain[S, B]
	Chain[S]
	// Carry is Bound and Step with one random map, from one reading of r.
	Carry(b *B, x *S, r *Rand)
}
