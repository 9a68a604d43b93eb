// Package eval gives the outputs of a graph or of Hex specs, for the inputs in some files.
// A graph is evaluated through the Hex that package onnx writes for it.
package eval

import (
	"context"
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/compute"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// A Request says what to evaluate on.
type Request struct {
	// Sources are the values of --inputs.
	Sources []string
	// From and To are as in onnx.Options. For Hex, To has specs, and From must be empty.
	From, To []string
	// Sizes fixes parameters. The inputs' shapes settle others.
	Sizes hex.Sizes
	// Progress, if not nil, hears of each spec as it starts.
	Progress func(spec string, done, total int64)
}

// Options reads a request's inputs, to import a graph with.
func (r Request) Options(g *graph.Graph) (onnx.Options, error) {
	inputs, weights := onnx.Suppliable(g, r.From)
	given, err := readSources(g.Path, inputs, weights, r.Sources)
	return onnx.Options{From: r.From, To: r.To, Sizes: r.Sizes, Given: given.arrays}, err
}

// Graph gives a graph's outputs, under its own names. Weights that are not given are the file's.
func Graph(ctx context.Context, g *graph.Graph, r Request) ([]array.Named, error) {
	options, err := r.Options(g)
	if err != nil {
		return nil, err
	}
	specs, err := onnx.Import(g, options)
	if err != nil {
		return nil, err
	}
	job := compute.Job{Model: specs.Model, Progress: r.Progress}
	if job.Inputs, err = graphInputs(g, specs, options.Given); err != nil {
		return nil, err
	}
	if job.Sizes, err = specs.Model.Sizes(nil); err != nil {
		return nil, err
	}
	var outputs []string
	for _, t := range specs.Outputs {
		outputs = append(outputs, t.Name)
	}
	results, err := compute.Run(ctx, job, outputs)
	for i := range results {
		results[i].Name = specs.Outputs[i].ONNX
	}
	return results, err
}

// graphInputs gives a value to each input of a graph's Hex.
func graphInputs(g *graph.Graph, specs *onnx.Specs, given map[string]*array.Array) (map[string]*array.Array, error) {
	inputs, room := map[string]*array.Array{}, int64(array.MaxElements)
	for _, t := range specs.Inputs {
		name, a := graph.Quote(t.ONNX), given[t.ONNX]
		if a == nil && t.Stored == nil {
			return nil, syntax.Errorf(syntax.Span{}, "%s needs a value for its input %s, of %v%s", g.Path, name, t.Type, "["+syntax.Commas(t.Shape)+"]").
				WithHelp("give --inputs a JSON object with that key, NAME=FILE.npy, or a folder with input_0.pb")
		} else if a == nil {
			count, fits := array.Count(t.Stored.Shape, room)
			if room -= count; !fits {
				return nil, syntax.Errorf(syntax.Span{}, "with %s, the weights of %s have over %d elements", name, g.Path, array.MaxElements).WithHelp("compute a part, with --from and --to")
			}
			var err error
			if a, err = t.Stored.Array(); err != nil {
				return nil, syntax.Errorf(syntax.Span{}, "%s: cannot read the weight %s: %v", g.Path, name, err).
					WithHelp("put the weights beside the model, or give them with --inputs")
			}
		}
		// The shape was checked, but that of an empty list may have been completed.
		a = &array.Array{Shape: make([]int64, len(t.Shape)), Numbers: a.Numbers}
		for axis, size := range t.Shape {
			a.Shape[axis], _ = size.Fixed()
		}
		if err := checkElements(specs.Model, nil, specs.Model.Input(t.Name), name, a); err != nil {
			return nil, err
		}
		inputs[t.Name] = a
	}
	return inputs, nil
}

// Hex gives the specs that a request names, or else those of compute.Outputs.
func Hex(ctx context.Context, m *hex.Model, r Request) ([]array.Named, error) {
	outputs, err := hexOutputs(m, r)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, input := range m.Inputs {
		names = append(names, input.Name)
	}
	given, err := readSources(m.Name, names, nil, r.Sources)
	if err != nil {
		return nil, err
	}
	job, needed := compute.Job{Model: m, Inputs: given.arrays, Progress: r.Progress}, compute.Needed(m, outputs)
	if job.Sizes, err = m.Sizes(sizesFromShapes(m, r.Sizes, given.arrays)); err != nil {
		return nil, err
	}
	for _, input := range m.Inputs {
		if a := given.arrays[input.Name]; a != nil {
			err = checkInput(m, job.Sizes, input, a)
		} else if needed[input.Name] {
			err = given.missing(input)
		}
		if err != nil {
			return nil, err
		}
	}
	return compute.Run(ctx, job, outputs)
}

func hexOutputs(m *hex.Model, r Request) (outputs []string, err error) {
	switch {
	case len(r.From) > 0:
		return nil, syntax.Errorf(syntax.Span{}, "--from is for graphs, and %s is Hex", m.Name).WithHelp("make that spec an input")
	case len(m.Specs) == 0:
		return nil, syntax.Errorf(syntax.Span{}, "%s has no spec", m.Name).WithHelp("give a mapping, a file of inputs and specs, or an ONNX graph")
	case len(r.To) == 0:
		return compute.Outputs(m), nil
	}
	for _, name := range r.To {
		if m.Spec(name) == nil {
			var known []string
			for _, spec := range m.Specs {
				known = append(known, spec.Name)
			}
			return nil, syntax.Errorf(syntax.Span{}, "%s has no spec named %q", m.Name, name).Suggest(name, known)
		} else if !slices.Contains(outputs, name) {
			outputs = append(outputs, name)
		}
	}
	return outputs, nil
}

// sizesFromShapes adds to those that are set each application parameter that is by itself the size of an input's axis.
func sizesFromShapes(m *hex.Model, set hex.Sizes, given map[string]*array.Array) hex.Sizes {
	sizes := maps.Collect(maps.All(set))
	for _, input := range m.Inputs {
		a := given[input.Name]
		for axis, dim := range input.Dims {
			name, _ := hex.Access(dim)
			if _, isSet := sizes[name]; !isSet && a != nil && axis < len(a.Shape) && m.Param(name) != nil && m.Param(name).Kind == syntax.ApplicationParam {
				sizes[name] = a.Shape[axis]
			}
		}
	}
	return sizes
}
