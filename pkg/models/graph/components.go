package graph

import "slices"

// ClosedClasses returns the strongly connected components that no arc leaves,
// each in increasing order, and ordered by their first nodes. In an undirected
// graph they are the connected components.
func ClosedClasses(nodes int, out func(v int) []int32) (classes [][]int32) {
	// Tarjan's algorithm, with its recursion on a slice.
	const finished = -1
	type frame struct {
		v     int32
		next  int32 // the arc to follow
		order int32
		leaks bool // whether an arc leads from its component, so far, to a finished one
	}
	var frames []frame
	var open []int32
	low, count := make([]int32, nodes), int32(0)
	visit := func(v int32) {
		count++
		low[v], open, frames = count, append(open, v), append(frames, frame{v: v, order: count})
	}
	for root := range int32(nodes) {
		if low[root] == 0 {
			visit(root)
		}
		for len(frames) > 0 {
			f := &frames[len(frames)-1]
			if arcs := out(int(f.v)); int(f.next) < len(arcs) {
				switch u := arcs[f.next]; low[u] {
				case 0:
					visit(u)
				case finished:
					f.leaks, f.next = true, f.next+1
				default:
					low[f.v], f.next = min(low[f.v], low[u]), f.next+1
				}
				continue
			}
			if frames = frames[:len(frames)-1]; low[f.v] < f.order {
				frames[len(frames)-1].leaks = frames[len(frames)-1].leaks || f.leaks
				continue
			}
			start := len(open) - 1
			for open[start] != f.v {
				start--
			}
			if !f.leaks {
				classes = append(classes, slices.Sorted(slices.Values(open[start:])))
			}
			for _, v := range open[start:] {
				low[v] = finished
			}
			open = open[:start]
		}
	}
	slices.SortFunc(classes, func(a, b []int32) int { return int(a[0] - b[0]) })
	return classes
}
