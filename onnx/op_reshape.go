package onnx

import (
	"slices"

	"github.com/bolt-prover/bolt/onnx/array"
)

// rowMajor is the place of an element among all of a shape.
func rowMajor(index, shape []Poly) (place Poly) {
	for i := range index {
		place = place.times(shape[i]).plus(index[i])
	}
	return place
}

// view defines the same elements in another shape. It cuts both shapes wherever the axes so far
// hold equally many, so an axis that stays is copied, and only those that merge or split are computed.
func (n *node) view(x *operand, shape []Poly) {
	if len(shape) > array.MaxRank {
		panic(n.tooLarge())
	}
	count := product(x.Shape)
	n.need(count.equals(product(shape)), "%v elements cannot take the shape %s", count, brackets(shape))
	over, index := n.counters(shape), make([]Poly, x.rank())
	for from, to := 0, 0; from < x.rank() && to < len(shape) && !count.is(0); {
		switch {
		case x.Shape[from].is(1) && !shape[to].is(1):
			from++
		case shape[to].is(1) && !x.Shape[from].is(1):
			to++
		default:
			fromCount, toCount := equalRuns(x.Shape[from:], shape[to:])
			run := over[to : to+toCount]
			copy(index[from:], digits(placeAmong(run), x.Shape[from:from+fromCount]))
			from, to = from+fromCount, to+toCount
		}
	}
	n.definition.View = true
	n.result(x.Type, over, x.at(index...))
}

// equalRuns gives the fewest axes at the start of two shapes that hold equally many elements. All of both do.
func equalRuns(a, b []Poly) (ofA, ofB int) {
	for i := range a {
		for j := range b {
			if product(a[:i+1]).equals(product(b[:j+1])) {
				return i + 1, j + 1
			}
		}
	}
	return len(a), len(b)
}

func placeAmong(run []axis) Poly {
	if len(run) > 1 {
		run = slices.DeleteFunc(slices.Clone(run), func(a axis) bool { return a.size.is(1) })
	}
	return rowMajor(indexOf(run), sizesOf(run))
}

// digits undoes rowMajor.
func digits(place Poly, shape []Poly) (index []Poly) {
	for i, size := range shape {
		digit := place.div(product(shape[i+1:]))
		if i > 0 {
			digit = digit.mod(size)
		}
		index = append(index, digit)
	}
	return index
}

func reshape(n *node) {
	x, stated := n.operand(0, "x"), n.listOf("shape", 5, 1)
	zeroCopies := n.opset < 14 || !n.flag("allowzero", 0)
	n.need(stated != nil, "it lacks its shape")
	shape, open := fixedShape(stated), slices.Index(stated, -1)
	for i, size := range stated {
		n.need(size >= 0 || i == open, "its shape cannot be %s", array.Brackets(stated))
		if size == 0 && zeroCopies {
			shape[i] = x.Shape[n.axis(int64(i), x.rank())]
		}
	}
	if open >= 0 {
		shape[open] = num(1)
		rest, divides := product(x.Shape).over(product(shape))
		n.need(divides, "%v elements cannot take the shape %s", product(x.Shape), array.Brackets(stated))
		shape[open] = rest
	}
	n.view(x, shape)
}

func flatten(n *node) {
	x, number := n.operand(0, "x"), n.integer("axis", 1)
	cut := x.rank()
	if number != int64(cut) {
		cut = n.axis(number, x.rank())
	}
	n.view(x, []Poly{product(x.Shape[:cut]), product(x.Shape[cut:])})
}

func squeeze(n *node) {
	x, stated := n.operand(0, "x"), n.listOf("axes", 13, 1)
	if stated != nil && len(stated) == 0 && slices.ContainsFunc(x.Shape, func(size Poly) bool { return size.is(1) }) {
		panic(n.refuse("its list of axes is empty, which runtimes read in two ways").WithHelp("leave the list out, or name the axes"))
	}
	dropped := n.axes(stated, x.rank())
	var shape []Poly
	for i, size := range x.Shape {
		if slices.Contains(dropped, i) {
			n.need(size.is(1), "the axis %d does not have the size 1", i)
		} else if len(stated) > 0 || n.fixed(size) != 1 {
			shape = append(shape, size)
		}
	}
	n.view(x, shape)
}

func unsqueeze(n *node) {
	x, stated := n.operand(0, "x"), n.listOf("axes", 13, 1)
	n.need(stated != nil, "it lacks its axes")
	if len(stated) > array.MaxRank {
		panic(n.tooLarge())
	}
	shape := slices.Clone(x.Shape)
	for _, added := range slices.Sorted(slices.Values(n.axes(stated, x.rank()+len(stated)))) {
		shape = slices.Insert(shape, added, num(1))
	}
	n.view(x, shape)
}

// dropout changes nothing in inference.
func dropout(n *node) {
	x, training := n.operand(0, "x"), false
	if n.opset < 12 {
		n.float("ratio", 0.5)
		training = n.opset < 7 && !n.flag("is_test", 0)
	} else {
		n.integer("seed", 0)
		training = slices.Contains(n.settings(2), 1)
	}
	if training {
		panic(n.refuse("it is set for training, so its output is random").WithHelp("export the model for inference"))
	}
	n.view(x, x.Shape)
}
