package ising_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce/coalesce/pkg/conformance"
	"github.com/coalesce/coalesce/pkg/estimate"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/ising"
)

var registry = models.Registry{ising.Model()}

// An instance is a model written out edge by edge, apart from the product's graphs.
type instance struct {
	nodes    int
	edges    [][3]float64
	grid     string // if not empty, how the request gives the graph
	beta     float64
	field    []float64
	coding   string
	scan     string
	dynamics string // heat-bath if empty
}

func lattice(periodic bool, sides ...int) instance {
	in := instance{nodes: 1, grid: fmt.Sprintf(`{"grid": %s, "periodic": %t}`, strings.ReplaceAll(fmt.Sprint(sides), " ", ","), periodic)}
	for _, side := range sides {
		in.nodes *= side
	}
	stride := in.nodes
	for _, side := range sides {
		stride /= side
		for u := range in.nodes {
			if at := u / stride % side; periodic || at+1 < side {
				in.edges = append(in.edges, [3]float64{float64(u), float64(u + ((at+1)%side-at)*stride), 1})
			}
		}
	}
	return in
}

func (in instance) with(beta float64, coding string, field ...float64) instance {
	in.beta, in.coding, in.field = beta, coding, make([]float64, in.nodes)
	for v := 0; v < in.nodes && len(field) > 0; v++ {
		in.field[v] = field[v%len(field)]
	}
	return in
}

func (in instance) random() instance {
	in.scan = "random"
	return in
}

func (in instance) request(n uint64) models.Request {
	graph := in.grid
	if graph == "" {
		edges, _ := json.Marshal(in.edges)
		graph = fmt.Sprintf(`{"nodes": %d, "edges": %s}`, in.nodes, edges)
	}
	field, _ := json.Marshal(in.field)
	params := fmt.Sprintf(`{"graph": %s, "beta": %v, "field": %s, "coding": %q`, graph, in.beta, field, in.coding)
	params += `, "dynamics": "` + cmp.Or(in.dynamics, "heat-bath") + `"`
	if in.scan != "" {
		params += `, "scan": "` + in.scan + `"`
	}
	return models.Request{Model: "ising", Params: []byte(params + "}"), N: n, Seed: new(uint64(1))}
}

func (in instance) energy(s []int) (energy float64) {
	for _, e := range in.edges {
		energy -= e[2] * float64(s[int(e[0])]*s[int(e[1])])
	}
	for v, h := range in.field {
		energy -= h * float64(s[v])
	}
	return energy
}

func (in instance) law() conformance.Law {
	states, least := make([][]int, 1<<in.nodes), math.Inf(1)
	for code := range states {
		for v := range in.nodes {
			spin := code >> v & 1
			if in.coding == "pm1" {
				spin = 2*spin - 1
			}
			states[code] = append(states[code], spin)
		}
		least = min(least, in.beta*in.energy(states[code]))
	}
	law := conformance.Law{}
	for _, s := range states {
		law.Add(math.Exp(least-in.beta*in.energy(s)), s...)
	}
	return law
}

func star(leaves int) instance {
	in := instance{nodes: leaves + 1}
	for v := range leaves {
		in.edges = append(in.edges, [3]float64{0, float64(v + 1), float64(1 - 2*(v%3/2))})
	}
	return in
}

