package machine

import (
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// subscripts compiles indices into a tensor, each checked against the axis that it meets.
func (c compiler) subscripts(at syntax.Span, of syntax.Expr, index []syntax.Expr) func(*frame, *tensor, int) int64 {
	m, s, parts := c.Machine, c.site(at), c.exprs(index)
	return func(f *frame, t *tensor, axis int) int64 {
		i := parts[axis].eval(f)
		if uint64(i) < uint64(t.length) {
			return i
		}
		outside := func() *Fault {
			return s.fault(f, Bounds, "the index %s is out of bounds: axis %d of %s has the length %d", shown(i), axis, Quote(of), t.length)
		}
		if !IsData(i) {
			panic(outside())
		}
		m.demandIndex(i, t.length, outside)
		return i
	}
}

func (c compiler) index(e *syntax.Index) compiled {
	m, x, subscript := c.Machine, c.expr(e.X), c.subscripts(e.At, e.X, e.Index)
	t := hex.Type{Elem: x.Elem, Rank: x.Rank - len(e.Index)}
	var descend func(f *frame, found element, axis int) element
	descend = func(f *frame, found element, axis int) element {
		for ; axis < len(e.Index); axis++ {
			i := subscript(f, found.rest, axis)
			if IsData(i) && t.Rank > 0 {
				panic(Faultf(Undecided, e.At, "tensor data chooses among whole tensors"))
			} else if rest, next := found.rest, axis+1; IsData(i) {
				return element{value: m.pick(e.At, i, rest.length, t, func(i int64) Value { return descend(f, rest.at(i), next).value })}
			}
			found = found.rest.at(i)
		}
		return found
	}
	return fromElement(t, func(f *frame) element { return descend(f, x.element(f), 0) })
}

func (c compiler) update(e *syntax.Update) compiled {
	m, x, value, subscript := c.Machine, c.expr(e.X), c.expr(e.Value), c.subscripts(e.At, e.X, e.Index)
	var replace func(f *frame, t *tensor, axis int, when Value) *tensor
	replace = func(f *frame, t *tensor, axis int, when Value) *tensor {
		index := subscript(f, t, axis)
		places := []int64{index}
		if IsData(index) {
			places = m.places(e.At, index, t.length)
		}
		for _, i := range places {
			switch here := m.selected(m.Same(syntax.IntType, index, i), when, False); {
			case axis < len(e.Index)-1:
				t = t.with(i, element{rest: replace(f, t.at(i).rest, axis+1, here)})
			case here == True:
				t = t.with(i, value.element(f))
			default:
				t = t.with(i, element{value: m.selected(here, value.eval(f), t.at(i).value)})
			}
		}
		return t
	}
	return compiled{Type: x.Type, tensor: func(f *frame) *tensor { return replace(f, x.tensor(f), 0, True) }}
}
