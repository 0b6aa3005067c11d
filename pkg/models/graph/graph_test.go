package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestGridEdgesComeInOrder(t *testing.T) {
	g := &Graph{Nodes: 6, Grid: []int{2, 3}}
	want := []Edge{{0, 1, 1}, {0, 3, 1}, {1, 2, 1}, {1, 4, 1}, {2, 5, 1}, {3, 4, 1}, {4, 5, 1}}
	if got := slices.Collect(g.Edges()); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAGridIsTheGraphOfItsEdges(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		grid := &Graph{Nodes: 1, Periodic: r.IntN(2) == 0}
		for range 1 + r.IntN(4) {
			side := 1 + r.IntN(5)
			grid.Grid, grid.Nodes = append(grid.Grid, side), grid.Nodes*side
		}
		listed := &Graph{Nodes: grid.Nodes, edges: slices.Collect(grid.Edges())}
		a, errA := grid.Adjacency(t.Context())
		b, errB := listed.Adjacency(t.Context())
		if errA != nil || errB != nil || grid.Size() != listed.Size() || !slices.Equal(slices.Collect(grid.Loops()), slices.Collect(listed.Loops())) {
			t.Fatalf("%+v: sizes %d and %d; %v, %v", grid, grid.Size(), listed.Size(), errA, errB)
		}
		for v := range grid.Nodes {
			toA, weightsA := a.Of(v)
			toB, weightsB := b.Of(v)
			if !slices.Equal(toA, toB) || !slices.Equal(weightsA, weightsB) {
				t.Fatalf("%+v, node %d: %v %v and %v %v", grid, v, toA, weightsA, toB, weightsB)
			}
		}
	}
}
