package onnx

import (
	"slices"

	"github.com/bolt-prover/bolt/onnx/graph"
)

func gemm(n *node) {
	a, b, c := n.operand(0, "a"), n.operand(1, "w"), n.optional(2, "b")
	elem := n.typeOf(numbers, a, b, c)
	n.need(a.rank() == 2 && b.rank() == 2, "it multiplies two matrices")
	if n.opset < 7 {
		n.flag("broadcast", 0) // it only allowed what is now always allowed
	}
	order := func(name string, pair ...Poly) []Poly {
		if n.flag(name, 0) {
			return []Poly{pair[1], pair[0]}
		}
		return pair
	}
	left, right := order("transA", a.Shape...), order("transB", b.Shape...)
	n.need(left[1].equals(right[0]), "the inner sizes %v and %v differ", left[1], right[0])
	over, k := n.named([]Poly{left[0], right[1]}, "i", "j"), n.counter("k", left[1])
	term := a.at(order("transA", over[0].index(), k.index())...) + " * " + b.at(order("transB", k.index(), over[1].index())...)
	factor := func(name string) string {
		if value := n.float(name, 1); value != 1 {
			return n.literal(elem, value, name) + " * "
		}
		return ""
	}
	body := factor("alpha") + sumOver([]axis{k}, term)
	if n.float("beta", 1); c != nil {
		body = factor("beta") + c.broadcast(over) + " + " + body
	}
	n.result(elem, over, wrapped(elem, body))
}

// A matrixProduct has the counters of one, which follows NumPy's rules. A vector has no rows or no columns.
type matrixProduct struct {
	node                 *node
	a, b                 *operand
	batch, rows, columns []axis
	k                    axis
}

func (n *node) matrixProduct(a, b *operand) matrixProduct {
	n.need(a.rank() > 0 && b.rank() > 0, "it cannot multiply a scalar")
	p := matrixProduct{node: n, a: a, b: b, k: n.counter("k", a.Shape[a.rank()-1])}
	inner := b.Shape[max(b.rank()-2, 0)]
	n.need(inner.equals(p.k.size), "the inner sizes %v and %v differ", p.k.size, inner)
	if shape := n.broadcastShape(stackOf(a), stackOf(b)); len(shape) <= 2 {
		p.batch = n.named(shape, "n", "h")
	} else {
		p.batch = n.numbered(shape, "n")
	}
	if a.rank() > 1 {
		p.rows = []axis{n.counter("i", a.Shape[a.rank()-2])}
	}
	if b.rank() > 1 {
		p.columns = []axis{n.counter("j", b.Shape[b.rank()-1])}
	}
	return p
}

// stackOf is the shape without the two axes of a matrix.
func stackOf(x *operand) []Poly { return x.Shape[:max(x.rank()-2, 0)] }

func (p matrixProduct) output() []axis { return slices.Concat(p.batch, p.rows, p.columns) }

// ofRow reads a scale or a zero point of the left factor, which may have one for each row.
func (p matrixProduct) ofRow(x *operand) string {
	if x.isSingle() || len(p.rows) == 0 {
		return x.only()
	} else if x.rank() == 1 {
		return x.along(p.rows[0])
	}
	p.node.need(x.Shape[x.rank()-1].is(1), "the last axis of %s must have the size 1", graph.Quote(x.ONNX))
	return x.broadcast(slices.Concat(p.batch, p.rows, []axis{{}}))
}

// ofColumn reads one of the right factor.
func (p matrixProduct) ofColumn(x *operand) string {
	if x.isSingle() || len(p.columns) == 0 {
		return x.only()
	}
	p.node.need(x.rank() == 1 || x.Shape[x.rank()-2].is(1), "the last axis but one of %s must have the size 1", graph.Quote(x.ONNX))
	return x.broadcast(slices.Concat(p.batch, []axis{{}}, p.columns))
}

// products is the sum for one output. The zero points may be absent.
func (p matrixProduct) products(aZero, bZero *operand) string {
	k := []axis{p.k}
	a, b := p.a.broadcast(slices.Concat(p.batch, p.rows, k)), p.b.broadcast(slices.Concat(p.batch, k, p.columns))
	if aZero != nil {
		a = centred(a, p.ofRow(aZero))
	}
	if bZero != nil {
		b = centred(b, p.ofColumn(bZero))
	}
	return sumOver(k, a+" * "+b)
}

func matMul(n *node) {
	a, b := n.operand(0, "a"), n.operand(1, "w")
	elem, p := n.typeOf(numbers, a, b), n.matrixProduct(a, b)
	n.result(elem, p.output(), wrapped(elem, p.products(nil, nil)))
}

func matMulInteger(n *node) {
	a, b, aZero, bZero := n.operand(0, "a"), n.operand(1, "w"), n.optional(2, "a_zero"), n.optional(3, "w_zero")
	n.typeOf(bytes, a, aZero)
	n.typeOf(bytes, b, bZero)
	p := n.matrixProduct(a, b)
	n.result(graph.Int32, p.output(), accumulated(p.products(aZero, bZero), []axis{p.k}))
}

func qLinearMatMul(n *node) {
	a, b, y := n.quantized(0, "a"), n.quantized(3, "w"), n.quantization(6, "y")
	p := n.matrixProduct(a.codes, b.codes)
	n.requantize(y, p.output(), p.products(a.zero, b.zero), p.ofRow(a.scale), p.ofColumn(b.scale))
}
