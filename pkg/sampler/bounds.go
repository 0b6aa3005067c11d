package sampler

import "slices"

// boundOf returns what makes a rule's best bound, or nil if it has none.
func boundOf[S, U any](rule Rule[S, U]) func() Bound[S, U] {
	switch r := rule.(type) {
	case Bounded[S, U]:
		return r.NewBound
	case AntiMonotone[S, U]:
		return func() Bound[S, U] { return &interval[S, U]{r.StepAgainst, r.Equal, r.Bottom(), r.Top(), false} }
	case Monotone[S]:
		step := func(x, _ S, u U) S { return rule.Step(x, u) }
		return func() Bound[S, U] { return &interval[S, U]{step, r.Equal, r.Bottom(), r.Top(), false} }
	case Detecting[U]:
		return func() Bound[S, U] { return &detection[S, U]{rule: rule, observe: r.NewDetection(), x: rule.Start()} }
	}
	if r, ok := rule.(numberedRule[U]); ok {
		return func() Bound[S, U] { return any(Trajectories(r.States(), r.Step)).(Bound[S, U]) }
	}
	return nil
}

type numberedRule[U any] interface {
	Rule[int, U]
	Numbered
}

// An interval is the states between two.
type interval[S, U any] struct {
	step         func(x, other S, u U) S
	equal        func(x, y S) bool
	lower, upper S
	met          bool // which halves the work from then on
}

func (b *interval[S, U]) Step(u U) {
	if b.met {
		b.upper = b.step(b.upper, b.upper, u)
		return
	}
	b.lower, b.upper = b.step(b.lower, b.upper, u), b.step(b.upper, b.lower, u)
	b.met = b.equal(b.lower, b.upper)
}

func (b *interval[S, U]) Single() (S, bool) { return b.upper, b.met }

// A detection follows one trajectory, which is all of them once they have met.
type detection[S, U any] struct {
	rule    Rule[S, U]
	observe func(U) bool
	x       S
	met     bool
}

func (b *detection[S, U]) Step(u U) { b.x, b.met = b.rule.Step(b.x, u), b.met || b.observe(u) }

func (b *detection[S, U]) Single() (S, bool) { return b.x, b.met }

// Trajectories returns the bound that follows each of the states 0 to n-1.
func Trajectories[U any](n int, step func(x int, u U) int) Bound[int, U] {
	b := &trajectories[U]{step: step, states: make([]int, n)}
	for x := range b.states {
		b.states[x] = x
	}
	return b
}

type trajectories[U any] struct {
	step   func(x int, u U) int
	states []int
}

func (b *trajectories[U]) Step(u U) {
	for i, x := range b.states {
		b.states[i] = b.step(x, u)
	}
	slices.Sort(b.states)
	b.states = slices.Compact(b.states)
}

func (b *trajectories[U]) Single() (int, bool) { return b.states[0], len(b.states) == 1 }
