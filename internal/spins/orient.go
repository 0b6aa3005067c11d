package spins

import (
	"context"
	"slices"
)

// An orientation orders each spin's two values so as to make the couplings
// positive, as far as that can be done.
type orientation struct {
	// bottom is the lower value of each spin. Fill's paths end in this state.
	bottom []bool
	// monotone says that every coupling came out positive.
	monotone bool
}

// tracks reports whether Fill's forward phase must follow the upper bound of a
// spin, or the lower, given the spin's bottom value. In a monotone chain only
// the top trajectory matters: once it is at the bottom, all are (FMMR, 7.1).
func (o *orientation) tracks(bottom, lower bool) bool { return !o.monotone || lower == bottom }

func (s *System) negative(weight float64) bool { return s.Scale*weight < 0 }

func (s *System) orient(ctx context.Context) (*orientation, error) {
	n := s.Graph.Nodes()
	o := &orientation{bottom: make([]bool, n), monotone: true}
	positive := true
	for v := 0; v < n && positive; v++ {
		_, weights := s.Graph.Of(v)
		positive = !slices.ContainsFunc(weights, s.negative)
	}
	if positive {
		return o, nil
	}
	seen, queue := make([]bool, n), make([]int32, 0, n)
	for i, root := 0, 0; i < n && o.monotone && !abandoned(ctx, i); i++ {
		if i == len(queue) {
			for seen[root] {
				root++
			}
			queue, seen[root] = append(queue, int32(root)), true
		}
		v := queue[i]
		neighbours, weights := s.Graph.Of(int(v))
		for j, u := range neighbours {
			if want := o.bottom[v] != s.negative(weights[j]); !seen[u] {
				queue, seen[u], o.bottom[u] = append(queue, u), true, want
			} else if o.bottom[u] != want {
				o.monotone = false
			}
		}
	}
	if !o.monotone {
		clear(o.bottom)
	}
	return o, ctx.Err()
}
