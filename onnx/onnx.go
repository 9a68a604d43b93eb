// Package onnx turns a graph into Hex: an input for each tensor that comes from outside, weights
// among them, and a spec for each output of a node. It infers every shape, and refuses what it does
// not know. Floats become reals, and integers stay integers.
package onnx

import (
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// MaxOpset is the latest version of the standard operators that Import knows.
const MaxOpset = 20

// Options say which part of a graph to take, and settle what it leaves open. Tensors have the graph's names.
type Options struct {
	// From has tensors to take as inputs, in place of the nodes that make them.
	From []string
	// To has the tensors to compute, if not the graph's outputs.
	To []string
	// Sizes fixes sizes that the graph names, by that name or by the parameter's.
	Sizes hex.Sizes
	// Given has values for some of Suppliable. They fix shapes, and operands such as a Reshape's.
	Given map[string]*array.Array
	// Taken has names to leave free, such as those of an accelerator.
	Taken map[string]bool
}

// Specs are a graph as Hex.
type Specs struct {
	// Text is a file for a mapping to import, laid out as bolt fmt would.
	Text string
	// Model is Text, checked by itself.
	Model *hex.Model
	// Inputs are the tensors that Text declares as inputs, in its order. Outputs are those asked for.
	Inputs, Outputs []*Tensor
	// Definitions has the nodes that the outputs need, in order, but for those that make constants.
	Definitions []*Definition

	tensors map[string]*Tensor
}

// Tensor finds a tensor of Text by its name in the graph, or gives nil.
func (s *Specs) Tensor(name string) *Tensor {
	if t := s.tensors[name]; t != nil && t.Name != "" {
		return t
	}
	return nil
}

// A Tensor is an input or a spec.
type Tensor struct {
	// ONNX is its name in the graph, and Name that in Hex.
	ONNX, Name string
	Type       graph.Type
	Shape      []Poly
	// Stored has the file's value for a weight, and Maker the node that computes a spec. Other inputs have neither.
	Stored *graph.Tensor
	Maker  *Definition

	// ofConstant says that a Constant node gave it.
	ofConstant bool
}

// A Definition is the Hex of one node.
type Definition struct {
	Node *graph.Node
	// Reads has the tensors that its specs mention, and Makes those specs.
	Reads, Makes []*Tensor
	// View says that its output has the elements of Reads[0], in the same row-major order.
	View bool
	// Text has its specs, without the declarations of the weights and constants that they use.
	Text string
}

// Import writes a graph as Hex, and checks the result.
func Import(g *graph.Graph, o Options) (_ *Specs, err error) {
	defer syntax.Catch(&err)
	im := newImporter(g, o)
	if g.Opset > MaxOpset {
		return nil, im.refuse("it has opset %d, and Bolt knows those up to %d", g.Opset, MaxOpset).WithHelp("export it with opset %d or lower", MaxOpset)
	}
	im.translate()
	im.specs.Text = im.text()
	if im.specs.Model, err = LoadText(g.Path+" (as Hex)", im.specs.Text); err != nil {
		return nil, err
	}
	return im.specs, nil
}

// Suppliable lists the tensors that a user can give values: first, in order, those that need one,
// and then the weights.
func Suppliable(g *graph.Graph, from []string) (inputs, weights []string) {
	for _, d := range g.Inputs {
		inputs = append(inputs, d.Name)
	}
	for name := range g.Weights {
		weights = append(weights, name)
	}
	for _, n := range g.Nodes {
		if n.Op == "ConstantOfShape" {
			weights = append(weights, n.Outputs...)
		}
	}
	if len(from) > 0 {
		return from, append(weights, inputs...)
	}
	return inputs, weights
}
