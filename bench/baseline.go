package main

import (
	"math"
	"math/rand/v2"
	"time"
)

// baseline is monotone CFTP for the Ising model on a square torus, one sample at
// a time, as a careful user would write it in Go. It shares no code with Coalesce.
type baseline struct {
	neighbours  [][4]int32
	thresholds  [5]uint64 // by the number of neighbours that are up
	top, bottom []uint8
}

func newBaseline(side int, beta float64) *baseline {
	b := &baseline{top: make([]uint8, side*side), bottom: make([]uint8, side*side)}
	at := func(row, column int) int32 { return int32((row+side)%side*side + (column+side)%side) }
	for v := range side * side {
		row, column := v/side, v%side
		b.neighbours = append(b.neighbours, [4]int32{at(row, column+1), at(row+1, column), at(row, column-1), at(row-1, column)})
	}
	for up := range b.thresholds {
		b.thresholds[up] = uint64(0x1p64 / (1 + math.Exp(-2*beta*float64(2*up-4))))
	}
	return b
}

// coalesces runs a sample's last sweeps from the top and the bottom.
func (b *baseline) coalesces(sample uint64, sweeps int) bool {
	top, bottom := b.top, b.bottom
	for v := range top {
		top[v], bottom[v] = 1, 0
	}
	var source rand.PCG
	for t := sweeps; t > 0; t-- {
		source.Seed(sample, uint64(t))
		for v, n := range b.neighbours {
			u := source.Uint64()
			top[v] = below(u, b.thresholds[top[n[0]]+top[n[1]]+top[n[2]]+top[n[3]]])
			bottom[v] = below(u, b.thresholds[bottom[n[0]]+bottom[n[1]]+bottom[n[2]]+bottom[n[3]]])
		}
	}
	return string(top) == string(bottom)
}

func below(u, threshold uint64) uint8 {
	if u < threshold {
		return 1
	}
	return 0
}

// run returns samples a second, and the mean product of neighbouring spins.
func (b *baseline) run(n int) (rate, product float64) {
	first := 1
	for trial := range uint64(8) { // The pilot is not timed.
		for !b.coalesces(^trial, first) {
			first += first/8 + 1
		}
	}
	started, differing := time.Now(), 0
	for sample := range uint64(n) {
		for sweeps := first; !b.coalesces(sample, sweeps); {
			sweeps *= 2
		}
		for v, near := range b.neighbours {
			differing += int(b.top[v]^b.top[near[0]]) + int(b.top[v]^b.top[near[1]])
		}
	}
	return float64(n) / time.Since(started).Seconds(), 1 - float64(differing)/float64(n*len(b.top))
}
