package chain

import (
	"slices"

	"github.com/coalesce/coalesce/pkg/sampler"
)

func (k *kernel) Start() int { return 0 }

// ordered gives every state the same uniform, which for a stochastically
// monotone kernel is a monotone rule.
type ordered struct{ *kernel }

func (ordered) Layout() sampler.Layout      { return sampler.Layout{StateBytes: 8, Nanos: 60} }
func (ordered) Draw(r *sampler.Rand) uint64 { return r.Uint64() }
func (o ordered) Step(x int, u uint64) int  { return o.next(x, u) }
func (ordered) Bottom() int                 { return 0 }
func (o ordered) Top() int                  { return len(o.rows) - 1 }
func (ordered) Equal(x, y int) bool         { return x == y }

// extremes is that rule's trajectories from the bottom and the top, in open view.
type extremes struct{ rule ordered }

func (e extremes) Layout() sampler.Layout            { return e.rule.Layout() }
func (e extremes) Forget(b *[2]int, _ sampler.Lanes) { *b = [2]int{e.rule.Bottom(), e.rule.Top()} }
func (extremes) Coalesced(b *[2]int) sampler.Lanes   { return sampler.OneLane(b[0] == b[1]) }
func (extremes) State(b *[2]int) *int                { return &b[0] }

func (e extremes) Bound(b *[2]int, r *sampler.Rand) {
	u := e.rule.Draw(r)
	*b = [2]int{e.rule.Step(b[0], u), e.rule.Step(b[1], u)}
}

type reversingOrdered struct {
	ordered
	reversal
}

func (o reversingOrdered) Impute(from, to int, r *sampler.Rand) uint64 {
	i, _ := slices.BinarySearch(o.rows[from].to, int32(to))
	first, last := o.tables[from].Range(i)
	if last-first == 1<<64-1 {
		return r.Uint64()
	}
	return first + r.Uint64N(last-first+1)
}

// independent gives every state a uniform of its own (FMMR, Remark 6.7c), under
// which any aperiodic chain coalesces.
type independent struct{ *kernel }

// moves is a transition's randomness. A state's uniform is looked up only if a
// trajectory is there; and one move may be laid down (FMMR, Remark 6.11b).
type moves struct {
	rand     *sampler.Rand
	from, to int
}

func (c independent) Layout() sampler.Layout {
	return sampler.Layout{StateBytes: 8, Nanos: float64(150 + 2*len(c.rows))}
}

func (independent) Draw(r *sampler.Rand) moves { return moves{rand: r, from: -1} }

func (c independent) Step(x int, u moves) int {
	if x == u.from {
		return u.to
	}
	return c.next(x, u.rand.Keystream().Aside(uint64(x)))
}

func (c independent) NewBound() sampler.Bound[int, moves] {
	return sampler.Trajectories(len(c.rows), c.Step)
}

type reversingIndependent struct {
	independent
	reversal
}

func (reversingIndependent) Impute(from, to int, r *sampler.Rand) moves { return moves{r, from, to} }
