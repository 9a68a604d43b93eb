package onnx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

// A node is one that is being translated. Its methods panic with a *syntax.Error that names it.
type node struct {
	im         *importer
	source     *graph.Node
	opset      int64
	definition *Definition
	// declarations has the weights and constants that it is the first to use.
	declarations string
	// What an operator does not ask for is refused, so that nothing is ignored.
	attributesRead map[string]bool
	operandsRead   int
}

func (n *node) refuse(format string, args ...any) *syntax.Error {
	return n.im.refuse("%v: %s", n.source, fmt.Sprintf(format, args...)).WithHelp(exportAgain)
}

// unsupported is for a valid node that Bolt cannot write.
func (n *node) unsupported(format string, args ...any) *syntax.Error {
	return n.refuse(format, args...).WithHelp("--to TENSOR takes the part before this node, and --from TENSOR the part after it")
}

// need refuses shapes that do not fit together, which open sizes may be the cause of.
func (n *node) need(fits bool, format string, args ...any) {
	if fits {
		return
	}
	var shapes, open []string
	for _, name := range n.source.Inputs[:min(len(n.source.Inputs), 9)] {
		if t := n.im.tensor(name); t != nil {
			shapes = append(shapes, brackets(t.Shape))
			for _, size := range t.Shape {
				open = append(open, size.variables()...)
			}
		}
	}
	err := n.refuse("%s; its inputs have the shapes %s", fmt.Sprintf(format, args...), strings.Join(shapes, ", "))
	if len(open) > 0 {
		err.Help = "if it is valid only at some sizes, fix them, as in --set " + open[0] + "=1"
	}
	panic(err)
}

// fixed gives a size that the operator needs as a number.
func (n *node) fixed(size Poly) int64 {
	value, isFixed := size.Fixed()
	if !isFixed {
		panic(n.refuse("it needs a number for the size %v", size).WithHelp("fix it, as in --set %s=32", size.variables()[0]))
	}
	return value
}

func (n *node) tooLarge() error {
	return n.refuse("its sizes are too large").WithHelp("a tensor has up to %d axes and 2^40 elements", array.MaxRank)
}

func (n *node) finish() {
	for _, a := range n.source.Attributes {
		if !n.attributesRead[a.Name] && (a.Name != "consumed_inputs" || n.opset >= 6) { // that was only a hint on memory
			panic(n.refuse("at opset %d it has no attribute %s that Bolt knows", n.opset, graph.Quote(a.Name)))
		}
	}
	for i, name := range n.source.Inputs {
		if i >= n.operandsRead && name != "" {
			panic(n.refuse("at opset %d it takes no more than %d inputs", n.opset, n.operandsRead))
		}
	}
	for i, name := range n.source.Outputs {
		if n.wants(i) && n.im.specs.tensors[name] == nil {
			panic(n.unsupported("Bolt cannot compute its output %s", graph.Quote(name)))
		}
	}
}

// wants reports whether an output is needed.
func (n *node) wants(output int) bool {
	return output < len(n.source.Outputs) && n.im.mustCompute(n.source.Outputs[output])
}

// name is the node's own short one, or that of something of the node's.
func (n *node) name(role string) string {
	return strings.TrimSuffix(n.im.names.nodes[n.source]+"_"+role, "_")
}

// define writes the spec of an output, if that is needed. It calls body only then, since that declares weights.
func (n *node) define(output int, role string, elem graph.Type, over []axis, body func() string) {
	if !n.wants(output) {
		return
	}
	t := &Tensor{ONNX: n.source.Outputs[output], Type: elem, Shape: sizesOf(over), Maker: n.definition}
	if checkSize(t.Shape); len(over) > array.MaxRank {
		panic(n.tooLarge())
	}
	t.Name = n.im.names.forTensor(t.ONNX, n.name(role))
	head, text := "spec "+t.Name+" =", body()
	if len(over) > 0 {
		head += " map " + binders(over) + ":"
	}
	if line := head + " " + text; len(line) <= lineWidth && !strings.Contains(text, "\n") {
		n.definition.Text += line + t.comment() + "\n"
	} else {
		n.definition.Text += head + t.comment() + below(text) + "\n"
	}
	n.im.specs.tensors[t.ONNX], n.definition.Makes = t, append(n.definition.Makes, t)
}

// result is define for the first output, of an operator that has no other.
func (n *node) result(elem graph.Type, over []axis, body string) {
	n.define(0, "", elem, over, func() string { return body })
}

func (n *node) attribute(name string, kind graph.AttributeKind) *graph.Attribute {
	n.attributesRead[name] = true
	named := func(a *graph.Attribute) bool { return a.Name == name }
	at := slices.IndexFunc(n.source.Attributes, named)
	switch {
	case at < 0:
		return nil
	case slices.ContainsFunc(n.source.Attributes[at+1:], named):
		panic(n.refuse("it has the attribute %s twice", name))
	case n.source.Attributes[at].Kind != kind:
		panic(n.refuse("its attribute %s is of the wrong kind", name))
	}
	return n.source.Attributes[at]
}

func (n *node) integer(name string, otherwise int64) int64 {
	if a := n.attribute(name, graph.OneInt); a != nil {
		return a.Ints[0]
	}
	return otherwise
}

// positive reads a count. With no default, which is 0, the attribute is required.
func (n *node) positive(name string, otherwise int64) int64 {
	value := n.integer(name, otherwise)
	if value < 1 || value > graph.MaxSize {
		panic(n.refuse("it needs the attribute %s, from 1 to 2^40", name))
	}
	return value
}

func (n *node) flag(name string, otherwise int64) bool { return n.integer(name, otherwise) != 0 }

// integers gives nil only for an attribute that is absent.
func (n *node) integers(name string) []int64 {
	if a := n.attribute(name, graph.Ints); a != nil {
		return append([]int64{}, a.Ints...)
	}
	return nil
}

func (n *node) float(name string, otherwise float32) float64 {
	if a := n.attribute(name, graph.OneFloat); a != nil {
		return a.Floats[0]
	}
	return float64(otherwise)
}

// word reads one of a few; the first is the default.
func (n *node) word(name string, choices ...string) string {
	a := n.attribute(name, graph.OneString)
	if a == nil || a.Text == "" {
		return choices[0]
	} else if !slices.Contains(choices, a.Text) {
		panic(n.refuse("its %s is %s, which is none of %s", name, graph.Quote(a.Text), strings.Join(choices, ", ")))
	}
	return a.Text
}

// axis counts from the end if the number is negative.
func (n *node) axis(number int64, rank int) int {
	n.need(-int64(rank) <= number && number < int64(rank), "there is no axis %d", number)
	return int(number+int64(rank)) % rank
}

// axes reads a list in which none may come twice.
func (n *node) axes(numbers []int64, rank int) (axes []int) {
	for _, number := range numbers {
		n.need(!slices.Contains(axes, n.axis(number, rank)), "it names the axis %d twice", number)
		axes = append(axes, n.axis(number, rank))
	}
	return axes
}
