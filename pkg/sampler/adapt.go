package sampler

// The types here present a [Rule] as a chain of one lane.

// walker is a rule as a [Chain].
type walker[S, U any] struct{ rule Rule[S, U] }

func (w walker[S, U]) Layout() Layout {
	layout := Layout{StateBytes: 256}
	if r, ok := w.rule.(interface{ Layout() Layout }); ok {
		layout = r.Layout()
	}
	layout.Lanes, layout.Lockstep = 1, false
	return layout
}

func (w walker[S, U]) Start(x *S)         { *x = w.rule.Start() }
func (w walker[S, U]) Step(x *S, r *Rand) { *x = w.rule.Step(*x, w.rule.Draw(r)) }

func (w walker[S, U]) Copy(dst, src *S, lanes Lanes) {
	if lanes.Has(0) {
		*dst = *src
	}
}

// bounded is a rule with a bound, as a [CarryingChain].
type bounded[S, U any] struct {
	walker[S, U]
	newBound func() Bound[S, U]
}

func (c bounded[S, U]) Forget(b *Bound[S, U], _ Lanes) { *b = c.newBound() }
func (c bounded[S, U]) Bound(b *Bound[S, U], r *Rand)  { (*b).Step(c.rule.Draw(r)) }

func (c bounded[S, U]) Coalesced(b *Bound[S, U]) Lanes {
	_, single := (*b).Single()
	return OneLane(single)
}

func (c bounded[S, U]) State(b *Bound[S, U]) *S {
	x, _ := (*b).Single()
	return &x
}

func (c bounded[S, U]) Carry(b *Bound[S, U], x *S, r *Rand) {
	u := c.rule.Draw(r)
	(*b).Step(u)
	*x = c.rule.Step(*x, u)
}

// imputed is a rule with a bound and imputation, as a [ReplayingChain].
type imputed[S, U any] struct {
	bounded[S, U]
	imputing Imputing[S, U]
}

func (c imputed[S, U]) Reverse(later, earlier *S, r *Rand) { *earlier = c.imputing.Reverse(*later, r) }

func (c imputed[S, U]) Impute(b *Bound[S, U], earlier, later *S, r *Rand) {
	(*b).Step(c.imputing.Impute(*earlier, *later, r))
}

func (c imputed[S, U]) Replay(b *Bound[S, U], earlier, later *S, r *Rand) {
	c.Impute(b, earlier, later, r)
}

// above is Fill's original algorithm as an [ImputingChain] (FMMR, Algorithm 7.2).
// The path ends at the bottom, and the bound is one trajectory from the top,
// coupled to stay above the path. It ends at the bottom with just the
// probability that rejection sampling asks for (Fill, Lemma 6.4).
type above[S, U any] struct {
	walker[S, U]
	topped[S]
	upward func(x, next, y S, r *Rand) S
}

type topped[S any] interface {
	Reversing[S]
	Top() S
	Equal(x, y S) bool
}

// aboveOf returns a rule's monotone form, if it has one.
func aboveOf[S, U any](rule Rule[S, U]) (c above[S, U], ok bool) {
	c.rule = rule
	if c.topped, ok = rule.(topped[S]); !ok {
		return c, false
	}
	imputing, canImpute := rule.(Imputing[S, U])
	through := func(step func(S, U) S) func(x, next, y S, r *Rand) S {
		return func(x, next, y S, r *Rand) S { return step(y, imputing.Impute(x, next, r)) }
	}
	switch r := rule.(type) {
	case Upward[S]:
		c.upward = r.Upward
	case CrossMonotone[S, U]:
		c.upward = through(r.StepAbove)
	case AntiMonotone[S, U], Bounded[S, U]:
	case Monotone[S]:
		if canImpute && r.Equal(rule.Start(), r.Bottom()) {
			c.upward = through(rule.Step)
		}
	}
	return c, c.upward != nil
}

func (c above[S, U]) Reverse(later, earlier *S, r *Rand) { *earlier = c.topped.Reverse(*later, r) }
func (c above[S, U]) Forget(y *S, _ Lanes)               { *y = c.Top() }
func (c above[S, U]) Coalesced(y *S) Lanes               { return OneLane(c.Equal(*y, c.rule.Start())) }

func (c above[S, U]) Impute(y, earlier, later *S, r *Rand) { *y = c.upward(*earlier, *later, *y, r) }

// boxed is a numbered rule as a [BlackBox].
type boxed[U any] struct {
	numberedRule[U]
	at int
}

func (*boxed[U]) Reset() {}

func (b *boxed[U]) Begin(from int, _ *Rand) (int, error) {
	if b.at = from; from == Anywhere {
		b.at = b.Start()
	}
	return b.at, nil
}

func (b *boxed[U]) Next(r *Rand) (int, error) {
	b.at = b.Step(b.at, b.Draw(r))
	return b.at, nil
}
