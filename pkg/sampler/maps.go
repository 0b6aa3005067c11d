package sampler

// A Composite is a composition of random maps, in a form that can take another
// map at its early end.
type Composite[S any] interface {
	// Reset makes it the identity.
	Reset()
	// Prepend draws a map f that preserves the stationary law, replaces the
	// composite F by x ↦ F(f(x)), and tells run of its steps.
	Prepend(r *Rand, run *Run) error
	// Constant returns the composite's value, if it has only one.
	Constant() (x *S, constant bool)
}

// ComposeMaps returns coupling from the past with composable maps (Propp and
// Wilson, section 2). It goes back one map at a time until their composition is
// constant, and so needs no schedule and draws no map twice.
func ComposeMaps[S any](composite Composite[S]) Procedure[S] {
	return func(run *Run) (*S, error) {
		composite.Reset()
		for r := run.At(0); ; {
			if x, constant := composite.Constant(); constant {
				return x, nil
			}
			if err := composite.Prepend(r, run); err != nil {
				return nil, err
			}
		}
	}
}
