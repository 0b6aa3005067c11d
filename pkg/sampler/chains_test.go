package sampler_test

import (
	"math/bits"

	"github.com/coalesce/coalesce/pkg/conformance"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// Small chains, one for each capability.

func itself(x int) []int { return []int{x} }

func lawOf(weights ...float64) conformance.Law {
	law := conformance.Law{}
	for x, w := range weights {
		law.Add(w, x)
	}
	return law
}

// walk moves up or down on {0, ..., top} and holds at the ends (FMMR, section 4).
type walk struct{ top, start int }

func (w walk) Start() int                         { return w.start }
func (walk) Draw(r *sampler.Rand) int             { return 2*r.IntN(2) - 1 }
func (w walk) Step(x, move int) int               { return min(max(x+move, 0), w.top) }
func (w walk) Reverse(x int, r *sampler.Rand) int { return w.Step(x, w.Draw(r)) }

// monotoneWalk gives every state the same move.
type monotoneWalk struct{ walk }

func (monotoneWalk) Bottom() int         { return 0 }
func (w monotoneWalk) Top() int          { return w.top }
func (monotoneWalk) Equal(x, y int) bool { return x == y }

func (w monotoneWalk) Impute(from, to int, _ *sampler.Rand) int {
	if to > from || to == w.top {
		return 1
	}
	return -1
}

// independentWalk gives each state a move of its own, in a bit.
type independentWalk struct{ walk }

func (independentWalk) Draw(r *sampler.Rand) uint64 { return r.Uint64() }
func (w independentWalk) Step(x int, u uint64) int  { return w.walk.Step(x, 2*int(u>>x&1)-1) }
func (w independentWalk) States() int               { return w.top + 1 }

func (w independentWalk) Impute(from, to int, r *sampler.Rand) uint64 {
	return r.Uint64()&^(1<<from) | uint64(monotoneWalk(w).Impute(from, to, r)+1)/2<<from
}

// upwardWalk has upward kernels, which move y the way that x went.
type upwardWalk struct{ walk }

func (w upwardWalk) Top() int          { return w.top }
func (upwardWalk) Equal(x, y int) bool { return x == y }

func (w upwardWalk) Upward(x, next, y int, r *sampler.Rand) int {
	return w.Step(y, monotoneWalk(w).Impute(x, next, r))
}

// sinking goes up one time in five, and is dominated by a walk that does so two
// times in five. Its randomness is a number below 5.
type sinking struct{}

func (sinking) Start() int                           { return 0 }
func (sinking) Top() int                             { return 3 }
func (sinking) Equal(x, y int) bool                  { return x == y }
func (sinking) Draw(r *sampler.Rand) int             { return r.IntN(5) }
func (sinking) Step(x, u int) int                    { return walk{top: 3}.Step(x, 1-2*min(u, 1)) }
func (sinking) StepAbove(y, u int) int               { return walk{top: 3}.Step(y, 1-2*min(u/2, 1)) }
func (s sinking) Reverse(x int, r *sampler.Rand) int { return s.Step(x, s.Draw(r)) }

func (sinking) Impute(from, to int, r *sampler.Rand) int {
	if to > from || to == 3 {
		return 0
	}
	return 1 + r.IntN(4)
}

// hardcore is the heat bath for independent sets of a 5-cycle, as bit masks.
type hardcore struct{}

type proposal struct {
	site   int
	occupy bool
}

func (hardcore) Start() uint8          { return 0 }
func (hardcore) Bottom() uint8         { return 0 }
func (hardcore) Top() uint8            { return 31 }
func (hardcore) Equal(x, y uint8) bool { return x == y }

func (hardcore) Draw(r *sampler.Rand) proposal            { return proposal{r.IntN(5), r.IntN(2) == 0} }
func (h hardcore) Step(x uint8, u proposal) uint8         { return h.StepAgainst(x, x, u) }
func (h hardcore) Reverse(x uint8, r *sampler.Rand) uint8 { return h.Step(x, h.Draw(r)) }

func (hardcore) StepAgainst(x, other uint8, u proposal) uint8 {
	if u.occupy && other&(1<<((u.site+1)%5)|1<<((u.site+4)%5)) == 0 {
		return x | 1<<u.site
	}
	return x &^ (1 << u.site)
}

func (h hardcore) Impute(from, to uint8, r *sampler.Rand) proposal {
	for {
		if u := h.Draw(r); h.Step(from, u) == to {
			return u
		}
	}
}

func hardcoreLaw() conformance.Law {
	law := conformance.Law{}
	for x := range 32 {
		if x&(x<<1|x>>4) == 0 {
			law.Add(1, x)
		}
	}
	return law
}

// register shifts in bits that are 1 a quarter of the time, and so forgets its
// state after a fixed number of steps.
type register struct{ length int }

func (register) Start() uint               { return 0 }
func (register) Draw(r *sampler.Rand) uint { return uint(r.IntN(4) / 3) }
func (g register) Step(x, bit uint) uint   { return (x<<1 | bit) & (1<<g.length - 1) }

func (g register) NewDetection() func(uint) bool {
	return func(uint) bool {
		g.length--
		return g.length <= 0
	}
}

func (g register) law() conformance.Law {
	law := conformance.Law{}
	for x := range uint(1) << g.length {
		law.Add([]float64{27, 9, 3, 1}[bits.OnesCount(x)], int(x))
	}
	return law
}