var (
	mixed      = instance{nodes: 5, edges: [][3]float64{{0, 1, 0.8}, {1, 2, -0.6}, {0, 2, 0.4}, {2, 3, 1.1}, {3, 4, -0.9}, {1, 4, 0.3}}}
	balanced   = instance{nodes: 5, edges: [][3]float64{{0, 1, -0.8}, {1, 2, -0.5}, {0, 2, 0.4}, {2, 3, 1.2}}}
	frustrated = instance{nodes: 6, edges: [][3]float64{{0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {3, 0, -1}, {1, 4, -1}, {4, 5, 1}, {5, 2, 1}}}
	repeated   = instance{nodes: 4, edges: [][3]float64{{0, 1, 1}, {1, 0, -0.3}, {2, 2, 0.9}, {1, 2, 1}, {2, 3, 0.5}, {3, 2, -0.5}}}
	forbidding = instance{nodes: 4, edges: [][3]float64{{0, 1, -1e30}, {1, 2, -1e30}, {2, 0, -1e30}, {2, 3, 0.5}}}
)

// cases covers each implementation and each way of bounding. The name ends in
// the chain that the plan must show.
var cases = map[string]instance{
	"torus: monotone, bit-sliced":                   lattice(true, 3, 3).with(0.25, "pm1"),
	"open grid in a field: monotone, bit-sliced":    lattice(false, 2, 4).with(0.5, "pm1", -0.2),
	"cube, coded 01: monotone, bit-sliced":          lattice(false, 2, 2, 2).with(0.9, "01", -1, -2, 0.5),
	"antiferromagnet: monotone, bit-sliced":         lattice(false, 3, 3).with(-0.4, "pm1", 0.6),
	"no coupling: monotone, bit-sliced":             lattice(true, 5).with(0, "pm1"),
	"one node: monotone, bit-sliced":                lattice(true, 1).with(1, "01", -0.4),
	"degree nine: monotone, bit-sliced":             star(9).with(0.3, "pm1"),
	"overwhelming field: monotone, bit-sliced":      lattice(false, 6).with(0.5, "pm1", 2000, 0, 0, -2000, 0.3),
	"odd ring: bounding chain, bit-sliced":          lattice(true, 7).with(-0.6, "pm1"),
	"spin glass: bounding chain, bit-sliced":        frustrated.with(0.5, "pm1", 0.3, 0),
	"spin glass, 01: bounding chain, bit-sliced":    frustrated.with(1.2, "01", 0.3, -0.5),
	"double edges: monotone, weighted":              lattice(true, 2, 3).with(0.2, "pm1", 0.1),
	"balanced signs: monotone, weighted":            balanced.with(0.8, "pm1", 0.5, -0.2),
	"loops and repeats: monotone, weighted":         repeated.with(0.7, "01", -0.5),
	"mixed signs: bounding chain, weighted":         mixed.with(0.7, "pm1", 0.5, -1, 0, 0.2, -0.3),
	"mixed signs, 01: bounding chain, weighted":     mixed.with(1.5, "01", 0.5, -1, 0, 0.2, -0.3),
	"forbidden pairs: bounding chain, weighted":     forbidding.with(1, "01", -0.3),
	"random scan: monotone, weighted":               lattice(false, 2, 3).with(0.4, "pm1", 0.2).random(),
	"random scan, signed: bounding chain, weighted": mixed.with(0.7, "pm1", 0.3).random(),
}

func TestConformance(t *testing.T) {
	for name, in := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, _, plan, err := registry.Sample(t.Context(), in.request(1))
			if _, want, _ := strings.Cut(name, ": "); err != nil || plan.Chain != "heat bath, "+want {
				t.Fatalf("the chain is %q, error %v", plan.Chain, err)
			}
			conformance.Run(t, registry, in.request(60_000), in.law())
		})
	}
}

// With blocks of one sweep, nearly every draw needs several tries.
func TestEverySchedule(t *testing.T) {
	for _, schedule := range models.Schedules() {
		for i, in := range []instance{frustrated.with(0.3, "pm1", 0.3), mixed.with(0.5, "pm1", 0.3)} {
			t.Run(fmt.Sprint(schedule, i), func(t *testing.T) {
				t.Parallel()
				request := in.request(0)
				request.Schedule, request.FirstBlock = schedule, 1
				conformance.Run(t, registry, request, in.law())
			})
		}
	}
}

func TestTheSuiteSeesAWrongTemperature(t *testing.T) {
	observations, _, err := conformance.Observe(t.Context(), registry, lattice(true, 3, 3).with(0.26, "pm1").request(60_000))
	if err != nil {
		t.Fatal(err)
	}
	if conformance.Check(lattice(true, 3, 3).with(0.25, "pm1").law(), observations, false) == nil {
		t.Error("samples at beta 0.26 passed for beta 0.25")
	}
}

