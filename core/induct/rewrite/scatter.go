package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An axis of a gather reads position = stride * output + dilation * tap.
type axis struct {
	output           syntax.Binder
	tap              *syntax.Loop // nil for a window of one
	stride, dilation syntax.Expr
	position         syntax.Expr // as the body writes it
	extent           syntax.Expr // of the input read there, if there is one
}

// scatter turns a loop over outputs, each reducing over its window, into a loop over positions and
// then taps, which updates the output that each pair belongs to.
//
// For one output, positions and taps correspond one to one and rise together, and the positions are
// nested as their taps are. So the output sees the same steps in the same order.
func scatter(r *rewriter, s *site) syntax.Expr {
	nest, inside := r.maps(s)
	axes, taps := r.axes(s, nest, inside)
	var init, step syntax.Expr
	var acc string
	if len(taps) > 0 {
		init, acc, step = taps[0].Init, taps[len(taps)-1].Acc, taps[len(taps)-1].Body
	} else { // each output takes one step, so any start would do
		around := loopOf(s.parent.e, syntax.Reduce)
		r.need(around != nil && s.bound() != nil, "the maps neither reduce over a window nor are the body of a reduce")
		init, acc = syntax.At(syntax.Ref(around.Acc), refs(syntax.Vars(nest))...), r.fresh(around.Acc)
		step = replace(inside.e, swap{init, syntax.Ref(acc)})
	}
	r.need(r.typeOf(inside).Rank == 0, "the elements are tensors")
	names := r.names(s, syntax.Vars(nest))
	extents := r.extents(s, axes)

	var outputs, guards []syntax.Expr
	var swaps []swap
	ranges := slices.Clone(nest)
	for _, tap := range taps {
		ranges = append(ranges, syntax.Binder{Var: tap.Var, Bound: tap.Bound})
	}
	for i, a := range axes {
		r.require(s, atLeast(a.stride, one), "a stride is positive")
		r.require(s, atLeast(a.dilation, one), "a dilation is positive")
		r.require(s, syntax.Bin(a.position, syntax.Lt, extents[i]), "every window lies inside the positions visited", ranges...)
		output, guard := a.outputAt(syntax.Ref(names[i]))
		guards = append(append(guards, guard...), syntax.Bin(output, syntax.Lt, replace(a.output.Bound, swaps...)))
		outputs = append(outputs, output)
		swaps = append(swaps, swap{a.position, syntax.Ref(names[i])}, swap{syntax.Ref(a.output.Var), output})
	}
	state := syntax.Ref(acc)
	update := &syntax.Update{X: state, Index: outputs, Value: replace(step, append(swaps, swap{state, syntax.At(state, outputs...)})...)}
	var body syntax.Expr = &syntax.Ite{Cond: syntax.Join(syntax.And, guards, nil), Then: update, Else: state}

	var loops []*syntax.Loop
	for i, name := range names {
		loops = append(loops, &syntax.Loop{Var: name, Bound: extents[i], Acc: r.fresh(acc)})
	}
	loops = append(loops, taps...)
	for i := len(loops) - 1; i >= 0; i-- {
		start := tensorOf(nest, init)
		if i > 0 {
			start = syntax.Ref(loops[i-1].Acc)
		}
		if i == len(loops)-1 {
			body = substitute(body, acc, syntax.Ref(loops[i].Acc))
		}
		body = reduce(loops[i].Var, loops[i].Bound, loops[i].Acc, start, body)
	}
	return s.plug(body)
}

// outputAt gives the output whose tap reads a position, and the conditions for there to be one.
func (a axis) outputAt(position syntax.Expr) (output syntax.Expr, guards []syntax.Expr) {
	output = position
	if a.tap != nil {
		output = sub(position, times(a.dilation, syntax.Ref(a.tap.Var)))
		guards = append(guards, atLeast(output, zero))
	}
	if isNumber(a.stride, 1) {
		return output, guards
	}
	return div(output, a.stride), append(guards, equals(mod(output, a.stride), zero))
}

// tensorOf is map nest: e, or just t where e is t[nest].
func tensorOf(nest []syntax.Binder, e syntax.Expr) syntax.Expr {
	if name, index := hex.Access(e); name != "" && slices.EqualFunc(index, syntax.Vars(nest), isName) {
		return syntax.Ref(name)
	}
	return syntax.Nest(syntax.Map, nest, e)
}

// axes pairs the maps, in order, with the reduces that are threaded inside them.
func (r *rewriter) axes(s *site, nest []syntax.Binder, inside *site) (axes []axis, taps []*syntax.Loop) {
	for _, output := range nest {
		a, next := axis{output: output}, loopOf(inside.e, syntax.Reduce)
		if next != nil && r.visible(s, next.Bound) && (taps == nil || threads(taps[len(taps)-1], next)) {
			a.tap = next
		}
		if a.tap != nil && r.findPosition(s, inside, &a) {
			taps, inside = append(taps, next), inside.body()
		} else {
			a.tap = nil
			r.need(r.findPosition(s, inside, &a), "nothing is read at stride * %s + the counter of the next reduce", output.Var)
		}
		axes = append(axes, a)
	}
	return axes, taps
}

// findPosition looks in the body for the axis's position, best of all as an index of an input.
func (r *rewriter) findPosition(s, body *site, a *axis) bool {
	body.visit(func(at *site) bool {
		if a.extent != nil {
			return false
		}
		stride, dilation := a.coefficients(at.e)
		_, isIndex := at.parent.e.(*syntax.Index)
		if stride == nil || dilation == nil || !r.visible(s, stride, dilation) || a.tap == nil && !isIndex {
			return true
		}
		a.position, a.stride, a.dilation = at.e, stride, dilation
		if input := r.m.Input(useOf(at.parent.e)); input != nil && isIndex {
			a.extent = input.Dims[at.nth-1]
		}
		return false
	})
	return a.position != nil
}

// coefficients reads e as stride * output + dilation * tap, in any order. Otherwise one is nil.
func (a axis) coefficients(e syntax.Expr) (stride, dilation syntax.Expr) {
	output := syntax.Ref(a.output.Var)
	if a.tap == nil {
		return quotient(e, output), one
	}
	terms := syntax.BinaryOf(e, syntax.Add)
	if terms == nil {
		return nil, nil
	}
	if stride = quotient(terms.X, output); stride != nil {
		return stride, quotient(terms.Y, syntax.Ref(a.tap.Var))
	}
	return quotient(terms.Y, output), quotient(terms.X, syntax.Ref(a.tap.Var))
}

// extents gives the number of positions on each axis.
func (r *rewriter) extents(s *site, axes []axis) (extents []syntax.Expr) {
	if len(r.step.To) > 0 {
		return r.sizes(s, "to", r.step.To, len(axes))
	}
	for _, a := range axes {
		r.need(a.extent != nil, "%v is not an index of an input, so give each axis's size after \"to\"", a.position)
		extents = append(extents, a.extent)
	}
	return extents
}
