// Queueworker is a worker with a model of its own: the length of a queue with
// one server and a finite waiting room.
package main

import (
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/sampler"
	"github.com/coalesce/coalesce/pkg/worker"
)

// A transition is an arrival (+1) or a service (-1), which may come to nothing.
type queue struct {
	load     float64
	capacity int
}

func (q queue) Start() int { return 0 }

func (q queue) Draw(r *sampler.Rand) int {
	if r.Float64() < q.load/(1+q.load) {
		return +1
	}
	return -1
}

func (q queue) Step(length, change int) int { return min(max(length+change, 0), q.capacity) }

// A longer queue stays at least as long, which gives coupling from the past.
func (q queue) Bottom() int         { return 0 }
func (q queue) Top() int            { return q.capacity }
func (q queue) Equal(x, y int) bool { return x == y }

// The chain is reversible and a move shows its cause, which gives Fill's algorithms.
func (q queue) Reverse(length int, r *sampler.Rand) int { return q.Step(length, q.Draw(r)) }

func (q queue) Impute(from, to int, _ *sampler.Rand) int {
	if to > from || to == q.capacity {
		return +1
	}
	return -1
}

var model = models.Model{
	Name: "queue", Version: 1, Summary: "a queue with a finite waiting room", Law: "load^length", State: "the length",
	Params: []models.Param{
		{Name: "load", Kind: models.Number, Required: true, Help: "arrivals over services"},
		{Name: "capacity", Kind: models.Number, Default: []byte("20"), Help: "the most that it holds"},
	},
	Load: func(params map[string]models.Value) (_ models.Instance, err error) {
		var q queue
		if q.load, err = params["load"].Number(); err != nil || q.load <= 0 {
			return models.Instance{}, params["load"].Errorf("give a number above 0", "is not a load")
		}
		q.capacity, err = params["capacity"].Int(1, 1e6)
		shape := models.Shape{Width: 1, Scalar: true, High: q.capacity, Stats: []string{"length"}}
		return models.FromRule(q, shape, func(x int) ([]int, []float64) { return []int{x}, []float64{float64(x)} }), err
	},
}

func main() { worker.Main(models.Registry{model}) }
