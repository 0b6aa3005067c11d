package chain

import (
	"context"
	"math"
	"slices"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// maxSolved is the most states for which the stationary law is solved for.
const maxSolved = 1000

// A reversal runs the chain backwards, as Fill's algorithms need.
type reversal struct{ backward *kernel }

func (r reversal) Reverse(x int, rand *sampler.Rand) int { return r.backward.next(x, rand.Uint64()) }

// reversal returns a zero value if the chain is too large to reverse. Unless it
// is reversible that takes its stationary law, so Fill's algorithms are of use
// there only for study.
func (k *kernel) reversal(ctx context.Context) (reversal, error) {
	if k.reversible() {
		return reversal{k}, nil
	}
	if len(k.rows) > maxSolved {
		return reversal{}, nil
	}
	pi := k.stationary(ctx)
	rows := make([]row, len(k.rows))
	for x, r := range k.rows {
		for i, y := range r.to {
			flow := pi[x] * r.weights[i]
			if !(flow > 0 && flow <= math.MaxFloat64/maxSolved) { // The law spans more than a float64 can.
				return reversal{}, ctx.Err()
			}
			rows[y].to, rows[y].weights = append(rows[y].to, int32(x)), append(rows[y].weights, flow)
		}
	}
	return reversal{tabulate(rows)}, ctx.Err()
}

// reversible checks detailed balance, to within rounding, against the law that a
// spanning tree's arcs imply.
func (k *kernel) reversible() bool {
	const tolerance = 1e-13
	fractions, exponents := make([]float64, len(k.rows)), make([]int, len(k.rows))
	fractions[0] = 1
	balanced := true
	search(k.rows, func(x, y int32, weight float64, discovered bool) {
		i, found := slices.BinarySearch(k.rows[y].to, x)
		if balanced = balanced && found; !balanced {
			return
		}
		fraction, exponent := math.Frexp(fractions[x] * weight / k.rows[y].weights[i])
		if exponent += exponents[x]; discovered {
			fractions[y], exponents[y] = fraction, exponent
		}
		balanced = math.Abs(math.Ldexp(fraction/fractions[y], exponent-exponents[y])-1) <= tolerance
	})
	return balanced
}

// stationary returns the stationary law up to a factor, by the elimination of
// Grassmann, Taksar and Heyman, which never subtracts and so keeps its precision.
func (k *kernel) stationary(ctx context.Context) []float64 {
	n := len(k.rows)
	p := make([][]float64, n)
	for x, r := range k.rows {
		p[x] = make([]float64, n)
		for i, y := range r.to {
			p[x][y] = r.weights[i]
		}
	}
	for last := n - 1; last > 0 && ctx.Err() == nil; last-- {
		onward := p[last][:last]
		leaving := row{weights: onward}.sum()
		for _, from := range p[:last] {
			if from[last] /= leaving; from[last] == 0 {
				continue
			}
			for y, w := range onward {
				from[y] += float64(from[last] * w)
			}
		}
	}
	pi := make([]float64, n)
	pi[0] = 1
	for y := 1; y < n; y++ {
		for x := range y {
			pi[y] += float64(pi[x] * p[x][y])
		}
	}
	return pi
}
