package spins

import (
	"context"
	"math"
	"sync"

	"github.com/coalesce/coalesce/internal/detmath"
)

// tables gives each node's log-odds as a sum of a few look-ups. A state has a
// bit for each node, and the neighbours that lie close together in one byte
// share a look-up.
type tables struct {
	*orientation
	nodes, lanes int
	randomScan   bool
	bias         []float64
	starts       []int32 // node v has lookups[starts[v]:starts[v+1]]
	lookups      []lookup
	values       []float64
}

// A lookup adds values[table + (state[byte]>>shift)&mask].
type lookup struct {
	byte, table int32
	shift, mask uint8
	negative    uint8 // the byte's bits that are coupled negatively
}

// tabledLanes is the most lanes of a tabled chain. They give the processor
// independent work, and spread a sweep's fixed cost.
const tabledLanes = 64

func tabulate(ctx context.Context, s *System, o *orientation) *tables {
	n := s.Graph.Nodes()
	t := &tables{
		orientation: o, nodes: n, lanes: min(max(1<<18/n, 1), tabledLanes), randomScan: s.RandomScan,
		bias: s.Bias, starts: make([]int32, 1, n+1),
	}
	// Wider look-ups are fewer, but their tables outgrow the cache.
	span := int32(2)
	if n <= 32 {
		span = 8
	} else if s.Graph.Arcs() <= 1<<21 {
		span = 4
	}
	for v := 0; v < n && !abandoned(ctx, v); v++ {
		neighbours, weights := s.Graph.Of(v)
		for from, to := 0, 0; from < len(neighbours); from = to {
			for to < len(neighbours) && neighbours[to]/span == neighbours[from]/span {
				to++
			}
			t.add(s, neighbours[from:to], weights[from:to])
		}
		t.starts = append(t.starts, int32(len(t.lookups)))
	}
	t.values = append(t.values, make([]float64, 256)...) // so that any table can be indexed by a byte
	return t
}

func (t *tables) add(s *System, neighbours []int32, weights []float64) {
	first := neighbours[0]
	size := 2 << (neighbours[len(neighbours)-1] - first)
	l := lookup{byte: first / 8, table: int32(len(t.values)), shift: uint8(first % 8), mask: uint8(size - 1)}
	for j, u := range neighbours {
		l.negative |= bit(s.negative(weights[j])) << (u % 8)
	}
	for spins := range size {
		sum := 0.0
		for j, u := range neighbours {
			sum += float64(s.Scale * weights[j] * float64(s.Low+(1-s.Low)*(spins>>(u-first)&1)))
		}
		t.values = append(t.values, sum)
	}
	t.lookups = append(t.lookups, l)
}

// A bin is a range of uniforms with the same top bits. Log-odds further than
// radius from its centre are above all of it, or below.
type bin struct{ centre, radius float64 }

const binBits = 10

// bins only spares most updates an exponential. Its margin is far wider than
// any difference between processors' logarithms, so it never changes a result.
var bins = sync.OnceValue(func() *[1 << binBits]bin {
	table := new([1 << binBits]bin)
	logit := func(i int) float64 { return math.Log(float64(i) / float64(len(table)-i)) }
	for i := 1; i < len(table)-1; i++ {
		table[i] = bin{(logit(i) + logit(i+1)) / 2, (logit(i+1)-logit(i))/2 + 1e-9}
	}
	table[0].radius, table[len(table)-1].radius = math.Inf(1), math.Inf(1)
	return table
})

// guess returns 1 if a spin is set at the given log-odds by the uniforms of the
// bin, and whether they all agree.
func (b bin) guess(odds float64) (spin uint8, sure bool) {
	d := b.centre - odds
	return uint8(math.Float64bits(d) >> 63), math.Abs(d) > b.radius
}

// decide returns 1 if the uniform u sets a spin at the given log-odds.
func decide(u uint64, odds float64) uint8 { return bit(u < detmath.LogisticThreshold(odds)) }
