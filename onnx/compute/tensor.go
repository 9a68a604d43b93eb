package compute

import (
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

// A tensor is one axis, whose elements are computed when they are asked for. Its rows may differ in length.
type tensor struct {
	length int64
	get    func(i int64) element
	// One with no get is before, with one element replaced.
	before      *tensor
	replaced    int64
	replacement element
}

// An element is a number, or the rest of a tensor.
type element struct {
	number float64
	rest   *tensor
}

func (r *run) at(t *tensor, i int64) element {
	for ; t.get == nil; t = t.before {
		if r.step(0); t.replaced == i {
			return t.replacement
		}
	}
	return t.get(i)
}

func (v value) element(f *frame) element {
	if v.rank > 0 {
		return element{rest: v.tensor(f)}
	}
	return element{number: v.real(f)}
}

func fromElement(rank int, whole bool, get func(*frame) element) value {
	if rank > 0 {
		return value{rank: rank, whole: whole, tensor: func(f *frame) *tensor { return get(f).rest }}
	}
	return value{whole: whole, real: func(f *frame) float64 { return get(f).number }}
}

func denseValue(a *array.Array, whole bool) value {
	all := rows(a.Shape, a.Numbers)
	v := fromElement(len(a.Shape), whole, func(*frame) element { return all })
	v.dense = a
	return v
}

func rows(shape []int64, numbers []float64) element {
	if len(shape) == 0 {
		return element{number: numbers[0]}
	}
	return element{rest: &tensor{length: shape[0], get: func(i int64) element {
		each := int64(len(numbers)) / shape[0]
		return rows(shape[1:], numbers[i*each:(i+1)*each])
	}}}
}

func (c compiler) outside(f *frame, e syntax.Expr, i, length int64) *syntax.Error {
	return c.fault(f, e, "the index %d is outside an axis of size %d", i, length)
}

// denseElement gives the numbers of an input or a spec, and the place of an element among them.
func (c compiler) denseElement(e *syntax.Index) ([]float64, func(*frame) int64) {
	a, index := c.expr(e.X).dense, c.exprs(e.Index)
	return a.Numbers, func(f *frame) (place int64) {
		for axis, size := range a.Shape {
			var i int64
			if v := &index[axis]; v.linear != nil {
				i = v.linear.at(f)
			} else {
				i = v.integer(f)
			}
			if i < 0 || i >= size {
				panic(c.outside(f, e.Index[axis], i, size))
			}
			place = place*size + i
		}
		return place
	}
}

func (c compiler) index(e *syntax.Index) value {
	x := c.expr(e.X)
	if x.dense != nil && x.rank == len(e.Index) {
		numbers, place := c.denseElement(e)
		return value{whole: x.whole, real: func(f *frame) float64 { return numbers[place(f)] }}
	}
	index := c.exprs(e.Index)
	return fromElement(x.rank-len(index), x.whole, func(f *frame) element {
		found := element{rest: x.tensor(f)}
		for axis := range index {
			found = c.at(found.rest, c.checked(f, e.Index[axis], index[axis], found.rest))
		}
		return found
	})
}

func (c compiler) checked(f *frame, e syntax.Expr, index value, t *tensor) int64 {
	i := index.integer(f)
	if i < 0 || i >= t.length {
		panic(c.outside(f, e, i, t.length))
	}
	return i
}

func (r *run) countLazy() {
	if r.lazy++; r.lazy > maxLazy {
		panic(r.limit("up to %s, the inner maps and updates make over %d elements", r.spec.Name, maxLazy).WithHelp("make an inner map a spec of its own"))
	}
}

func (c compiler) update(e *syntax.Update) value {
	x, index, replacement := c.expr(e.X), c.exprs(e.Index), c.expr(e.Value)
	var replace func(f *frame, t *tensor, axis int) element
	replace = func(f *frame, t *tensor, axis int) element {
		c.countLazy()
		changed := &tensor{length: t.length, before: t, replaced: c.checked(f, e.Index[axis], index[axis], t)}
		if axis == len(index)-1 {
			changed.replacement = replacement.element(f)
		} else {
			changed.replacement = replace(f, c.at(t, changed.replaced).rest, axis+1)
		}
		return element{rest: changed}
	}
	return fromElement(x.rank, x.whole && replacement.whole, func(f *frame) element { return replace(f, x.tensor(f), 0) })
}

func (c compiler) mapLoop(e *syntax.Loop) value {
	inner, counters := c.counters([]syntax.Binder{{Var: e.Var, Bound: e.Bound}})
	k, body := counters[0], inner.expr(e.Body)
	return value{rank: body.rank + 1, whole: body.whole, tensor: func(f *frame) *tensor {
		length, own, known := max(k.bound.integer(f), 0), f.clone(), map[int64]element{}
		if c.countLazy(); length > MaxSteps {
			c.step(length)
		}
		return &tensor{length: length, get: func(i int64) element {
			if found, ok := known[i]; ok {
				return found
			}
			c.step(0)
			c.countLazy()
			if c.depth++; c.depth > maxDepth {
				panic(c.limit("the elements of %s wait for each other over %d deep", c.spec.Name, maxDepth))
			}
			own.integers[k.slot] = i
			known[i] = body.element(own)
			c.depth--
			return known[i]
		}}
	}}
}

// force computes all of a tensor, which must be rectangular.
func (r *run) force(t *tensor, rank int) *array.Array {
	shape := make([]int64, rank)
	for axis, first := 0, t; axis < rank; axis++ {
		if shape[axis] = first.length; first.length == 0 {
			break
		}
		first = r.at(first, 0).rest
	}
	a := r.allocate(shape)
	a.Numbers = a.Numbers[:0]
	var fill func(e element, shape []int64)
	fill = func(e element, shape []int64) {
		if len(shape) == 0 {
			a.Numbers = append(a.Numbers, e.number)
			return
		} else if e.rest.length != shape[0] {
			panic(syntax.Errorf(r.spec.At, "the rows of %s differ in length, so it is no array", r.spec.Name).WithHelp("fill the short ones, with an if"))
		}
		for i := range shape[0] {
			fill(r.at(e.rest, i), shape[1:])
		}
	}
	fill(element{rest: t}, shape)
	return a
}
