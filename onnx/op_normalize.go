package onnx

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// moments has lets for the mean and the variance of x over some axes, and their names.
type moments struct{ meanLet, bothLets, mean, variance string }

func (n *node) moments(x *operand, over []axis, reduced []int) moments {
	inner, all := n.again(over, reduced)
	m, element := moments{mean: n.im.names.local("mu"), variance: n.im.names.local("sigma2")}, x.at(indexOf(all)...)
	m.meanLet = fmt.Sprintf("let %s = %s in\n", m.mean, meanOver(inner, element))
	square := fmt.Sprintf("(%s - %s) * (%[1]s - %[2]s)", element, m.mean)
	m.bothLets = fmt.Sprintf("%slet %s = %s in\n", m.meanLet, m.variance, meanOver(inner, square))
	return m
}

func batchNormalization(n *node) {
	x, scale, bias, mean, variance := n.operand(0, "x"), n.operand(1, "scale"), n.operand(2, "b"), n.operand(3, "mean"), n.operand(4, "var")
	elem, momentum := n.typeOf(floats, x), n.float("momentum", 0.9)
	n.typeOf(floats, scale, bias)
	n.typeOf(floats, mean, variance)
	n.need(x.rank() >= 2, "its input needs a batch and channels")
	// Until opset 14, only is_test or the number of outputs told training from inference.
	if n.opset < 7 && !n.flag("is_test", 0) || n.opset < 14 && slices.ContainsFunc(n.source.Outputs[1:], func(name string) bool { return name != "" }) {
		panic(n.refuse("it is set for training, which Bolt knows only from opset 14").WithHelp("export the model for inference"))
	}
	over := n.counters(x.Shape)
	channel := over[1:2]
	if n.opset < 9 && !n.flag("spatial", 1) {
		channel = over[1:]
	}
	own := func(p *operand) string {
		n.need(slices.EqualFunc(p.Shape, sizesOf(channel), Poly.equals), "%s must have the shape %s", graph.Quote(p.ONNX), brackets(sizesOf(channel)))
		return p.at(indexOf(channel)...)
	}
	normalized := func(mean, variance string) string {
		return fmt.Sprintf("(%s - %s) / sqrt(%s + %s) * %s + %s", x.broadcast(over), mean, variance, n.real("epsilon", 1e-5), own(scale), own(bias))
	}
	if n.opset < 14 || !n.flag("training_mode", 0) {
		n.result(elem, over, normalized(own(mean), own(variance)))
		return
	}
	m := n.moments(x, over, append([]int{0}, span(2, x.rank())...))
	running := func(old *operand, now string) string {
		return fmt.Sprintf("%s * %s + %s * (1 - %[2]s)", own(old), n.literal(graph.Float32, momentum, "momentum"), now)
	}
	n.result(elem, over, m.bothLets+normalized(m.mean, m.variance))
	n.define(1, "new_mean", mean.Type, channel, func() string { return m.meanLet + running(mean, m.mean) })
	n.define(2, "new_var", mean.Type, channel, func() string { return m.bothLets + running(variance, m.variance) })
}

func layerNormalization(n *node) {
	x, scale, bias := n.operand(0, "x"), n.operand(1, "scale"), n.optional(2, "b")
	elem, stash := n.typeOf(floats, x, scale, bias), graph.Type(n.integer("stash_type", int64(graph.Float32)))
	if !stash.IsFloat() {
		panic(n.refuse("its stash_type is %v", stash))
	}
	over, first := n.counters(x.Shape), n.axis(n.integer("axis", -1), x.rank())
	m := n.moments(x, over, span(first, x.rank()))
	deviation := fmt.Sprintf("sqrt(%s + %s)", m.variance, n.real("epsilon", 1e-5))
	n.define(0, "", elem, over, func() string {
		body := fmt.Sprintf("%s(%s - %s) / %s * %s", m.bothLets, x.broadcast(over), m.mean, deviation, scale.broadcast(over))
		if bias != nil {
			body += " + " + bias.broadcast(over)
		}
		return body
	})
	rows, inner, element := n.reduction(x, span(first, x.rank()), true)
	n.define(1, "mean", stash, rows, func() string { return meanOver(inner, element) })
	n.define(2, "inverse", stash, rows, func() string { return m.bothLets + "1 / " + deviation })
}

// localResponse writes its power with exp and log, since Hex has no other way.
func localResponse(n *node) {
	x, size := n.operand(0, "x"), n.positive("size", 0)
	n.need(x.rank() >= 2, "its input needs a batch and channels")
	over, k := n.counters(x.Shape), n.counter("near", num(size))
	index := indexOf(over)
	index[1] = index[1].plus(k.index()).shifted(-((size - 1) / 2))
	squares := sumOver([]axis{k}, guarded(inside(index[1], x.Shape[1], size > 2, size > 1), x.at(index...)+" * "+x.at(index...), "0"))
	name := n.im.names.local("squares")
	n.result(n.typeOf(floats, x), over, fmt.Sprintf("let %s = %s in\n%s / exp(%s * log(%s + %s / %d * %[1]s))",
		name, squares, x.broadcast(over), n.real("beta", 0.75), n.real("bias", 1), n.real("alpha", 1e-4), size))
}

// softmax takes the greatest element from all, which changes nothing over the reals, and keeps floats from overflowing.
func softmax(n *node) {
	x := n.operand(0, "x")
	var reduced []int
	if n.opset < 13 { // it saw its input as a matrix, whose rows start at the axis
		reduced = span(n.axis(n.integer("axis", 1), x.rank()), x.rank())
	} else {
		reduced = []int{n.axis(n.integer("axis", -1), x.rank())}
	}
	over, top := n.counters(x.Shape), n.im.names.local("top")
	inner, all := n.again(over, reduced)
	other := x.at(indexOf(all)...)
	n.result(n.typeOf(floats, x), over, fmt.Sprintf("let %s = %s in\nexp(%s - %[1]s) / %[4]s",
		top, n.maxOver(inner, x.Type, nil, other), x.broadcast(over), sumOver(inner, "exp("+other+" - "+top+")")))
}
