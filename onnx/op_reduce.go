package onnx

import (
	"fmt"
	"slices"
)

// reduction gives the axes of a result, the counters that run over the reduced ones, and the element there.
func (n *node) reduction(x *operand, reduced []int, keep bool) (over, inner []axis, element string) {
	axes := n.counters(x.Shape)
	all := axes
	if keep {
		_, all = n.again(axes, reduced)
	}
	for i, a := range axes {
		if slices.Contains(reduced, i) {
			if inner, a.size = append(inner, all[i]), num(1); !keep {
				continue
			}
		}
		over = append(over, a)
	}
	return over, inner, x.at(indexOf(all)...)
}

// statedReduction reads the axes, which became an operand at some opset.
func (n *node) statedReduction(x *operand, until int64) (over, inner []axis, element string) {
	reduced := n.axes(n.listOf("axes", until, 1), x.rank())
	if none := n.opset >= until && n.flag("noop_with_empty_axes", 0); len(reduced) == 0 && !none {
		reduced = span(0, x.rank())
	}
	return n.reduction(x, reduced, n.flag("keepdims", 1))
}

func reduceSum(n *node) {
	x := n.operand(0, "x")
	over, inner, element := n.statedReduction(x, 13)
	n.result(n.typeOf(numbers, x), over, wrapped(x.Type, sumOver(inner, element)))
}

func reduceMean(n *node) {
	x := n.operand(0, "x")
	over, inner, element := n.statedReduction(x, 18)
	if n.typeOf(numbers, x).IsFloat() {
		n.result(x.Type, over, meanOver(inner, element))
		return
	}
	total := n.im.names.local("total")
	mean := quotient(x.Type, total, product(sizesOf(inner)).divisor())
	n.result(x.Type, over, fmt.Sprintf("let %s = %s in\n%s", total, wrapped(x.Type, sumOver(inner, element)), mean))
}

func reduceMax(n *node) {
	x := n.operand(0, "x")
	over, inner, element := n.statedReduction(x, 18)
	n.result(x.Type, over, n.maxOver(inner, x.Type, nil, element))
}
