package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (r *rewriter) letAt(s *site) *syntax.Let {
	let := letOf(s.e)
	r.need(let != nil, "it needs a let there")
	return let
}

// introduce names the value at s, just inside the nearest binder or branch around it.
func introduce(r *rewriter, s *site) syntax.Expr {
	r.need(r.typeOf(s) != hex.Type{}, "that is not a value")
	name, top := r.names(s, []string{"value"})[0], s
	for top.parent != nil && top.bound() == nil && !guarded(top) {
		top = top.parent
	}
	return top.plug(&syntax.Let{Name: name, Value: s.e, Body: edits{s: syntax.Ref(name)}.applied(top)})
}

// guarded reports whether s's parent may skip it.
func guarded(s *site) bool {
	_, isIte := s.parent.e.(*syntax.Ite)
	b, isBinary := s.parent.e.(*syntax.Binary)
	return s.nth > 0 && (isIte || isBinary && b.Op.Connects())
}

// inline puts a let's value in place of its uses.
func inline(r *rewriter, s *site) syntax.Expr {
	let := r.letAt(s)
	body, _ := replaceReads(let.Body, let.Name, func(index []syntax.Expr) syntax.Expr { return element(let.Value, index) })
	return s.plug(body)
}

// floatOut swaps a let with what is directly around it.
func floatOut(r *rewriter, s *site) syntax.Expr {
	let := r.letAt(s)
	r.need(s.parent != nil, "nothing is around %s", let.Name)
	r.need(!syntax.Mentions(let.Value, s.bound()...), "%s depends on %s", let.Name, syntax.Commas(s.bound()))
	return s.parent.plug(withChild(let, 1, withChild(s.parent.e, s.nth, let.Body)))
}

// floatIn moves a let into the one part of its body that uses it.
func floatIn(r *rewriter, s *site) syntax.Expr {
	let := r.letAt(s)
	users := slices.DeleteFunc(slices.Clone(s.body().kids), func(kid *site) bool { return !syntax.Mentions(kid.e, let.Name) })
	r.need(len(users) == 1, "%d parts of its body use %s, not one", len(users), let.Name)
	return s.plug(withChild(let.Body, users[0].nth, withChild(let, 1, users[0].e)))
}

// maps gives the nest of maps at s, and the site of their body.
func (r *rewriter) maps(s *site) ([]syntax.Binder, *site) {
	nest, _ := syntax.Unnest(syntax.Map, r.loopAt(s, syntax.Map))
	for range nest {
		s = s.body()
	}
	return nest, s
}

// fission computes the let under a nest of maps for all their elements first.
func fission(r *rewriter, s *site) syntax.Expr {
	nest, inside := r.maps(s)
	let := letOf(inside.e)
	r.need(let != nil, "no let lies directly inside the maps")
	t := r.typeOf(inside.kids[0])
	r.need(t != hex.Int && t != hex.Bool, "%s is %v, which a tensor cannot hold", let.Name, t)
	values := renamed(syntax.Map, nest, let.Value, r.names(s, syntax.Vars(nest)))
	body := substitute(let.Body, let.Name, syntax.At(syntax.Ref(let.Name), refs(syntax.Vars(nest))...))
	return s.plug(&syntax.Let{Name: let.Name, Value: values, Body: syntax.Nest(syntax.Map, nest, body)})
}

// ownElement splits e into as many maps as it can and a body, such that the body reads the tensor
// only at the maps' counters. In the body that it gives, the tensor's name stands for that element.
func (r *rewriter) ownElement(e syntax.Expr, tensor string) ([]syntax.Binder, syntax.Expr) {
	nest, inside := syntax.Unnest(syntax.Map, e)
	for n := len(nest); n > 0; n-- {
		body, ok := dropIndices(syntax.Nest(syntax.Map, nest[n:], inside), tensor, syntax.Vars(nest[:n]))
		if ok && !syntax.Mentions(syntax.Nest(syntax.Map, nest[:n], zero), tensor) {
			return nest[:n], body
		}
	}
	panic(r.errorf("the body is not a map whose every element reads just its own element of %s", tensor))
}

func fusion(r *rewriter, s *site) syntax.Expr {
	let := r.letAt(s)
	nest, body := r.ownElement(let.Body, let.Name)
	return s.plug(syntax.Nest(syntax.Map, nest, &syntax.Let{Name: let.Name, Value: element(let.Value, refs(syntax.Vars(nest))), Body: body}))
}

// hoist runs the reduce under a nest of maps for all their elements together.
func hoist(r *rewriter, s *site) syntax.Expr {
	nest, inside := r.maps(s)
	l := loopOf(inside.e, syntax.Reduce)
	r.need(l != nil, "no reduce lies directly inside the maps")
	r.need(!syntax.Mentions(l.Bound, syntax.Vars(nest)...), "the bound of %s depends on the maps", l.Var)
	body := substitute(l.Body, l.Acc, syntax.At(syntax.Ref(l.Acc), refs(syntax.Vars(nest))...))
	body = renamed(syntax.Map, nest, body, r.names(s, syntax.Vars(nest)))
	return s.plug(reduce(l.Var, l.Bound, l.Acc, syntax.Nest(syntax.Map, nest, l.Init), body))
}

func sink(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Reduce)
	nest, body := r.ownElement(l.Body, l.Acc)
	r.need(!syntax.Mentions(syntax.Nest(syntax.Map, nest, zero), l.Var), "the maps' bounds depend on %s", l.Var)
	return s.plug(syntax.Nest(syntax.Map, nest, reduce(l.Var, l.Bound, l.Acc, element(l.Init, refs(syntax.Vars(nest))), body)))
}
