package machine

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

const (
	// maxDense is the length up to which a tensor remembers its elements in a slice.
	maxDense = 1 << 12
	// maxDepth bounds a chain of elements that each wait for the next, and so the stack.
	maxDepth = 100_000
)

// A tensor is one axis, whose elements are computed when first asked for.
type tensor struct {
	length  int64
	compute func(i int64) element
	dense   []element
	sparse  map[int64]element
	updated bool // compute reads another tensor, which remembers for it
}

// An element is a scalar, or the rest of a tensor.
type element struct {
	value Value
	rest  *tensor
	ready bool
}

func (t *tensor) at(i int64) element {
	e := element{}
	if t.dense != nil {
		e = t.dense[i]
	} else {
		e = t.sparse[i]
	}
	if !e.ready {
		e = t.compute(i)
		t.set(i, e)
	}
	return e
}

func (t *tensor) set(i int64, e element) {
	e.ready = true
	switch {
	case t.length > maxDense && t.sparse == nil:
		t.sparse = map[int64]element{i: e}
	case t.length > maxDense:
		t.sparse[i] = e
	case t.dense == nil:
		t.dense = make([]element, t.length)
		fallthrough
	default:
		t.dense[i] = e
	}
}

// with is a copy of t with one element replaced.
func (t *tensor) with(i int64, e element) *tensor {
	changed := &tensor{t.length, t.compute, slices.Clone(t.dense), maps.Clone(t.sparse), true}
	if !t.updated {
		changed.compute = t.at
	}
	changed.set(i, e)
	return changed
}

func (t *tensor) force(of hex.Type) Result {
	if t.length > MaxCells {
		panic(Faultf(Limit, syntax.Span{}, "a tensor has over %d elements", MaxCells))
	}
	all, inner := Result{Type: of, Elems: make([]Result, t.length)}, hex.Type{Elem: of.Elem, Rank: of.Rank - 1}
	for i := range t.length {
		if e := t.at(i); inner.Rank > 0 {
			all.Elems[i] = e.rest.force(inner)
		} else {
			all.Elems[i] = Result{Type: inner, Value: e.value}
		}
	}
	return all
}

func (x compiled) element(f *frame) element {
	if x.Rank > 0 {
		return element{rest: x.tensor(f)}
	}
	return element{value: x.eval(f)}
}

func fromElement(t hex.Type, get func(*frame) element) compiled {
	if t.Rank > 0 {
		return compiled{Type: t, tensor: func(f *frame) *tensor { return get(f).rest }}
	}
	return scalar(t, func(f *frame) Value { return get(f).value })
}

// lazily gives a function that makes a tensor of one element, which it computes when asked.
func lazily(x compiled) func(*frame) *tensor {
	return func(f *frame) *tensor {
		own := f.clone()
		return &tensor{length: 1, compute: func(int64) element { return x.element(own) }}
	}
}

func (c compiler) spec(spec *syntax.Spec) compiled {
	if c.Stated != nil {
		if shape, element := c.Stated(spec.Name); element != nil {
			return dense(shape, element)
		}
	}
	if _, ok := c.specs[spec.Name]; !ok {
		own := c.compiler()
		value := own.expr(spec.Value)
		holder := lazily(value)(own.newFrame())
		c.specs[spec.Name] = fromElement(value.Type, func(*frame) element { return holder.at(0) })
	}
	return c.specs[spec.Name]
}

func (c compiler) inputElement(e syntax.Expr, input *syntax.Input, index []syntax.Expr) compiled {
	shape, size := c.Shape(input.Dims)
	number, get, locate := slices.Index(c.Model.Inputs, input), c.Input, c.place(e.Span(), input.Name, shape, index)
	return scalar(hex.Real, func(f *frame) Value {
		place := locate(f)
		if IsData(place) {
			return c.pick(e.Span(), place, size, hex.Real, func(place int64) Value { return get(number, place) })
		}
		return get(number, place)
	})
}

func (c compiler) wholeInput(input *syntax.Input) compiled {
	shape, _ := c.Shape(input.Dims)
	number := slices.Index(c.Model.Inputs, input)
	return dense(shape, func(place int64) Value { return c.Input(number, place) })
}

// dense is a tensor of reals, given by their row-major places.
func dense(shape []int64, get func(place int64) Value) compiled {
	var slice func(shape []int64, place int64) element
	slice = func(shape []int64, place int64) element {
		if len(shape) == 0 {
			return element{value: get(place)}
		}
		return element{rest: &tensor{length: shape[0], compute: func(i int64) element { return slice(shape[1:], place*shape[0]+i) }}}
	}
	whole := slice(shape, 0)
	return fromElement(hex.Type{Elem: syntax.RealType, Rank: len(shape)}, func(*frame) element { return whole })
}

func (c compiler) loop(e *syntax.Loop) compiled {
	m, bound := c.Machine, c.bound(e.Bound)
	switch e.Kind {
	case syntax.Map:
		return c.mapLoop(e, bound)
	case syntax.Reduce:
		return c.reduce(e, bound)
	}
	slot := c.declare(e.Var, hex.Int, counter)
	body := c.expr(e.Body).eval
	if e.Kind == syntax.Forall {
		return scalar(hex.Bool, func(f *frame) Value {
			all := True
			for i, n := int64(0), bound(f); i < n && all != False; i++ {
				m.Step()
				f.values[slot] = i
				if holds := body(f); holds != True {
					all = m.Reals.Select(holds, all, False)
				}
			}
			return all
		})
	}
	zero := m.Reals.Const(exact.Num{})
	return scalar(hex.Real, func(f *frame) Value {
		total := zero
		for i := range bound(f) {
			m.Step()
			f.values[slot] = i
			total = m.Reals.Apply(Add, total, body(f))
		}
		return total
	})
}

func (c compiler) mapLoop(e *syntax.Loop, bound eval) compiled {
	m, eager := c.Machine, c.Eager || c.readsState(e)
	slot := c.declare(e.Var, hex.Int, counter)
	body := c.expr(e.Body)
	t := hex.Type{Elem: body.Elem, Rank: body.Rank + 1}
	return compiled{Type: t, tensor: func(f *frame) *tensor {
		length, own := max(bound(f), 0), f.clone()
		made := &tensor{length: length, compute: func(i int64) element {
			m.Step()
			if m.depth++; m.depth > maxDepth {
				panic(Faultf(Limit, e.At, "this map's elements are nested over %d deep", maxDepth))
			}
			own.values[slot] = i
			computed := body.element(own)
			m.depth--
			return computed
		}}
		for i := int64(0); eager && i < length; i++ { // the state will have changed later
			made.at(i)
		}
		return made
	}}
}

func (c compiler) reduce(e *syntax.Loop, bound eval) compiled {
	m, init := c.Machine, c.expr(e.Init)
	acc := c.declare(e.Acc, init.Type, plain)
	result := c.scope.meaning
	slot := c.declare(e.Var, hex.Int, counter)
	start, next := assignSlot(acc, init), assignSlot(acc, c.expr(e.Body))
	return after(func(f *frame) {
		n := bound(f)
		start(f)
		for i := range n {
			m.Step()
			f.values[slot] = i
			next(f)
		}
	}, result)
}
