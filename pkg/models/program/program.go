// Package program samples a chain that another program runs, in any language.
// docs/own-models.md sets out the protocol.
//
// The command is named by whoever starts the worker. A request can only pick
// the model by its name.
package program

import (
	"context"
	"slices"
	"time"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// DefaultTimeout is the usual time that a program has for each answer.
const DefaultTimeout = 30 * time.Second

// Model returns a model whose chain the command runs. The system's shell reads
// the command.
func Model(name, command string, timeout time.Duration) models.Model {
	p := &program{name: name, command: command, timeout: timeout}
	return models.Model{
		Name:       name,
		Version:    1,
		Summary:    "a chain that a program runs",
		Law:        "the chain's stationary law",
		State:      "the state's number",
		Params:     []models.Param{},
		Algorithms: []string{sampler.NameActive, sampler.NamePassive},
		Opaque:     true,
		Load:       p.load,
	}
}

type program struct {
	name, command string
	timeout       time.Duration
}

func (p *program) load(map[string]models.Value) (models.Instance, error) {
	greeting, err := p.examine()
	if err != nil {
		return models.Instance{}, err
	}
	shape := models.Shape{Width: 1, Scalar: true, High: greeting.states - 1, Stats: []string{"position"}}
	record := models.Describe[int](func(x int) ([]int, []float64) { return []int{x}, []float64{float64(x)} }).Recorder(shape)
	return models.Instance{Shape: shape, Methods: func(context.Context) ([]models.Method, error) {
		const nanos = 1000 // for a step of an interpreted program, with its share of the talk
		algorithms := sampler.ForBlackBox(nanos, greeting.active, func() sampler.BlackBox {
			if greeting.active {
				return &steered{link: link{program: p, greeting: greeting}}
			}
			return &watched{link: link{program: p, greeting: greeting}}
		})
		return models.Methods("a program", algorithms, record), nil
	}}, nil
}

// examine checks that the program's walks follow from their seeds. If they did
// not, a reissued job would differ, or all walks would be alike.
func (p *program) examine() (greeting, error) {
	const length = 500
	never := func() bool { return false }
	c, err := p.start(never)
	if err != nil {
		return greeting{}, err
	}
	defer c.kill()
	var walks [][]int
	for _, seed := range []uint64{1, 2, 3, 4, 1} {
		walk, err := c.begin(seed, sampler.Anywhere, length, never)
		if err != nil {
			return greeting{}, err
		}
		walks = append(walks, walk)
	}
	if !slices.Equal(walks[0], walks[4]) {
		return greeting{}, c.fail("gave two different walks for one seed, and must take all its randomness from the seed")
	}
	successors, random := map[int]int{}, false
	for i, x := range walks[0][:length] {
		next, seen := successors[x]
		random, successors[x] = random || seen && next != walks[0][i+1], walks[0][i+1]
	}
	if random && !slices.ContainsFunc(walks, func(walk []int) bool { return !slices.Equal(walk, walks[0]) }) {
		return greeting{}, c.fail("gave the same walk for four different seeds, and must use the seed")
	}
	return c.greeting, nil
}
