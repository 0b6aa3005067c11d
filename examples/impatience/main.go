// Impatience shows what a step limit does to three exact samplers.
//
// The chain is the walk on {0, 1, 2} that moves up or down and holds at the ends.
// Its law is uniform. Each sampler is stopped whenever a try passes the limit.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/coalesce/coalesce/pkg/sampler"
)

type walk struct{}

func (walk) Start() int                           { return 0 }
func (walk) Draw(r *sampler.Rand) int             { return 2*r.IntN(2) - 1 }
func (walk) Step(x, move int) int                 { return min(max(x+move, 0), 2) }
func (walk) Bottom() int                          { return 0 }
func (walk) Top() int                             { return 2 }
func (walk) Equal(x, y int) bool                  { return x == y }
func (w walk) Reverse(x int, r *sampler.Rand) int { return w.Step(x, w.Draw(r)) }

func (walk) Impute(from, to int, _ *sampler.Rand) int {
	if to > from || to == 2 {
		return 1
	}
	return -1
}

// A policy says what to do when a try is stopped.
type policy struct {
	name, algorithm string
	// retry returns the randomness and the limit of the next try.
	retry func(stream, limit uint64) (uint64, uint64)
}

func afresh(stream, limit uint64) (uint64, uint64)  { return stream + 1, limit }
func reissue(stream, limit uint64) (uint64, uint64) { return stream, 2 * limit }

var policies = []policy{
	{"CFTP, restarted on fresh randomness", "cftp", afresh},
	{"Fill's algorithm, restarted on fresh randomness", "fill", afresh},
	{"CFTP, reissued on the same randomness", "cftp", reissue},
}

// draw returns how often each state comes up in n samples.
func (p policy) draw(n int, limit uint64) (counts [3]int, err error) {
	s, err := sampler.ForRule(walk{}).New(p.algorithm, sampler.Fixed(limit))
	for i := uint64(0); i < uint64(n) && err == nil; i++ {
		for stream, steps := uint64(0), limit; ; stream, steps = p.retry(stream, steps) {
			err = s.Sample(context.Background(), sampler.NewStream(i, "impatience", stream), 1, sampler.Limit{Steps: steps},
				func(x *int, _ []sampler.Draw) { counts[*x]++ })
			if _, stopped := errors.AsType[*sampler.LimitError](err); !stopped {
				break
			}
		}
	}
	return counts, err
}

func main() {
	const n = 100_000
	fmt.Println("| limit | sampler | 0 | 1 | 2 | chi-squared |\n|---|---|---|---|---|---|")
	for _, limit := range []uint64{2, 4} {
		for _, p := range policies {
			counts, err := p.draw(n, limit)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf("| %d | %s |", limit, p.name)
			for _, count := range counts {
				fmt.Printf(" %.3f |", float64(count)/n)
			}
			fmt.Printf(" %.1f |\n", chiSquared(counts))
		}
	}
}

// chiSquared is against the uniform law, under which it passes 14 once in a thousand.
func chiSquared(counts [3]int) (statistic float64) {
	expected := float64(counts[0]+counts[1]+counts[2]) / 3
	for _, count := range counts {
		statistic += (float64(count) - expected) * (float64(count) - expected) / expected
	}
	return statistic
}
