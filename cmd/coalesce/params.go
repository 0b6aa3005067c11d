package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/coalesce/coalesce/internal/input"
	"github.com/coalesce/coalesce/pkg/client"
	"github.com/coalesce/coalesce/pkg/models"
	"github.com/coalesce/coalesce/pkg/models/graph"
)

// flagsOf returns the flags that set a param.
func flagsOf(p models.Param) []string {
	if p.Kind == models.Graph {
		return []string{p.Name, "grid", "periodic"}
	}
	return []string{p.Name}
}

// usage returns a param's help, with the name of its value in back quotes.
func usage(p models.Param) string {
	help := p.Help
	switch p.Kind {
	case models.Switch:
	case models.Graph, models.Matrix:
		help += ", from a `FILE`"
	case models.Numbers:
		help += "; `X`, a list X,Y,... or a file"
	case models.Choice:
		help += "; `NAME` is " + strings.Join(p.Choices, " or ")
	case models.Number:
		help += ", `X`"
	}
	if p.Default != nil {
		help += " (default " + strings.Trim(string(p.Default), `"`) + ")"
	}
	return help
}

// defineParams adds the models' flags. It comes last, so that a model from a
// cluster cannot take the name of one of the command's own.
func (r *requestFlags) defineParams(command *cobra.Command) {
	command.Long = command.Short + ".\n\nEach of the model's params is a flag too: `coalesce models MODEL` lists them."
	r.flags.VisitAll(func(flag *pflag.Flag) { r.reserved = append(r.reserved, flag.Name) })
	r.flags.String("grid", "", "a lattice as the graph, with `SIDES` such as 64x64 or 8x8x8")
	r.flags.Bool("periodic", false, "wrap the lattice round")
	for _, model := range r.registry {
		for _, p := range model.Params {
			if r.flags.Lookup(p.Name) != nil {
				continue
			}
			if p.Kind == models.Switch {
				r.flags.Bool(p.Name, false, usage(p))
			} else {
				r.flags.String(p.Name, "", usage(p))
			}
			r.flags.Lookup(p.Name).Hidden = true // `coalesce models MODEL` shows them.
		}
	}
}

func (r *requestFlags) setsParam(flag string) bool {
	return r.flags.Changed(flag) && !slices.Contains(r.reserved, flag)
}

// params lays the flags over the params of the request file.
func (r *requestFlags) params(model models.Model, fromFile json.RawMessage) (_ json.RawMessage, err error) {
	params, own := object{}, []string{}
	if fromFile != nil && json.Unmarshal(fromFile, &params) != nil {
		return fromFile, nil //nolint:nilerr // The model says what is wrong with them.
	}
	if params == nil {
		params = object{}
	}
	changed := false
	for _, p := range model.Params {
		own = append(own, flagsOf(p)...)
		given := slices.ContainsFunc(flagsOf(p), r.setsParam)
		if given || r.file == "" {
			r.origins["params."+p.Name] = "--" + p.Name
		}
		if p.Kind == models.Graph && r.file == "" && !given {
			r.origins["params."+p.Name] = "--grid or --" + p.Name
		}
		if changed = changed || given; given {
			if params[p.Name], err = r.param(p, params); err != nil {
				return nil, err
			}
		}
	}
	for _, other := range r.registry {
		for _, p := range other.Params {
			for _, flag := range flagsOf(p) {
				if r.setsParam(flag) && !slices.Contains(own, flag) {
					return nil, &models.InputError{Place: "--" + flag, Cause: model.Name + " has no such param", Hint: "see `coalesce models " + model.Name + "`"}
				}
			}
		}
	}
	if !changed {
		return fromFile, nil
	}
	return json.Marshal(params)
}

