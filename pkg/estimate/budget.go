package estimate

import "math"

// A Budget is Glynn and Heidelberger's rule (Propp and Wilson, section 7): from a
// stream of independent draws, keep those that finish within the budget, and the
// first one in any case.
//
// Given how many were kept, they are exchangeable. So their mean has the
// expectation of the first, which is the true mean, however a draw's steps depend
// on its value. That holds for each stream's mean, and so for the mean of those
// means. It does not hold for the streams' draws pooled, in which quick ones abound.
type Budget struct {
	// Steps is what remains of the budget.
	Steps uint64
	begun bool
}

// Allowance returns the most steps that the next draw may take, if it is to be kept.
func (b *Budget) Allowance() uint64 {
	if !b.begun {
		return math.MaxUint64
	}
	return b.Steps
}

// Keep charges a draw's steps, and reports whether to keep it. The stream ends with
// the first that is not kept.
func (b *Budget) Keep(steps uint64) bool {
	kept := steps <= b.Allowance()
	b.Steps, b.begun = b.Steps-min(steps, b.Steps), true
	return kept
}
