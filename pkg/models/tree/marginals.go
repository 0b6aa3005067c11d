package tree

import (
	"sync"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
)

// marginals are of each edge being in the tree, in the order given. A state cannot
// tell parallel edges apart, so they count as one.
func marginals(g *graph.Graph) models.Marginals {
	type pair = [2]int32
	key := func(u, v int32) pair {
		if !g.Directed && u > v {
			return pair{v, u}
		}
		return pair{u, v}
	}
	numbers := sync.OnceValue(func() map[pair]int {
		numbers := map[pair]int{}
		for e := range g.Edges() {
			if _, seen := numbers[key(e.U, e.V)]; !seen {
				numbers[key(e.U, e.V)] = len(numbers)
			}
			if len(numbers) > models.MaxEvents { // That is enough for the request to be refused.
				break
			}
		}
		return numbers
	})
	distinct := func(yield func(graph.Edge) bool) {
		next := 0
		for e := range g.Edges() {
			if numbers()[key(e.U, e.V)] == next {
				if next++; !yield(e) {
					return
				}
			}
		}
	}
	return models.Marginals{Events: g.Events(distinct), Count: func(parents []int, counts []float64) {
		numbers := numbers()
		for v, parent := range parents {
			if parent >= 0 {
				counts[numbers[key(int32(v), int32(parent))]]++
			}
		}
	}}
}
