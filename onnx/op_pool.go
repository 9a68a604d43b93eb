package onnx

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// pool gives a pool's window, the axes of its output, and the element under the kernel.
func (n *node) pool(x *operand) (w window, over []axis, element string) {
	w = n.slidingWindow(x, nil, n.flag("ceil_mode", 0))
	planes := n.named(x.Shape[:2], "n", "c")
	return w, slices.Concat(planes, w.places), x.at(append(indexOf(planes), w.position()...)...)
}

func maxPool(n *node) {
	x := n.operand(0, "x")
	elem, columnsFirst := n.typeOf(numbers, x), n.flag("storage_order", 0)
	w, over, element := n.pool(x)
	greatest := n.maxOver(w.tap, elem, w.inImage(), element)
	n.result(elem, over, greatest)
	n.define(1, "at", graph.Int64, over, func() string {
		position, sizes := w.position(), slices.Clone(x.Shape)
		if columnsFirst {
			slices.Reverse(position)
			slices.Reverse(sizes[2:])
		}
		place := rowMajor(append(indexOf(over[:2]), position...), sizes)
		top, at := n.im.names.local("top"), n.im.names.local("found")
		isFirst := slices.Concat([]string{at + " < 0"}, w.inImage(), []string{element + " == " + top})
		return fmt.Sprintf("%s in\nfloor(%s)", follow("let "+top+" =", greatest), reduceOver(w.tap, at, "-1", guarded(isFirst, place.String(), at)))
	})
}

func averagePool(n *node) {
	x := n.operand(0, "x")
	elem := n.typeOf(floats, x)
	w, over, element := n.pool(x)
	counted := w.inImage()
	if n.flag("count_include_pad", 0) {
		counted = w.inPadded()
	}
	if term := guarded(w.inImage(), element, "0"); len(counted) == 0 {
		n.result(elem, over, meanOver(w.tap, term))
	} else {
		n.result(elem, over, fmt.Sprintf("(%s)\n/ (%s)", sumOver(w.tap, term), sumOver(w.tap, guarded(counted, "1.0", "0"))))
	}
}

func globalAveragePool(n *node) {
	x := n.operand(0, "x")
	n.need(x.rank() >= 2, "its input needs a batch and channels")
	over, inner, element := n.reduction(x, span(2, x.rank()), true)
	n.result(n.typeOf(floats, x), over, meanOver(inner, element))
}
