package onnx_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/compute"
	"github.com/bolt-prover/bolt/onnx/graph"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func oddNumber(r *rand.Rand) int64 {
	if r.IntN(8) == 0 {
		return pick[int64](r, math.MaxInt64, math.MinInt64, 1<<40, -1<<40, 1<<31, 1<<20)
	}
	return r.Int64N(8) - 2
}

// changed is a list with one number replaced, added or dropped.
func changed[T any](r *rand.Rand, list []T, other T) []T {
	list, at := slices.Clone(list), r.IntN(len(list)+1)
	switch {
	case at == len(list):
		return slices.Insert(list, r.IntN(at+1), other)
	case r.IntN(5) == 0:
		return slices.Delete(list, at, at+1)
	}
	list[at] = other
	return list
}

// mutate changes one thing in a graph, keeping it a well-formed file. Random bytes seldom do.
func mutate(r *rand.Rand, g *graph.Graph, attributes []*graph.Attribute) {
	n, elem := pick(r, g.Nodes...), pick(r, f32, graph.Int8, graph.Uint8, graph.Int32, graph.Int64, graph.Uint64, graph.Bool)
	switch kind := r.IntN(10); {
	case kind == 0:
		g.Opset = 1 + r.Int64N(onnx.MaxOpset)
	case kind == 1:
		n.Op = pick(r, onnx.Operators()...)
	case kind == 2:
		n.Attributes = append(n.Attributes, pick(r, attributes...))
	case kind == 3 && len(n.Inputs) > 0:
		n.Inputs = changed(r, n.Inputs, pick(r, "", pick(r, n.Inputs...)))
	case kind <= 5 && len(n.Attributes) > 0:
		at := r.IntN(len(n.Attributes))
		a := *n.Attributes[at]
		if a.Floats = []float64{pick(r, 0, -1.5, 1e-40, 3e38, math.Inf(-1), math.NaN())}; a.Kind == graph.Ints {
			a.Ints = changed(r, a.Ints, oddNumber(r))
		} else {
			a.Ints = []int64{oddNumber(r)}
		}
		n.Attributes[at] = &a
	case kind <= 7 && len(g.Inputs) > 0:
		d := pick(r, g.Inputs...)
		d.Dims = changed(r, d.Dims, graph.Dim{Size: max(oddNumber(r), -1), Name: pick(r, "", "N", "c")})
	case kind == 8:
		for _, d := range g.Inputs {
			d.Type = elem
		}
	case len(n.Inputs) > 0:
		name, numbers := pick(r, n.Inputs...), []float64{}
		for range r.IntN(5) {
			numbers = append(numbers, float64(oddNumber(r)))
		}
		if old := g.Weights[name]; old != nil {
			elem = old.Type
		}
		g.Inputs = slices.DeleteFunc(g.Inputs, func(d *graph.Declared) bool { return d.Name == name })
		if g.Weights[name] = graph.Listed(elem, []int64{int64(len(numbers))}, numbers...); len(numbers) == 1 && r.IntN(2) == 0 {
			g.Weights[name].Shape = nil
		}
	}
}

// runSmall computes specs on ones, unless they are large, and checks the shapes that were inferred.
func runSmall(t *testing.T, specs *onnx.Specs) error {
	set := hex.Sizes{}
	for _, name := range specs.Model.Settable() {
		set[name] = 2
	}
	shapeOf := func(tensor *onnx.Tensor) (shape []int64) {
		for _, size := range tensor.Shape {
			e, _ := syntax.ParseExpr(size.String())
			n, _ := specs.Model.Eval(e, set)
			shape = append(shape, n)
		}
		return shape
	}
	job, tensors := compute.Job{Model: specs.Model, Sizes: set, Inputs: map[string]*array.Array{}}, slices.Clone(specs.Inputs)
	for _, d := range specs.Definitions {
		tensors = append(tensors, d.Makes...)
	}
	for _, tensor := range tensors {
		count, isSmall := array.Count(shapeOf(tensor), 2000)
		if !isSmall || strings.Contains(specs.Text, "< 1048576") || strings.Contains(specs.Text, "< 2147483648") {
			return nil
		}
		job.Inputs[tensor.Name] = &array.Array{Shape: shapeOf(tensor), Numbers: slices.Repeat([]float64{1}, int(count))}
	}
	results, err := compute.Run(t.Context(), job, []string{specs.Outputs[0].Name})
	if err == nil && !slices.Equal(results[0].Shape, shapeOf(specs.Outputs[0])) {
		return fmt.Errorf("the output has the shape %v", results[0].Shape)
	} else if err != nil && (strings.Contains(err.Error(), "outside an axis") || strings.Contains(err.Error(), "not positive")) {
		return err
	}
	return nil
}

// tryMutants holds that a graph near a valid one is refused in its own terms, or gives Hex that stays inside its tensors.
func tryMutants(t *testing.T, count int) {
	var attributes []*graph.Attribute
	files := seedFiles()
	for _, data := range files {
		g, _ := graph.Parse("m.onnx", data)
		attributes = append(attributes, g.Nodes[len(g.Nodes)-1].Attributes...)
	}
	imported := 0
	for seed := range count {
		r := rand.New(rand.NewPCG(uint64(seed), 0))
		g, _ := graph.Parse("m.onnx", pick(r, files...))
		for _, d := range g.Outputs {
			d.Shaped, d.Type = false, 0
		}
		for range 1 + r.IntN(3) {
			mutate(r, g, attributes)
		}
		specs, err := onnx.Import(g, onnx.Options{})
		if err != nil {
			if mistake, ok := errors.AsType[*syntax.Error](err); !ok || mistake.Span.Source != nil {
				t.Fatalf("seed %d: %v\n%s", seed, err, mistake.Span.Line())
			}
			continue
		}
		imported++
		checkLayout(t, specs.Text)
		if err := runSmall(t, specs); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, specs.Text)
		}
	}
	if imported < count/10 {
		t.Errorf("only %d of %d graphs were imported", imported, count)
	}
}

func TestMutants(t *testing.T) { tryMutants(t, 10_000) }
