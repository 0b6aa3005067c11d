package sampler

import (
	"cmp"
	"slices"
)

// A BlackBox is a chain on the states 0 to States()-1 whose transition
// probabilities are unknown. It can only be run.
type BlackBox interface {
	States() int
	// Reset is called before the first draw of each stream. What the box does from
	// then on must not depend on what it did before.
	Reset()
	// Begin starts a walk, at from or, if that is [Anywhere], where the box likes,
	// and returns the first state. The walk's randomness must come from r.
	Begin(from int, r *Rand) (int, error)
	// Next returns the walk's next state.
	Next(r *Rand) (int, error)
}

// Anywhere lets a [BlackBox] choose where a walk begins.
const Anywhere = -1

// The two samplers here are CFTP on maps made of walks (Propp and Wilson, section
// 6). A walk goes on until an alarm, which has the same chance of ringing at each
// step. The alarm has no memory, so a map sends every state a geometric number
// of transitions away. Whatever came before, it therefore preserves the
// stationary law, and that is all that CFTP needs. Periodic chains work too.

// Passive samples a box that can only be watched. It must be irreducible.
//
// A map takes one walk, in phases. Each state is sent to where the walk is when
// the alarm next rings after its first visit. The alarm's mean is twice the
// longest cover time seen, so that one phase usually meets every state.
func Passive(box BlackBox) Procedure[int] {
	return sampleBox(box, &passive{walkMaps: newWalkMaps(box)})
}

// Active samples a box whose walks can begin at any state. It does not wait to
// meet a state but starts there, so states may be rare or transient.
//
// A map is the roots of a forest, grown from loop-erased walks that end at the
// alarm or at the forest. The forest's law does not depend on which state goes
// first (Wilson's cycle popping), so each state's root is as if it had. Taking
// the states that a walk's loops met as well would bias the rest. The alarm's
// mean doubles with each map.
func Active(box BlackBox) Procedure[int] {
	return sampleBox(box, &active{walkMaps: newWalkMaps(box), next: make([]int, box.States())})
}

func sampleBox(box BlackBox, composite Composite[int]) Procedure[int] {
	draw := ComposeMaps(composite)
	return func(run *Run) (*int, error) {
		if run.number == 0 {
			box.Reset()
		}
		return draw(run)
	}
}

// walkMaps is the composite, and the map being drawn.
type walkMaps struct {
	box              BlackBox
	composite, image []int
	mean             uint64 // of the time to the alarm
}

const (
	unseen  = -1
	waiting = -2 // for the alarm
)

func newWalkMaps(box BlackBox) walkMaps {
	return walkMaps{box: box, composite: make([]int, box.States()), image: make([]int, box.States())}
}

func (m *walkMaps) Reset() {
	for x := range m.composite {
		m.composite[x], m.image[x] = x, unseen
	}
	m.mean = 0
}

func (m *walkMaps) Constant() (*int, bool) {
	return &m.composite[0], !slices.ContainsFunc(m.composite, func(y int) bool { return y != m.composite[0] })
}

func (m *walkMaps) rings(r *Rand) bool { return r.Uint64N(m.mean+1) == 0 }

func (m *walkMaps) step(r *Rand, run *Run) (int, error) {
	x, err := m.box.Next(r)
	return x, cmp.Or(err, run.Spend(1))
}

// compose puts the finished map before the composite.
func (m *walkMaps) compose() {
	for x, y := range m.image {
		m.image[x] = m.composite[y]
	}
	m.composite, m.image = m.image, m.composite
	for x := range m.image {
		m.image[x] = unseen
	}
}

type active struct {
	walkMaps
	next []int // where the walk last went from each state
}

func (a *active) Prepend(r *Rand, run *Run) error {
	a.mean = min(max(2*a.mean, uint64(len(a.image))), MaxSteps)
	for start := range a.image {
		if a.image[start] != unseen {
			continue
		}
		x, err := a.box.Begin(start, r)
		for ; err == nil && a.image[x] == unseen; x = a.next[x] {
			if a.rings(r) {
				a.image[x] = x
				break
			}
			a.next[x], err = a.step(r, run)
		}
		if err != nil {
			return err
		}
		for y := start; a.image[y] == unseen; y = a.next[y] {
			a.image[y] = a.image[x]
		}
	}
	a.compose()
	return nil
}

type passive struct {
	walkMaps
	at    int
	phase []int // the states that are waiting
}

func (p *passive) Prepend(r *Rand, run *Run) (err error) {
	measuring := p.mean == 0 // The first walk only measures a cover time.
	if measuring {
		if p.at, err = p.box.Begin(Anywhere, r); err != nil {
			return err
		}
	}
	var cover uint64
	p.phase = p.phase[:0]
	for unmet := len(p.image); ; {
		if p.image[p.at] == unseen {
			p.image[p.at], p.phase, unmet = waiting, append(p.phase, p.at), unmet-1
		}
		if measuring && unmet == 0 {
			p.Reset()
			break
		}
		if !measuring && p.rings(r) {
			for _, x := range p.phase {
				p.image[x] = p.at
			}
			if p.phase = p.phase[:0]; unmet == 0 {
				p.compose()
				break
			}
		}
		if p.at, err = p.step(r, run); err != nil {
			return err
		}
		if unmet > 0 {
			cover++
		}
	}
	p.mean = max(p.mean, 2*cover)
	return nil
}
