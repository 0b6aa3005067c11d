package sampler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// queue is a waiting room of three, with a service twice as likely as an arrival.
type queue struct{}

func (queue) Start() int                  { return 0 }
func (queue) Draw(r *sampler.Rand) int    { return 2*(r.IntN(3)/2) - 1 }
func (queue) Step(length, change int) int { return min(max(length+change, 0), 3) }

// These three say that it is monotone.
func (queue) Bottom() int         { return 0 }
func (queue) Top() int            { return 3 }
func (queue) Equal(x, y int) bool { return x == y }

func Example() {
	s, err := sampler.ForRule(queue{}).New("cftp", sampler.Doubling(8))
	if err != nil {
		log.Fatal(err)
	}
	lengths, err := sampler.Collect(context.Background(), s, sampler.NewStream(1, "example", 0), 300_000)
	if err != nil {
		log.Fatal(err)
	}
	var fifteenths [4]float64
	for _, length := range lengths {
		fifteenths[length] += 15 / float64(len(lengths))
	}
	fmt.Printf("%.1f\n", fifteenths)
	// Output: [8.0 4.0 2.0 1.0]
}

// reversibleQueue can also run backwards, and infer the cause of a move.
type reversibleQueue struct{ queue }

func (q reversibleQueue) Reverse(length int, r *sampler.Rand) int { return q.Step(length, q.Draw(r)) }

func (reversibleQueue) Impute(from, to int, _ *sampler.Rand) int {
	if to > from || to == 3 {
		return 1
	}
	return -1
}

func ExampleForRule() {
	fmt.Println(sampler.ForRule(queue{}).Names())
	fmt.Println(sampler.ForRule(reversibleQueue{}).Names())
	// Output:
	// [cftp read-once read-once-twin]
	// [cftp fill fill-search read-once read-once-twin]
}

func ExampleTours() {
	cftp := sampler.ForRule(queue{})[0]
	tours := sampler.Tours(cftp.New(sampler.Doubling(8)), cftp.NewChain(), 5, 1)
	lengths, err := sampler.Collect(context.Background(), tours, sampler.NewStream(3, "example", 0), 10)
	fmt.Println(lengths[:5], lengths[5:], err)
	// Output: [1 0 0 1 0] [0 0 0 1 2] <nil>
}

func ExampleTripling() {
	var blocks []uint64
	for block := range sampler.Tripling(10).Blocks() {
		if blocks = append(blocks, block); block == 90 {
			break
		}
	}
	fmt.Println(blocks)
	// Output: [10 10 10 10 10 10 30 10 10 10 10 10 10 30 90]
}
