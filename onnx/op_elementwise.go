package onnx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// broadcastShape is the shape that several stretch to, as in NumPy.
func (n *node) broadcastShape(shapes ...[]Poly) (all []Poly) {
	for _, shape := range shapes {
		for len(all) < len(shape) {
			all = slices.Insert(all, 0, num(1))
		}
		last := all[len(all)-len(shape):]
		for i, size := range shape {
			if last[i].is(1) {
				last[i] = size
			}
			n.need(size.is(1) || size.equals(last[i]), "the sizes %v and %v do not broadcast", last[i], size)
		}
	}
	return all
}

// inlineScalars keeps a number such as the 2 of x / 2 a constant. A weight has axes, unless a Constant node made it.
func inlineScalars(operands ...*operand) {
	isScalar := func(x *operand) bool { return x.Stored != nil && x.isSingle() && (x.rank() == 0 || x.ofConstant) }
	if !slices.ContainsFunc(operands, func(x *operand) bool { return !isScalar(x) }) {
		return // a spec of integer literals alone would be a real
	}
	for _, x := range operands {
		if isScalar(x) {
			x.inline()
		}
	}
}

func arithmetic(op string) operator {
	return func(n *node) {
		a, b := n.operand(0, "a"), n.operand(1, "b")
		elem := n.typeOf(numbers, a, b)
		inlineScalars(a, b)
		var over, overB []axis
		if n.opset < 7 {
			over = n.counters(a.Shape)
			overB = n.legacyBroadcast(over, b)
		} else {
			over = n.counters(n.broadcastShape(a.Shape, b.Shape))
			overB = over
		}
		if x, y := a.broadcast(over), b.broadcast(overB); op == "/" {
			n.result(elem, over, quotient(elem, x, y))
		} else {
			n.result(elem, over, wrapped(elem, x+" "+op+" "+y))
		}
	}
}

// legacyBroadcast gives the axes that end where b's do. Before opset 7 an attribute said where they start.
func (n *node) legacyBroadcast(over []axis, b *operand) []axis {
	spare := int64(len(over) - b.rank())
	first := n.integer("axis", spare)
	if !n.flag("broadcast", 0) {
		n.need(slices.EqualFunc(sizesOf(over), b.Shape, Poly.equals), "without broadcast, the shapes must be the same")
		return over
	}
	n.need(0 <= first && first <= spare, "the second input does not fit at the axis %d", first)
	return over[:int(first)+b.rank()]
}

func sum(n *node) {
	operands := n.allOperands()
	elem := n.typeOf(floats, operands...)
	inlineScalars(operands...)
	var shapes [][]Poly
	for _, x := range operands {
		shapes = append(shapes, x.Shape)
	}
	over := n.counters(n.broadcastShape(shapes...))
	var terms []string
	for _, x := range operands {
		terms = append(terms, x.broadcast(over))
	}
	n.result(elem, over, strings.Join(terms, " + "))
}

func (n *node) pointwise(c class, format string) {
	x := n.operand(0, "x")
	over := n.counters(x.Shape)
	n.result(n.typeOf(c, x), over, fmt.Sprintf(format, x.broadcast(over)))
}

func curve(format string) operator { return func(n *node) { n.pointwise(floats, format) } }

func relu(n *node) { n.pointwise(numbers, "max(%s, 0)") }

func clip(n *node) {
	x := n.operand(0, "x")
	bound := func(i int, name string) string {
		if n.opset < 11 {
			if n.attribute(name, graph.OneFloat) != nil {
				n.typeOf(floats, x)
				return n.real(name, 0)
			}
		} else if b := n.optional(i, name); b != nil {
			n.typeOf(numbers, x, b)
			return b.only()
		}
		return ""
	}
	switch low, high := bound(1, "min"), bound(2, "max"); {
	case low != "" && high != "":
		n.pointwise(numbers, "clamp(%s, "+low+", "+high+")")
	case low != "":
		n.pointwise(numbers, "max(%s, "+low+")")
	case high != "":
		n.pointwise(numbers, "min(%s, "+high+")")
	default:
		n.pointwise(numbers, "%s")
	}
}
