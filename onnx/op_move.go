package onnx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/onnx/array"
	"github.com/bolt-prover/bolt/onnx/graph"
)

func transpose(n *node) {
	x, order := n.operand(0, "x"), []int(nil)
	if stated := n.integers("perm"); stated != nil {
		order = n.axes(stated, x.rank())
	} else {
		order = span(0, x.rank())
		slices.Reverse(order)
	}
	n.need(len(order) == x.rank(), "its perm must name each axis")
	own := n.counters(x.Shape)
	var over []axis
	for _, i := range order {
		over = append(over, own[i])
	}
	n.definition.View = slices.IsSorted(slices.DeleteFunc(order, func(i int) bool { return x.Shape[i].is(1) }))
	n.result(x.Type, over, x.at(indexOf(own)...))
}

func concat(n *node) {
	parts := n.allOperands()
	elem, shape := n.typeOf(anyType, parts...), slices.Clone(parts[0].Shape)
	n.need(n.opset < 4 || n.attribute("axis", graph.OneInt) != nil, "it needs the attribute axis")
	along := n.axis(n.integer("axis", 1), len(shape))
	over, end := n.counters(shape), num(0)
	var branches []string
	for i, x := range parts {
		n.need(x.rank() == len(shape), "its inputs differ in their number of axes")
		shape[along] = x.Shape[along]
		n.need(slices.EqualFunc(x.Shape, shape, Poly.equals), "its inputs differ in an axis other than %d", along)
		index := indexOf(over)
		index[along], end = index[along].minus(end), end.plus(x.Shape[along])
		if branches = append(branches, x.at(index...)); i < len(parts)-1 {
			branches[i] = fmt.Sprintf("if %s < %v then %s", over[along].name, end, branches[i])
		}
	}
	over[along].size = end
	n.result(elem, over, strings.Join(branches, "\nelse "))
}

// statedAxes reads the axes that Slice and Pad work on, which are the first few if it is left out.
func (n *node) statedAxes(stated []int64, count, rank int) []int {
	if stated == nil {
		n.need(count <= rank, "its input has too few axes")
		return span(0, count)
	}
	return n.axes(stated, rank)
}

func slice(n *node) {
	x, starts, ends := n.operand(0, "x"), n.listOf("starts", 10, 1), n.listOf("ends", 10, 2)
	axes, steps := n.statedAxes(n.listOf("axes", 10, 3), len(starts), x.rank()), slices.Repeat([]int64{1}, len(starts))
	if n.opset >= 10 && n.optional(4, "") != nil {
		steps = n.settings(4)
	}
	n.need(starts != nil && len(ends) == len(starts) && len(axes) == len(starts) && len(steps) == len(starts) && !slices.Contains(steps, 0),
		"it needs a start, an end and a step other than 0 for each axis")
	over := n.counters(x.Shape)
	index := indexOf(over)
	for i, a := range axes {
		if starts[i] == 0 && ends[i] >= graph.MaxSize && steps[i] == 1 { // the whole axis, whatever its size
			continue
		}
		first, count := sliced(n.fixed(x.Shape[a]), starts[i], ends[i], steps[i])
		if over[a].size = num(count); count > 1 {
			index[a] = index[a].scaled(steps[i])
		}
		index[a] = index[a].shifted(first)
	}
	n.result(x.Type, over, x.at(index...))
}

// sliced gives the first index of a slice of one axis, and its length.
func sliced(size, start, end, step int64) (first, count int64) {
	within := func(at, least, greatest int64) int64 {
		if at < 0 {
			at += size
		}
		return min(max(at, least), greatest)
	}
	if step > 0 {
		first = within(start, 0, size)
		return first, (max(within(end, 0, size)-first, 0) + step - 1) / step
	}
	first = within(start, 0, size-1)
	return first, (max(first-within(end, -1, size-1), 0) - step - 1) / -step
}

func pad(n *node) {
	x, mode := n.operand(0, "x"), n.word("mode", "constant", "reflect", "edge", "wrap")
	amounts, axes := n.listOf("pads", 11, 1), span(0, x.rank())
	if n.opset < 2 {
		amounts = n.integers("paddings")
	} else if n.opset >= 18 {
		axes = n.statedAxes(n.settings(3), x.rank(), x.rank())
	}
	n.need(len(amounts) == 2*len(axes), "it needs %d pads", 2*len(axes))
	over := n.counters(x.Shape)
	index, conditions := indexOf(over), []string(nil)
	for i, a := range axes {
		before, after := amounts[i], amounts[len(axes)+i]
		over[a].size, index[a] = x.Shape[a].shifted(before).shifted(after), index[a].minus(num(before))
		// A negative pad crops, and that comes first.
		kept := x.Shape[a].shifted(min(before, 0)).shifted(min(after, 0))
		n.need(before >= 0 && after >= 0 || n.fixed(kept) >= 0, "its pads %s crop more than there is", array.Brackets(amounts))
		if mode == "constant" {
			conditions = append(conditions, inside(index[a], x.Shape[a], before > 0, after > 0)...)
		} else if before > 0 || after > 0 {
			n.need(n.fixed(kept) > 0, "there is nothing to pad with")
			index[a] = folded(mode, index[a].shifted(min(before, 0)), kept.constant, max(before, after)).shifted(-min(before, 0))
		}
	}
	n.result(x.Type, over, guarded(conditions, x.at(index...), n.padValue(x, len(conditions) > 0)))
}

func (n *node) padValue(x *operand, used bool) string {
	if n.opset < 11 {
		if value := n.float("value", 0); used {
			return n.literal(x.Type, value, "fill")
		}
	} else if value := n.optional(2, "fill"); used && value != nil {
		n.typeOf(anyType, x, value)
		return value.only()
	}
	return "0"
}

// folded brings an index that may lie up to some way past either end back into an axis.
func folded(mode string, index Poly, size, past int64) Poly {
	switch last := size - 1; {
	case size == 1:
		return num(0)
	case mode == "edge":
		return variable(fmt.Sprintf("clamp(%v, 0, %d)", index, last))
	case mode == "wrap":
		return index.mod(num(size))
	case past <= last:
		return num(last).minus(variable(fmt.Sprintf("abs(%d - abs(%v))", last, index)))
	default:
		return num(last).minus(variable(fmt.Sprintf("abs(%v)", index.mod(num(2*last)).shifted(-last))))
	}
}

func depthToSpace(n *node) {
	x, block := n.operand(0, "x"), num(n.positive("blocksize", 0))
	n.need(x.rank() == 4, "its input must have 4 axes")
	channels, divides := x.Shape[1].over(block.times(block))
	n.need(divides, "its channels are no multiple of %v", block.times(block))
	over := n.counters([]Poly{x.Shape[0], channels, x.Shape[2].times(block), x.Shape[3].times(block)})
	c, row, col := over[1].index(), over[2].index(), over[3].index()
	channel := rowMajor([]Poly{row.mod(block), col.mod(block), c}, []Poly{block, block, channels})
	if n.word("mode", "DCR", "CRD") == "CRD" {
		channel = rowMajor([]Poly{c, row.mod(block), col.mod(block)}, []Poly{channels, block, block})
	}
	n.result(x.Type, over, x.at(over[0].index(), channel, row.div(block), col.div(block)))
}
