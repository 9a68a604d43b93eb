package onnx

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/onnx/graph"
)

// A convolution has the counters of one, which its three kinds share.
type convolution struct {
	window
	x, w                  *operand
	batch, filter, within axis // within counts the channels of one group
	groups                int64
}

func (n *node) convolution(x, w *operand) convolution {
	c := convolution{window: n.slidingWindow(x, w, false), x: x, w: w, groups: n.positive("group", 1)}
	c.batch, c.filter, c.within = n.counter("n", x.Shape[0]), n.counter("o", w.Shape[0]), n.counter("c", w.Shape[1])
	n.need(c.within.size.scaled(c.groups).equals(x.Shape[1]) && n.fixed(c.filter.size)%c.groups == 0,
		"with group = %d, its weights do not fit its input's channels", c.groups)
	return c
}

func (c convolution) output() []axis { return append([]axis{c.batch, c.filter}, c.places...) }
func (c convolution) summed() []axis { return append([]axis{c.within}, c.tap...) }

// inGroup is the input's channel for a channel of the output and one of its group.
func inGroup(filter, within axis, groups int64) Poly {
	if groups == 1 || filter.size.is(0) {
		return within.index()
	}
	return filter.index().div(num(filter.size.constant / groups)).times(within.size).plus(within.index())
}

// products is the sum for one output. The zero points may be absent.
func (c convolution) products(xZero, wZero *operand) string {
	x := c.x.at(append([]Poly{c.batch.index(), inGroup(c.filter, c.within, c.groups)}, c.position()...)...)
	w := c.w.at(append([]Poly{c.filter.index(), c.within.index()}, indexOf(c.tap)...)...)
	if xZero != nil {
		x = centred(x, xZero.only())
	}
	if wZero != nil {
		w = centred(w, wZero.along(c.filter))
	}
	return sumOver(c.summed(), guarded(c.inImage(), x+" * "+w, "0"))
}

// biased adds a bias, if there is one, to each channel.
func (n *node) biased(products string, bias *operand, channel axis) string {
	if bias == nil {
		return products
	}
	n.need(bias.rank() == 1 && bias.Shape[0].equals(channel.size), "its bias must have %v elements", channel.size)
	return bias.at(channel.index()) + " + " + products
}

func conv(n *node) {
	x, w, bias := n.operand(0, "x"), n.operand(1, "w"), n.optional(2, "b")
	elem, c := n.typeOf(floats, x, w, bias), n.convolution(x, w)
	n.result(elem, c.output(), n.biased(c.products(nil, nil), bias, c.filter))
}

func convInteger(n *node) {
	x, w, xZero, wZero := n.operand(0, "x"), n.operand(1, "w"), n.optional(2, "x_zero"), n.optional(3, "w_zero")
	n.typeOf(bytes, x, xZero)
	n.typeOf(bytes, w, wZero)
	c := n.convolution(x, w)
	n.result(graph.Int32, c.output(), accumulated(c.products(xZero, wZero), c.summed()))
}

func qLinearConv(n *node) {
	x, w, y := n.quantized(0, "x"), n.quantized(3, "w"), n.quantization(6, "y")
	c, bias := n.convolution(x.codes, w.codes), n.optional(8, "b")
	if bias != nil {
		n.typeOf(class{"int32", func(t graph.Type) bool { return t == graph.Int32 }}, bias)
	}
	total := n.biased(c.products(x.zero, w.zero), bias, c.filter)
	n.requantize(y, c.output(), total, x.scale.only(), w.scale.along(c.filter))
}

// convTranspose sums, for each output, the inputs whose kernel covers it.
func convTranspose(n *node) {
	x, w, bias := n.operand(0, "x"), n.operand(1, "w"), n.optional(2, "b")
	elem, groups, win := n.typeOf(floats, x, w, bias), n.positive("group", 1), n.transposedWindow(x, w)
	n.need(w.Shape[0].equals(x.Shape[1]) && n.fixed(w.Shape[0])%groups == 0, "with group = %d, its weights do not fit its input's channels", groups)
	batch, filter := n.counter("n", x.Shape[0]), n.counter("o", num(n.fixed(w.Shape[1])).scaled(groups))
	within := n.counter("c", num(w.Shape[0].constant/groups))
	channel, ownFilter := inGroup(filter, within, groups), filter.index()
	if groups > 1 {
		ownFilter = ownFilter.mod(w.Shape[1])
	}
	index, conditions := []Poly{batch.index(), channel}, []string(nil)
	for i, s := range win.slides {
		spread := win.places[i].index().minus(win.tap[i].index().scaled(s.dilation)).shifted(s.before)
		if s.stride > 1 {
			conditions = append(conditions, fmt.Sprintf("%v == 0", spread.mod(num(s.stride))))
		}
		end := (s.input-1)*s.stride + 1
		conditions = append(conditions, inside(spread, num(end), s.reach()-1 > s.before, s.output+s.before > end)...)
		index = append(index, spread.div(num(s.stride)))
	}
	term := x.at(index...) + " * " + w.at(append([]Poly{channel, ownFilter}, indexOf(win.tap)...)...)
	products := sumOver(append([]axis{within}, win.tap...), guarded(conditions, term, "0"))
	n.result(elem, slices.Concat([]axis{batch, filter}, win.places), n.biased(products, bias, filter))
}

func (n *node) transposedWindow(x, w *operand) window {
	slides, autoPad := n.slides(x, w)
	extra, stated := n.perAxis("output_padding", len(slides), 0), n.integers("output_shape")
	if len(stated) == x.rank() {
		stated = stated[2:]
	}
	n.need(stated == nil || len(stated) == len(slides), "its output_shape must have %d numbers", len(slides))
	for i := range slides {
		s := &slides[i]
		full := num(s.input-1).scaled(s.stride).constant + s.reach() + extra[i]
		switch {
		case stated != nil:
			s.output = stated[i]
			n.need(s.output < full+s.stride, "its output_shape is too large")
			// The standard swapped the two ends at opset 11, and runtimes use the new order for both.
			if n.opset < 11 && full > s.output && (full-s.output)%2 == 1 {
				panic(n.refuse("before opset 11, it is unclear which end its output_shape crops").WithHelp("export it with pads, or at a later opset"))
			}
			s.share(max(full-s.output, 0), autoPad)
		case autoPad == "SAME_UPPER" || autoPad == "SAME_LOWER":
			if s.output = num(s.input).scaled(s.stride).constant; s.output > full {
				panic(n.refuse("with a kernel smaller than its stride, %s would need negative padding", autoPad).WithHelp("export it with pads and output_padding"))
			}
			s.share(full-s.output, autoPad)
		default:
			s.output = full - s.before - s.after
		}
		n.need(s.output > 0 && s.input > 0, "its output is empty")
	}
	return n.window(slides)
}
