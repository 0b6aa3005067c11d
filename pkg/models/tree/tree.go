// Package tree is weighted spanning trees and arborescences.
package tree

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
	"github.com/coalesce/coalesce/pkg/sampler"
)

const cyclePopping = "cycle-popping"

// In a state, these stand for a parent.
const (
	isRoot  = -1
	outside = -2 // of the largest component
)

// Model returns the model's description.
func Model() models.Model {
	return models.Model{
		Name:    "tree",
		Version: 1,
		Summary: "spanning trees and arborescences",
		Law:     "the product of the weights, with arcs pointing to the root",
		State:   "each node's parent, and -1 at the root",
		Params: []models.Param{
			{Name: "graph", Kind: models.Graph, Required: true, Help: "a graph, directed or not, with weights of 0 or more"},
			{Name: "root", Kind: models.Node, Help: "the root; without one the law is over all roots"},
			{Name: "largest_component", Kind: models.Switch, Help: "span only the largest component; other nodes get -2"},
		},
		Algorithms: []string{cyclePopping, sampler.NameCFTP},
		Load:       load,
	}
}

// An instance is a graph in which every member can reach a root.
type instance struct {
	*graph.Adjacency
	directed bool
	members  []int32
	roots    []int32 // those that are possible
	centre   int32   // where an undirected graph's trees are grown from
}

func load(params map[string]models.Value) (models.Instance, error) {
	given := params["graph"]
	g, err := graph.Parse(given)
	if err != nil {
		return models.Instance{}, err
	}
	if err := g.NotNegative(given); err != nil {
		return models.Instance{}, err
	}
	largest, err := params["largest_component"].Bool()
	if err != nil {
		return models.Instance{}, err
	}
	in := &instance{directed: g.Directed}
	result := models.Instance{Marginals: marginals(g), Shape: models.Shape{
		Width: g.Nodes, Low: isRoot, High: g.Nodes - 1, Names: g.Names, Stats: []string{"leaves"}, Figure: g.Figure(models.Maze),
	}}
	if g.Grid == nil { // A grid is connected, and may be large.
		if err := in.check(g, given, largest); err != nil {
			return models.Instance{}, err
		}
		if len(in.members) < g.Nodes {
			result.Shape.Low = outside
			result.Warnings = []string{fmt.Sprintf("the trees span the largest component, of %d nodes; the other %d have the parent -2", len(in.members), g.Nodes-len(in.members))}
		}
	}
	if params["root"].Given() {
		root, err := g.Node(params["root"])
		if err != nil {
			return models.Instance{}, err
		}
		if in.roots != nil && !slices.Contains(in.roots, root) {
			return models.Instance{}, params["root"].Errorf("choose one of "+g.List(in.roots), "node %s cannot reach node %s along arcs of positive weight", g.Name(in.roots[0]), g.Name(root))
		}
		in.roots = []int32{root}
	}
	result.Methods = func(ctx context.Context) ([]models.Method, error) { return in.methods(ctx, g, result.Shape) }
	return result, nil
}

func closedClasses(a *graph.Adjacency) [][]int32 {
	return graph.ClosedClasses(a.Nodes(), func(v int) []int32 {
		out, _ := a.Of(v)
		return out
	})
}

// check finds the members and the roots. A walk that could miss the root would
// never end.
func (in *instance) check(g *graph.Graph, given models.Value, largest bool) (err error) {
	if in.Adjacency, err = g.Adjacency(context.Background()); err != nil {
		return err
	}
	undirected, both := *g, in.Adjacency
	if undirected.Directed = false; g.Directed {
		both, _ = undirected.Adjacency(context.Background()) // Only cancelling makes it fail.
	}
	components := closedClasses(both)
	slices.SortStableFunc(components, func(a, b []int32) int { return len(b) - len(a) })
	if len(components) > 1 && !largest {
		return given.Errorf("add --largest-component (largest_component) to span the largest; a weight of 0 is no edge",
			"is not connected: its %d components have sizes %s", len(components), graph.Few(components, func(c []int32) string { return fmt.Sprint(len(c)) }))
	}
	if in.members, in.roots = components[0], components[0]; !g.Directed {
		return nil
	}
	sinks := slices.DeleteFunc(closedClasses(in.Adjacency), func(class []int32) bool {
		_, member := slices.BinarySearch(in.members, class[0])
		return !member
	})
	if len(sinks) > 1 {
		return given.Errorf("arcs point to the root: add one that leads out of either",
			"has no arborescence: no node can be reached from both %s and %s", g.Name(sinks[0][0]), g.Name(sinks[1][0]))
	}
	in.roots = sinks[0]
	return nil
}

func (in *instance) methods(ctx context.Context, g *graph.Graph, shape models.Shape) (_ []models.Method, err error) {
	if g.Grid != nil {
		if in.Adjacency, err = g.Adjacency(ctx); err != nil {
			return nil, err
		}
		in.members = make([]int32, g.Nodes)
		for v := range in.members {
			in.members[v] = int32(v)
		}
		if in.roots == nil {
			in.roots = in.members
		}
	}
	in.centre = in.findCentre(g)
	w := newWalk(in.Adjacency)
	algorithm := func(name string, nanos float64, newGrower func() grower) sampler.Algorithm[[]int32] {
		return sampler.ForProcedure(name, nanos, func() sampler.Procedure[[]int32] { return in.procedure(newGrower()) })
	}
	algorithms := sampler.Algorithms[[]int32]{
		algorithm(cyclePopping, 6, func() grower { return in.popCycles(w) }),
		algorithm(sampler.NameCFTP, 10, func() grower { return in.composeMaps(w) }),
	}
	algorithms[1].Specialist = true
	return models.Methods("random walk", algorithms, models.Describe[[]int32](describe).Recorder(shape)), nil
}

func describe(parents []int32) ([]int, []float64) {
	state, inner := make([]int, len(parents)), make([]uint8, len(parents)+2)
	for v, parent := range parents {
		state[v], inner[parent+2] = int(parent), 1
	}
	leaves := 0
	for v, parent := range parents {
		if parent >= 0 {
			leaves += int(1 - inner[v+2])
		}
	}
	return state, []float64{float64(leaves)}
}
