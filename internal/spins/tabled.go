package spins

import (
	"encoding/binary"
	"slices"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// tabled is the heat bath in plain Go, for any couplings.
//
// Under a random scan the lanes visit the same nodes, each with uniforms of its
// own. Every update preserves the law, so the lanes' draws are exact and
// independent given any sequence of nodes, and hence also without it.
type tabled struct {
	*tables
	high, low [tabledLanes]float64 // the log-odds at the node being updated
}

// packed holds byte i of lane l at i*lanes+l, and ends in padding.
type packed []uint8

type tabledState struct {
	spins packed
	// Under a random scan, Reverse records the way to the later state: the nodes
	// in the order it visited them, and the spins that it overwrote, a bit a lane.
	visited []int32
	was     []uint64
}

type tabledBound struct {
	upper, lower tabledState
	path         packed
	lanes        []uint8 // those that matter
}

var allLanes = func() (lanes [tabledLanes]uint8) {
	for l := range lanes {
		lanes[l] = uint8(l)
	}
	return lanes
}()

func (c *tabled) Layout() sampler.Layout {
	size := c.bytes() * c.lanes
	if c.randomScan {
		size += 12 * c.nodes
	}
	return sampler.Layout{Lanes: c.lanes, Updates: uint64(c.nodes), StateBytes: size + tabledLanes}
}

func (c *tabled) nanos() (bound, fill float64) {
	work := (c.lanes + 4) * (2*c.nodes + len(c.lookups))
	return float64(50 + work), float64(100 + 3*work)
}

func (c *tabled) bytes() int { return (c.nodes + 7) / 8 }

func (c *tabled) allocate(x *packed) packed {
	if *x == nil {
		*x = make(packed, c.bytes()*c.lanes+tabledLanes)
	}
	return *x
}

// column returns byte i of every lane.
func (c *tabled) column(x packed, i int) *[tabledLanes]uint8 {
	return (*[tabledLanes]uint8)(x[i*c.lanes:])
}

// assign gives each node the same spin in all lanes.
func (c *tabled) assign(x *packed, spin func(v int) bool) {
	c.allocate(x)
	for i := range c.bytes() {
		var spins uint8
		for v := 8 * i; v < min(8*i+8, c.nodes); v++ {
			spins |= bit(spin(v)) << (v % 8)
		}
		column := c.column(*x, i)
		for l := range c.lanes {
			column[l] = spins
		}
	}
}

func (c *tabled) Forget(b *tabledBound, lanes sampler.Lanes) {
	c.assign(&b.upper.spins, func(int) bool { return true })
	clear(c.allocate(&b.lower.spins))
	b.lanes = b.lanes[:0]
	for l := range lanes.All() {
		b.lanes = append(b.lanes, uint8(l))
	}
}

func (c *tabled) Coalesced(b *tabledBound) (same sampler.Lanes) {
	for _, l := range b.lanes {
		i, end := int(l), c.bytes()*c.lanes
		for i < end && b.upper.spins[i] == b.lower.spins[i] {
			i += c.lanes
		}
		same[0] |= uint64(bit(i >= end)) << l
	}
	return same
}

func (c *tabled) State(b *tabledBound) *tabledState { return &b.upper }

func (c *tabled) Start(x *tabledState) { c.assign(&x.spins, func(v int) bool { return c.bottom[v] }) }

// extremes sets c.high and c.low to node v's greatest and least log-odds among
// the states between lower and upper.
func (c *tabled) extremes(v int, upper, lower packed, lanes []uint8) {
	for _, l := range lanes {
		c.high[l%tabledLanes], c.low[l%tabledLanes] = c.bias[v], c.bias[v]
	}
	for _, k := range c.lookups[c.starts[v]:c.starts[v+1]] {
		values := (*[256]float64)(c.values[k.table:])
		up, down := c.column(upper, int(k.byte)), c.column(lower, int(k.byte))
		shift, mask, negative := k.shift%8, k.mask, k.negative
		for _, l := range lanes {
			l %= tabledLanes
			swap := (up[l] ^ down[l]) & negative
			c.high[l] += values[(up[l]^swap)>>shift&mask]
			c.low[l] += values[(down[l]^swap)>>shift&mask]
		}
	}
}

// odds sets out to node v's log-odds in every lane of x.
func (c *tabled) odds(out *[tabledLanes]float64, v int, x packed) {
	sums := out[:c.lanes]
	for l := range sums {
		sums[l] = c.bias[v]
	}
	for _, k := range c.lookups[c.starts[v]:c.starts[v+1]] {
		values, shift, mask := (*[256]float64)(c.values[k.table:]), k.shift%8, k.mask
		for l, spins := range c.column(x, int(k.byte))[:len(sums)] {
			sums[l] += values[spins>>shift&mask]
		}
	}
}

// uniforms reads one for every lane, whether it matters or not.
func (c *tabled) uniforms(r *sampler.Rand) []byte {
	us := r.Peek(8 * c.lanes)
	r.Skip(8 * c.lanes)
	return us
}

func uniform(us []byte, lane uint8) uint64 {
	i := 8 * int(lane)
	return binary.LittleEndian.Uint64(us[i : i+8])
}

// heat draws node v's spin in x, at the given log-odds.
func (c *tabled) heat(x packed, v int, odds *[tabledLanes]float64, us []byte, lanes []uint8) {
	column, shift, bins := c.column(x, v/8), uint(v)%8, bins()
	keep := ^uint8(1 << shift)
	for _, l := range lanes {
		l %= tabledLanes
		u := uniform(us, l)
		spin, sure := bins[u>>(64-binBits)].guess(odds[l])
		if !sure {
			spin = decide(u, odds[l])
		}
		column[l] = column[l]&keep | spin<<shift
	}
}

func (c *tabled) Bound(b *tabledBound, r *sampler.Rand) {
	for v := range c.nodes {
		if c.randomScan {
			v = r.IntN(c.nodes)
		}
		c.extremes(v, b.upper.spins, b.lower.spins, b.lanes)
		us := c.uniforms(r)
		c.heat(b.upper.spins, v, &c.high, us, b.lanes)
		c.heat(b.lower.spins, v, &c.low, us, b.lanes)
	}
}

// spinsAt returns node v's spin in each lane, a bit a lane.
func (c *tabled) spinsAt(x packed, v int) (spins uint64) {
	for _, b := range slices.Backward(c.column(x, v/8)[:c.lanes]) {
		spins = spins<<1 | uint64(b>>(uint(v)%8)&1)
	}
	return spins
}

func (c *tabled) Reverse(later, earlier *tabledState, r *sampler.Rand) {
	x := c.allocate(&earlier.spins)
	copy(x, later.spins)
	earlier.visited, earlier.was = earlier.visited[:0], earlier.was[:0]
	for i := range c.nodes {
		v := c.nodes - 1 - i
		if c.randomScan {
			v = r.IntN(c.nodes)
			earlier.visited, earlier.was = append(earlier.visited, int32(v)), append(earlier.was, c.spinsAt(x, v))
		}
		c.odds(&c.high, v, x)
		c.heat(x, v, &c.high, c.uniforms(r), allLanes[:c.lanes])
	}
}

func (c *tabled) Impute(b *tabledBound, earlier, later *tabledState, r *sampler.Rand) {
	copy(c.allocate(&b.path), earlier.spins)
	var onPath [tabledLanes]float64
	for i := range c.nodes {
		var v int
		var next uint64
		if back := c.nodes - 1 - i; c.randomScan {
			v, next = int(earlier.visited[back]), earlier.was[back]
		} else {
			v, next = i, c.spinsAt(later.spins, i)
		}
		c.odds(&onPath, v, b.path)
		c.extremes(v, b.upper.spins, b.lower.spins, b.lanes)
		path, upper, lower := c.column(b.path, v/8), c.column(b.upper.spins, v/8), c.column(b.lower.spins, v/8)
		raises, lowers := c.tracks(c.bottom[v], false), c.tracks(c.bottom[v], true)
		us, mask := c.uniforms(r), uint8(1)<<(v%8)
		for _, l := range b.lanes {
			l %= tabledLanes
			spin := -uint8(next>>l&1) & mask
			path[l], upper[l], lower[l] = path[l]&^mask|spin, upper[l]&^mask|spin, lower[l]&^mask|spin
			if raises && onPath[l] < c.high[l] && spin == 0 && lifted(uniform(us, l), onPath[l], c.high[l]) {
				upper[l] |= mask
			}
			if lowers && onPath[l] > c.low[l] && spin != 0 && lifted(uniform(us, l), -onPath[l], -c.low[l]) {
				lower[l] &^= mask
			}
		}
	}
}

// lifted reports whether u is below lift(low, high), which is at most the
// probability at high.
func lifted(u uint64, low, high float64) bool {
	spin, sure := bins()[u>>(64-binBits)].guess(high)
	return (spin == 1 || !sure) && u < lift(low, high)
}

func (c *tabled) pack(x *tabledState, draws []sampler.Draw, out *models.Batch) {
	for _, d := range draws {
		row := out.Row(d.Index)
		for i := range row {
			row[i] = x.spins[i*c.lanes+d.Lane]
		}
	}
}
