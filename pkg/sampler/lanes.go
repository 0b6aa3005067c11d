package sampler

import (
	"iter"
	"math/bits"
)

// MaxLanes is the most copies of a chain that can run side by side.
const MaxLanes = 512

// Lanes is a set of copies of a chain. Lane i is bit i%64 of word i/64.
type Lanes [MaxLanes / 64]uint64

// FirstLanes returns the lanes 0 to n-1.
func FirstLanes(n int) (l Lanes) {
	for w := 0; n > 0; w, n = w+1, n-64 {
		l[w] = ^uint64(0) >> max(64-n, 0)
	}
	return l
}

// OneLane returns lane 0 if has is true, and otherwise no lane.
func OneLane(has bool) (l Lanes) {
	if has {
		l[0] = 1
	}
	return l
}

// Empty reports whether the set has no lane.
func (l Lanes) Empty() bool { return l[0]|l[1]|l[2]|l[3]|l[4]|l[5]|l[6]|l[7] == 0 }

// Has reports whether lane i is in the set.
func (l Lanes) Has(i int) bool { return l[i/64]>>(i%64)&1 != 0 }

// Count returns the number of lanes in the set.
func (l Lanes) Count() (n int) {
	for _, w := range l {
		n += bits.OnesCount64(w)
	}
	return n
}

// And returns the lanes in both sets.
func (l Lanes) And(m Lanes) Lanes {
	for w := range l {
		l[w] &= m[w]
	}
	return l
}

// Or returns the lanes in either set.
func (l Lanes) Or(m Lanes) Lanes {
	for w := range l {
		l[w] |= m[w]
	}
	return l
}

// Without returns the lanes of l that are not in m.
func (l Lanes) Without(m Lanes) Lanes {
	for w := range l {
		l[w] &^= m[w]
	}
	return l
}

// All yields the lanes in increasing order.
func (l Lanes) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range l {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
