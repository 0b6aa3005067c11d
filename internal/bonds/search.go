package bonds

import "math"

// A search finds whether an edge's ends are joined.
type search struct {
	*network
	marks  []uint32 // stamp for one end's side, and stamp+1 for the other's
	stamp  uint32
	queues [2][]int32
}

func newSearch(n *network) *search {
	nodes := len(n.starts) - 2
	return &search{network: n, marks: make([]uint32, nodes), queues: [2][]int32{make([]int32, nodes+1), make([]int32, nodes+1)}}
}

// joined searches from both ends of edge i in turn, along the edges that have the
// bit, so that it takes about twice the smaller cluster. If they are not joined,
// it also returns the bits of the closed edges round the cluster that ran out.
func (s *search) joined(open []uint8, bit uint8, i int) (joined bool, border uint8) {
	e := &s.edges[i]
	if e.u == e.v {
		return true, 0
	}
	if s.stamp += 2; s.stamp > math.MaxUint32-4 {
		clear(s.marks)
		s.stamp = 2
	}
	marks, starts, arcs := s.marks, s.starts, s.arcs
	own, other := s.queues[0], s.queues[1]
	own[0], other[0], marks[e.u], marks[e.v] = e.u, e.v, s.stamp, s.stamp+1
	head, tail, otherHead, otherTail := 0, 1, 0, 1
	var otherBorder uint8
	for mark := s.stamp; ; mark ^= 1 {
		// A few nodes at a time, more as it goes on, to spare the changing of sides.
		for end := head + 1 + head/4; head < end; head++ {
			if head == tail {
				return false, border
			}
			v := own[head]
			for _, a := range arcs[starts[v]:starts[v+1]] {
				state, seen := open[a.edge], marks[a.to]
				if state&bit == 0 {
					border |= state
					continue
				}
				if seen == mark {
					continue
				}
				if seen == mark^1 {
					return true, 0
				}
				marks[a.to], own[tail] = mark, a.to
				tail++
			}
		}
		if head == tail {
			return false, border
		}
		own, other, head, otherHead, tail, otherTail, border, otherBorder = other, own, otherHead, head, otherTail, tail, otherBorder, border
	}
}
