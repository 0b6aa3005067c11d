// Package chain is the stationary law of a finite Markov chain that is given by
// its transition matrix.
package chain

import (
	"context"
	"fmt"
	"slices"

	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
	"github.com/coalesce/coalesce/pkg/sampler"
)

// Model returns the model's description.
func Model() models.Model {
	return models.Model{
		Name:    "chain",
		Version: 1,
		Summary: "a finite Markov chain, from its transition matrix",
		Law:     "the chain's stationary law",
		State:   "the state's position",
		Params: []models.Param{
			{Name: "matrix", Kind: models.Matrix, Required: true, Help: "the transition probabilities, a row for each state"},
			{Name: "normalize", Kind: models.Switch, Help: "divide each row by its sum, as counts need"},
		},
		Algorithms: append(sampler.ChainAlgorithms(), sampler.NameActive, sampler.NamePassive),
		Load:       load,
	}
}

func load(params map[string]models.Value) (models.Instance, error) {
	normalize, err := params["normalize"].Bool()
	if err != nil {
		return models.Instance{}, err
	}
	m, err := parseMatrix(params["matrix"])
	if err != nil {
		return models.Instance{}, err
	}
	instance := models.Instance{Shape: models.Shape{Width: 1, Scalar: true, High: m.Nodes - 1, Labels: m.Names, Stats: []string{"position"}}}
	if instance.Warnings, err = m.checkSums(normalize); err != nil {
		return models.Instance{}, err
	}

	classes := graph.ClosedClasses(m.Nodes, func(x int) []int32 { return m.rows[x].to })
	if len(classes) > 1 {
		return models.Instance{}, params["matrix"].Errorf("keep the rows and columns of one class",
			"has %d closed classes, and so no single stationary law: %s", len(classes), graph.Few(classes, func(c []int32) string { return "{" + m.List(c) + "}" }))
	}
	recurrent := classes[0]
	if warning := m.transience(recurrent); warning != "" {
		instance.Warnings = append(instance.Warnings, warning)
	}

	record := models.Describe[int](func(x int) ([]int, []float64) {
		return []int{int(recurrent[x])}, []float64{float64(recurrent[x])}
	}).Recorder(instance.Shape)
	instance.Methods = func(ctx context.Context) ([]models.Method, error) {
		return newKernel(m.rows, recurrent).methods(ctx, record)
	}
	return instance, nil
}

func (k *kernel) methods(ctx context.Context, record models.Recorder[int]) ([]models.Method, error) {
	back, err := k.reversal(ctx)
	name, coupled := "independent moves", sampler.ForRule(independent{k})
	monotone := k.monotone()
	switch {
	case monotone && back.backward != nil:
		name, coupled = "monotone", sampler.ForRule(reversingOrdered{ordered{k}, back})
	case monotone:
		name, coupled = "monotone", sampler.ForRule(ordered{k})
	case back.backward != nil:
		coupled = sampler.ForRule(reversingIndependent{independent{k}, back})
	}
	boxes := sampler.ForBlackBox(15, true, func() sampler.BlackBox { return &box{kernel: k} })
	for i := range boxes {
		boxes[i].NewChain = coupled[0].NewChain
	}
	methods := slices.Concat(models.Methods("walks", boxes, record), models.Methods(name, coupled, record))
	if monotone {
		newChain := func() sampler.BoundingChain[int, [2]int] { return extremes{ordered{k}} }
		methods = append(methods, models.CutShort(name, newChain, func(b *[2]int) (lower, upper *int) { return &b[0], &b[1] }, record, nil))
	}
	return methods, err
}

// transience describes the states outside the closed class.
func (m *matrix) transience(recurrent []int32) string {
	var transient []int32
	for x := range int32(m.Nodes) {
		if _, found := slices.BinarySearch(recurrent, x); !found {
			transient = append(transient, x)
		}
	}
	switch {
	case len(transient) == 0:
		return ""
	case len(recurrent) == 1:
		return fmt.Sprintf("state %s absorbs and the others are transient, so every sample is that state", m.Name(recurrent[0]))
	}
	return "these states are transient, and are never drawn: " + m.List(transient)
}
