package models

import (
	"context"
	"slices"
	"strings"
)

// A Registry is the set of models that a program knows.
type Registry []Model

// Find returns the model with the given name.
func (r Registry) Find(name string) (Model, error) {
	names := make([]string, len(r))
	for i, m := range r {
		if m.Name == name {
			return m, nil
		}
		names[i] = m.Name
	}
	return Model{}, Unknown("", "model", name, names)
}

// Load checks a request against its model.
func (r Registry) Load(request Request) (*Task, error) {
	model, err := r.Find(request.Model)
	if err != nil {
		return nil, err
	}
	if request.Algorithm == "" {
		request.Algorithm = Auto
	}
	if request.Algorithm != Auto && !slices.Contains(model.Algorithms, request.Algorithm) {
		return nil, unusable(request.Algorithm, model.Name, model.Algorithms)
	}
	params, err := model.params(request.Params)
	if err != nil {
		return nil, err
	}
	instance, err := model.Load(params)
	if err != nil {
		return nil, err
	}
	request.Params = nil // The instance holds all that is needed of them.
	return &Task{request: request, model: model, instance: instance}, nil
}

func unusable(algorithm, subject string, usable []string) *InputError {
	usable = append([]string{Auto}, usable...)
	problem := Unknown("algorithm", "algorithm", algorithm, usable)
	if !strings.HasPrefix(problem.Hint, "did you mean") {
		problem.Hint = "leave the algorithm out, and the fastest is chosen"
	}
	problem.Cause = subject + " cannot use " + Quote(algorithm) + "; it can use " + strings.Join(usable, ", ")
	return problem
}

// params checks what the model's description says of its params.
func (m Model) params(data []byte) (map[string]Value, error) {
	if data == nil {
		data = []byte("{}")
	}
	root, err := ParseValue("params", data)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(m.Params))
	for i, p := range m.Params {
		names[i] = p.Name
	}
	params, err := root.Fields(names...)
	if err != nil {
		return nil, err
	}
	for _, p := range m.Params {
		v := params[p.Name]
		if !v.Given() && p.Required {
			return nil, v.Errorf("give "+p.Name+": "+p.Help, "missing, and %s needs it", m.Name)
		}
		if !v.Given() {
			v.raw = p.Default
			params[p.Name] = v
		}
		if p.Kind == Choice && v.Given() {
			if _, err := v.Choice(p.Name, p.Choices); err != nil {
				return nil, err
			}
		}
	}
	return params, nil
}

// Sample draws all of a request's samples on the calling goroutine, into memory.
// They are those that the command line and a cluster give. The request needs a seed.
func (r Registry) Sample(ctx context.Context, request Request) (*Batch, Shape, Plan, error) {
	task, err := r.Load(request)
	if err != nil {
		return nil, Shape{}, Plan{}, err
	}
	plan, err := task.Pilot(ctx, nil)
	if err != nil {
		return nil, Shape{}, Plan{}, err
	}
	batch, err := task.Sample(ctx, plan, 0, int(request.N), nil)
	return batch, task.Shape(), plan, err
}
