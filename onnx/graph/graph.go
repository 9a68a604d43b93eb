// Package graph reads ONNX files. It checks their form and nothing of what their operators mean.
// It enters no subgraph and no nested type, so no file can make it recurse, and it decodes a
// tensor's numbers only when asked.
package graph

import (
	"fmt"
	"strconv"
)

// A Graph is the main graph of a model.
type Graph struct {
	Path string
	// Opset is the version of the standard operators. A graph of others may have none.
	Opset int64
	// Nodes are in the file's order.
	Nodes []*Node
	// Inputs leaves out those that have a weight as their value.
	Inputs, Outputs []*Declared
	// Inner has what the file declares of other tensors.
	Inner   map[string]*Declared
	Weights map[string]*Tensor
}

// A Node applies an operator. The name of an input or an output that is left out is empty.
type Node struct {
	// Index is its position in the graph, from 0.
	Index            int
	Name, Op, Domain string
	Inputs, Outputs  []string
	Attributes       []*Attribute
}

// String names a node in one line of printable text.
func (n *Node) String() string {
	op := n.Op
	if n.Domain != "" {
		op = n.Domain + "." + op
	}
	if quoted := Quote(op); quoted != `"`+op+`"` || op == "" {
		op = quoted
	}
	if n.Name == "" {
		return fmt.Sprintf("node %d, %s", n.Index, op)
	}
	return fmt.Sprintf("node %d, %s %s", n.Index, op, Quote(n.Name))
}

// maxQuoted bounds the bytes of a name that are shown.
const maxQuoted = 1000

// Quote puts a graph's text in quotes, with an escape for each line break and all else that does not print.
func Quote(text string) string {
	if len(text) > maxQuoted {
		return strconv.Quote(text[:maxQuoted]) + "..."
	}
	return strconv.Quote(text)
}

// An AttributeKind says which field of an Attribute holds its value.
type AttributeKind int64

// The kinds that operators here use, with ONNX's numbers. A single number is a list of one.
const (
	OneFloat  AttributeKind = 1
	OneInt    AttributeKind = 2
	OneString AttributeKind = 3
	OneTensor AttributeKind = 4
	Floats    AttributeKind = 6
	Ints      AttributeKind = 7
)

// An Attribute is a constant of a node.
type Attribute struct {
	Name   string
	Kind   AttributeKind
	Ints   []int64
	Floats []float64
	Text   string
	Tensor *Tensor
}

// A Declared is what a file says of a tensor without giving its numbers.
type Declared struct {
	Name string
	// Type is 0 if it is not given, or if this is no tensor but a sequence or the like.
	Type Type
	// Shaped says that Dims is given, so that an empty one means a scalar.
	Shaped bool
	Dims   []Dim
}

// A Dim is the size of an axis. If that is left open it is -1, and may have a name.
type Dim struct {
	Size int64
	Name string
}
