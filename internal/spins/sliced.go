package spins

import (
	"slices"

	"github.com/coalesce/coalesce/internal/bitslice"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// sliced runs a program on the vector kernels.
type sliced struct {
	*program
	scratch []bitslice.Vec // a run's thresholded uniforms, or its classes
}

// A slicedState has a vector for each site, and then the ghosts.
type slicedState []bitslice.Vec

type slicedBound struct {
	upper, lower slicedState
	path         slicedState // the imputed path, part-way through a sweep
}

func newSliced(p *program) *sliced {
	return &sliced{program: p, scratch: make([]bitslice.Vec, (maxRun+1)*(bitslice.Classes(p.maxDegree)+1))}
}

func (c *sliced) Layout() sampler.Layout {
	layout := sampler.Layout{Lanes: sampler.MaxLanes, Lockstep: true, Updates: uint64(c.nodes), StateBytes: 64 * (len(c.sites) + c.ghosts)}
	if c.folded() {
		layout.Lanes = 1
	}
	return layout
}

func (c *sliced) nanos() (bound, fill float64) {
	b, f := 100, 200
	for _, ph := range c.phases {
		b, f = b+30*len(ph.pieces), f+60*len(ph.pieces)
		for _, r := range ph.runs {
			b += len(r.rules) * (22 + 4*r.degree)
			f += len(r.rules) * (60 + 4*r.degree + 2*bitslice.Classes(r.degree)*(2-int(bit(c.monotone))))
		}
	}
	if c.Layout().StateBytes > sampler.PathMemory/64 {
		f += f / 2 // A usual path does not fit, and is partly rebuilt.
	}
	return float64(b), float64(f)
}

func (c *sliced) allocate(x *slicedState) slicedState {
	if *x == nil {
		*x = make(slicedState, len(c.sites)+c.ghosts)
	}
	return *x
}

func (c *sliced) Forget(b *slicedBound, _ sampler.Lanes) {
	clear(c.allocate(&b.lower))
	for i := range c.allocate(&b.upper) {
		b.upper[i] = bitslice.Ones
	}
}

func (c *sliced) Coalesced(b *slicedBound) sampler.Lanes {
	same := bitslice.Ones
	for i := range c.sites {
		for w := range same {
			differ := b.upper[i][w] ^ b.lower[i][w]
			if c.folded() && differ&c.sites[i].lanes[w] != 0 {
				return sampler.Lanes{}
			}
			same[w] &^= differ
		}
		if !c.folded() && same.Empty() {
			break
		}
	}
	if c.folded() {
		return sampler.FirstLanes(1)
	}
	return same
}

func (c *sliced) State(b *slicedBound) *slicedState { return &b.upper }

func (ph *phase) gather(states ...slicedState) {
	for _, x := range states {
		for i := range ph.pieces {
			p := &ph.pieces[i]
			bitslice.Blend(&x[p.ghost], &x[p.site], &p.lanes, p.by)
		}
	}
}

func (c *sliced) Bound(b *slicedBound, r *sampler.Rand) {
	for _, ph := range c.phases {
		ph.gather(b.upper, b.lower)
		for _, run := range ph.runs {
			if r.Abandoned() {
				return
			}
			bitslice.Draw(c.scratch, run.rules, c.tables[run.degree].set, r.Keystream())
			bitslice.Update(b.upper[run.from:run.to], b.upper, b.lower, c.scratch, run.links, run.degree)
			bitslice.Update(b.lower[run.from:run.to], b.lower, b.upper, c.scratch, run.links, run.degree)
		}
	}
}

func (c *sliced) Start(x *slicedState) {
	clear(c.allocate(x))
	for i := range c.sites {
		if c.sites[i].bottom {
			(*x)[i] = bitslice.Ones
		}
	}
}

// midSweep returns a state that holds the colours done so far as in after, and
// the rest as in before. With two colours each phase reads just one of those.
// With more, the caller keeps such a state in mixed.
func (c *sliced) midSweep(done int, before, after, mixed slicedState) slicedState {
	switch {
	case len(c.phases) > 2:
		if done == 0 {
			copy(mixed, before)
		}
		return mixed
	case done == 0:
		return before
	}
	return after
}

// Reverse takes the colours in the opposite order: each update is reversible,
// but a sweep is not.
func (c *sliced) Reverse(later, earlier *slicedState, r *sampler.Rand) {
	out := c.allocate(earlier)
	for i, ph := range slices.Backward(c.phases) {
		x := c.midSweep(len(c.phases)-1-i, *later, out, out)
		ph.gather(x)
		for _, run := range ph.runs {
			if r.Abandoned() {
				return
			}
			bitslice.Draw(c.scratch, run.rules, c.tables[run.degree].set, r.Keystream())
			bitslice.Update(out[run.from:run.to], x, x, c.scratch, run.links, run.degree)
		}
	}
}

// Impute draws only as much of each U as the bound needs. Where the path's spin
// is cleared, so is the lower bound, and the upper is set with the chance that
// lift gives; where it is set, the other way round.
func (c *sliced) Impute(b *slicedBound, earlier, later *slicedState, r *sampler.Rand) {
	bounds := [2]slicedState{b.upper, b.lower}
	for i, ph := range c.phases {
		path := c.midSweep(i, *earlier, *later, c.allocate(&b.path))
		ph.gather(path, b.upper, b.lower)
		for _, run := range ph.runs {
			if r.Abandoned() {
				return
			}
			next := (*later)[run.from:run.to]
			for side, bound := range bounds {
				if out := bound[run.from:run.to]; run.degree == 0 || !c.tracks(run.bottom, side == 1) {
					copy(out, next)
				} else {
					bitslice.Gaps(c.scratch, path, bound, bounds[1-side], next, run.links, run.degree, side == 1)
					bitslice.Choose(out, next, c.scratch, run.rules, c.tables[run.degree].lift[side], r.Keystream())
				}
			}
			if len(c.phases) > 2 {
				copy(path[run.from:], next)
			}
		}
	}
}
