package networks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

const prelude = `mapping %s on gemmini

def moved(x: Real, scale) = if scale == one() then x else scaled(x as I32, scale) as Real
def result(total: Real, scale, relu) = let y = scaled(total as I32, scale) as Real in if relu == 1 then max(y, 0) else y
`

// Mapping states that the trace computes each layer, for all weights, biases and images. What the host computes is one more input.
func (n *Network) Mapping() string {
	var b strings.Builder
	fmt.Fprintf(&b, prelude, n.Name)
	for _, t := range n.Tensors {
		if !slices.ContainsFunc(n.Layers, func(l Layer) bool { return l.Output == t.Name && !l.Host }) {
			fmt.Fprintf(&b, "\ninput %s: Int[%s]\ngiven %s\n", t.Name, t.each(func(axis rune) string { return fmt.Sprint(t.Size(axis)) }), t.clause())
		}
	}
	for _, l := range n.Layers {
		if !l.Host {
			fmt.Fprintf(&b, "\n%s\nstage %s\n", n.specs(l), n.Tensor(l.Output).clause())
		}
	}
	for _, name := range n.Reads {
		fmt.Fprintf(&b, "\nensure %s\n", n.Tensor(name).clause())
	}
	return b.String()
}

// each words the axes in the order of memory, which is that of the tensor's indices too.
func (t Tensor) each(word func(axis rune) string) string {
	var words []string
	for _, axis := range t.Order {
		words = append(words, word(axis))
	}
	return strings.Join(words, ", ")
}

var counters = map[rune]string{'N': "n", 'C': "o", 'H': "y", 'W': "x", 'O': "o", 'I': "q"}

func (t Tensor) binders() string {
	return t.each(func(axis rune) string { return fmt.Sprintf("%s < %d", counters[axis], t.Size(axis)) })
}

// at is an element, by the usual counters but for those axes that have an index of their own.
func (t Tensor) at(own map[rune]string) string {
	return t.Name + "[" + t.each(func(axis rune) string {
		if t.Size(axis) == 1 {
			return "0"
		}
		return cmp.Or(own[axis], counters[axis])
	}) + "]"
}

func (t Tensor) clause() string {
	place := "0"
	for _, axis := range t.Order {
		place = fmt.Sprintf("(%s * %d + %s)", place, t.Size(axis), counters[axis])
	}
	cell, elem := fmt.Sprintf("int8(%#x + %s)", t.Address, place), "I8"
	if t.Type == "int32" {
		cell, elem = fmt.Sprintf("int32(%#x + 4 * %s)", t.Address, place), "I32"
	}
	return fmt.Sprintf("forall %s: %s == %s[%s] as %s", t.binders(), cell, t.Name, t.each(func(axis rune) string { return counters[axis] }), elem)
}

func (n *Network) specs(l Layer) string {
	output, relu := n.Tensor(l.Output), 0
	if l.Flags.Relu {
		relu = 1
	}
	value := fmt.Sprintf("result(%s, %s, %d)", n.total(l), l.Scale, relu)
	if l.Sizes.PoolSize == 0 {
		return fmt.Sprintf("spec %s = map %s:\n  %s", output.Name, output.binders(), value)
	}
	s, unpooled := l.Sizes, output
	unpooled.Name, unpooled.Shape = output.Name+"_unpooled", []int64{output.Size('N'), output.Size('C'), s.OutRows, s.OutCols}
	return fmt.Sprintf("spec %s = map %s:\n  %s\nspec %s = map %s:\n  reduce u < %d (m = -128): reduce v < %[6]d (best = m): max(best, %s)",
		unpooled.Name, unpooled.binders(), value, output.Name, output.binders(), s.PoolSize, unpooled.window(s.PoolStride, s.PoolPadding, s.PoolPadding, "o"))
}

// window is the element at the tap (u, v) of the output (y, x), or 0 in the padding.
func (t Tensor) window(stride, top, left int64, channel string) string {
	row, col := fmt.Sprintf("%d * y + u - %d", stride, top), fmt.Sprintf("%d * x + v - %d", stride, left)
	return fmt.Sprintf("(if 0 <= %s < %d && 0 <= %s < %d then %s else 0)", row, t.Size('H'), col, t.Size('W'), t.at(map[rune]string{'H': row, 'W': col, 'C': channel}))
}

// total is an output before its scale.
func (n *Network) total(l Layer) string {
	if l.Operator == "add" {
		return fmt.Sprintf("moved(%s, %s) + moved(%s, %s)", n.Tensor(l.Inputs["a"]).at(nil), l.AScale, n.Tensor(l.Inputs["b"]).at(nil), l.BScale)
	}
	input, taps, s := n.Tensor(l.Inputs["input"]), map[rune]string{'H': "u", 'W': "v"}, l.Sizes
	if l.Operator == "global_average" {
		return fmt.Sprintf("sum u < %d, v < %d: %s", input.Size('H'), input.Size('W'), input.at(taps))
	}
	var sum string
	switch weights := n.Tensor(l.Inputs["weights"]); l.Operator {
	case "dense":
		sum = fmt.Sprintf("q < %d: %s * %s", weights.Size('I'), input.at(map[rune]string{'C': "q"}), weights.at(nil))
	case "depthwise_conv":
		sum = fmt.Sprintf("u < %d, v < %[1]d: %s * %s", s.Kernel, input.window(s.Stride, s.Pads[0], s.Pads[1], "o"), weights.at(taps))
	default:
		sum = fmt.Sprintf("u < %d, v < %[1]d, q < %d: %s * %s", s.Kernel, weights.Size('I'), input.window(s.Stride, s.Pads[0], s.Pads[1], "q"), weights.at(taps))
	}
	return fmt.Sprintf("wrap32(%s + (sum %s))", n.Tensor(l.Inputs["bias"]).at(nil), sum)
}