// param reads one param's flags. Earlier holds the params before it.
func (r *requestFlags) param(p models.Param, earlier object) (json.RawMessage, error) {
	value, _ := r.value(p.Name)
	switch p.Kind {
	case models.Graph:
		return r.graph(p.Name, earlier[p.Name])
	case models.Numbers:
		return r.numbers(p.Name, value, earlier["graph"])
	case models.Number:
		return number(value), nil
	case models.Switch:
		return json.RawMessage(value), nil
	case models.Matrix:
		f, err := input.Open(value, note)
		if err != nil {
			return nil, err
		}
		r.origins["params."+p.Name] = f.Name
		return input.Transitions(f)
	case models.Choice:
	}
	return text(value), nil
}

func (r *requestFlags) graph(name string, fromFile json.RawMessage) (json.RawMessage, error) {
	path, hasFile := r.value(name)
	sides, hasGrid := r.value("grid")
	periodic, hasPeriodic := r.value("periodic")
	if hasFile && (hasGrid || hasPeriodic) {
		return nil, &models.InputError{Cause: "--" + name + " cannot go with --grid or --periodic", Hint: "give a file or a lattice, not both"}
	}
	if hasFile {
		f, err := input.Open(path, note)
		if err != nil {
			return nil, err
		}
		r.origins["params."+name] = f.Name
		return input.Graph(f)
	}

	lattice := object{}
	if json.Unmarshal(fromFile, &lattice) != nil || lattice["grid"] == nil {
		lattice = object{}
	}
	if r.origins["params."+name] = "--grid"; hasGrid {
		lattice["grid"] = list(strings.Split(strings.NewReplacer("X", "x", "×", "x", ",", "x").Replace(sides), "x"))
	} else if lattice["grid"] == nil {
		return nil, &models.InputError{Place: "--periodic", Cause: "there is no lattice to wrap round", Hint: "give one, as in --grid 64x64"}
	}
	if hasPeriodic {
		lattice["periodic"] = json.RawMessage(periodic)
	}
	return json.Marshal(lattice)
}

// numbers reads a number, a list, or the name of a file with one for each node.
func (r *requestFlags) numbers(name, value string, graphJSON json.RawMessage) (json.RawMessage, error) {
	parts := strings.Split(strings.Trim(value, "[]"), ",")
	if _, err := strconv.ParseFloat(value, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return number(value), nil
	}
	if _, err := os.Stat(value); err != nil && (len(parts) > 1 || parts[0] != value) {
		return list(parts), nil
	}
	f, err := input.Open(value, note)
	if err != nil {
		return nil, err
	}
	g := &graph.Graph{Nodes: input.AnyLength}
	if graphJSON != nil {
		parsed, err := models.ParseValue("params.graph", graphJSON)
		if err == nil {
			g, err = graph.Parse(parsed)
		}
		if err != nil {
			return nil, r.locate(err)
		}
	}
	values, err := input.Vector(f, g.Nodes, g.Names)
	if err != nil {
		return nil, err
	}
	r.origins["params."+name] = f.Name
	return json.Marshal(values)
}

// number returns a flag's value as a JSON number if it is one, and otherwise as a
// string, for the request's own checks to refuse.
func number(value string) json.RawMessage {
	value = strings.TrimSpace(value)
	digits := strings.ReplaceAll(value, "_", "")
	x, err := strconv.ParseFloat(digits, 64)
	switch {
	case (err == nil || errors.Is(err, strconv.ErrRange)) && json.Valid([]byte(digits)):
		return json.RawMessage(digits) // as written: a seed has more digits than a float64
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return text(value)
	}
	if n, err := strconv.ParseUint(strings.TrimPrefix(digits, "+"), 10, 64); err == nil {
		return fmt.Append(nil, n)
	}
	return fmt.Append(nil, x)
}

func list(values []string) json.RawMessage {
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = string(number(value))
	}
	return json.RawMessage("[" + strings.Join(items, ",") + "]")
}

// inputError returns a coordinator's refusal of a request as the error it was.
func inputError(err error) error {
	if refusal, ok := errors.AsType[*client.Error](err); ok && refusal.Status == http.StatusBadRequest {
		return &models.InputError{Place: refusal.Place, Cause: refusal.Detail, Hint: refusal.Hint}
	}
	return err
}