func TestLargeLatticesMatchClosedForms(t *testing.T) {
	const onsager = 0.352250 // the mean product of neighbours at beta 0.3
	for _, c := range []struct {
		graph string
		beta  float64
		n     uint64
		want  float64
	}{
		{`{"grid": [64, 64], "periodic": true}`, 0.3, 10_000, onsager},
		{`{"grid": [512, 512], "periodic": true}`, 0.3, 40, onsager},
		{`{"grid": [401, 375], "periodic": true}`, 0.3, 60, onsager},
		{`{"grid": [400, 400], "periodic": true}`, -0.3, 60, -onsager},
		{`{"grid": [200003]}`, 0.7, 60, math.Tanh(0.7)},
	} {
		for _, algorithm := range []string{"cftp", "fill"} {
			t.Run(fmt.Sprint(c.graph, algorithm), func(t *testing.T) {
				t.Parallel()
				batch, _, _, err := registry.Sample(t.Context(), models.Request{
					Model: "ising", Params: fmt.Appendf(nil, `{"graph": %s, "beta": %v}`, c.graph, c.beta),
					Algorithm: algorithm, N: c.n, Seed: new(uint64(1)),
				})
				if err != nil {
					t.Fatal(err)
				}
				m := estimate.Of(batch.Len(), func(i int) float64 { return batch.Stats(i)[2] })
				if low, high := m.Interval(0.9999); c.want < low || c.want > high || high-low > 0.005 {
					t.Errorf("the mean product lies in %v to %v, want %v", low, high, c.want)
				}
			})
		}
	}
}

func randomInstance(r *rand.Rand, nodes int) instance {
	in := instance{nodes: nodes}
	for range 2 * nodes {
		in.edges = append(in.edges, [3]float64{float64(r.IntN(nodes)), float64(r.IntN(nodes)), []float64{1, 1, -0.5, r.NormFloat64()}[r.IntN(4)]})
	}
	return in.with(0.1, []string{"pm1", "01"}[r.IntN(2)], 0, 1, r.NormFloat64())
}

func TestStatisticsDescribeTheState(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	instances := []instance{lattice(true, 9, 15).with(0.2, "pm1", 0.5), lattice(false, 5, 6, 7).with(0.2, "01")}
	for _, nodes := range []int{1, 2, 12, 13, 63, 64, 65, 128, 300, 4500} {
		instances = append(instances, randomInstance(r, nodes))
	}
	for _, in := range instances {
		batch, shape, _, err := registry.Sample(t.Context(), in.request(5))
		if err != nil {
			t.Fatal(err)
		}
		couplings := map[[2]int]float64{}
		for _, e := range in.edges {
			couplings[[2]int{int(min(e[0], e[1])), int(max(e[0], e[1]))}] += e[2]
		}
		for i := range batch.Len() {
			s := shape.Unpack(nil, batch.Row(i))
			var sum, products, pairs float64
			for _, spin := range s {
				sum += float64(spin)
			}
			for pair, w := range couplings {
				if pair[0] != pair[1] && w != 0 {
					products, pairs = products+float64(s[pair[0]]*s[pair[1]]), pairs+1
				}
			}
			want := []float64{in.energy(s), sum, products / max(pairs, 1)}
			if !slices.EqualFunc(batch.Stats(i), want, func(a, b float64) bool { return math.Abs(a-b) < 1e-8 }) {
				t.Fatalf("%d nodes: got %v, want %v", in.nodes, batch.Stats(i), want)
			}
		}
	}
}

// A tour's last state must have the law, and tours must not depend on each other,
// though they run side by side in lanes.
func TestTours(t *testing.T) {
	for _, in := range []instance{frustrated.with(0.4, "pm1", 0.3), mixed.with(0.7, "01"), mixed.with(0.7, "pm1").random()} {
		for _, algorithm := range []string{"cftp", "fill", "read-once"} {
			request := in.request(60_000)
			request.Algorithm, request.TourLength, request.Thin = algorithm, 3, 2
			observations, _, err := conformance.Observe(t.Context(), registry, request)
			var last []conformance.Observation
			for i := 2; i < len(observations); i += 3 {
				last = append(last, observations[i])
			}
			request.N = 1000
			prefix, _, prefixErr := conformance.Observe(t.Context(), registry, request)
			if err := errors.Join(err, prefixErr, conformance.Check(in.law(), last, false)); err != nil || !slices.Equal(prefix, observations[:1000]) {
				t.Errorf("%s: the tours are wrong, or a shorter run is no prefix; %v", algorithm, err)
			}
		}
	}
}
