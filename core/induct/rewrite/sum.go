package rewrite

import "github.com/bolt-prover/bolt/core/lang/syntax"

// pad lengthens a sum with zeros. The guard goes inside any sums directly within it.
func pad(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Sum)
	bound := r.sizes(s, "to", r.step.To, 1)[0]
	r.require(s, atLeast(bound, l.Bound), "padding drops no term")
	inner, term := syntax.Unnest(syntax.Sum, l.Body)
	term = &syntax.Ite{Cond: syntax.Bin(syntax.Ref(l.Var), syntax.Lt, l.Bound), Then: term, Else: realZero}
	return s.plug(loop(syntax.Sum, l.Var, bound, syntax.Nest(syntax.Sum, inner, term)))
}

func unpad(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Sum)
	inner, term := syntax.Unnest(syntax.Sum, l.Body)
	ite, ok := term.(*syntax.Ite)
	r.need(ok && isNumber(ite.Else, 0), "the term is not if ... else 0")
	guard := syntax.BinaryOf(ite.Cond, syntax.Lt)
	r.need(guard != nil && isName(guard.X, l.Var) && r.visible(s, guard.Y), "the guard is not %s < a fixed bound", l.Var)
	r.require(s, atLeast(l.Bound, guard.Y), "removing the padding adds no term")
	return s.plug(loop(syntax.Sum, l.Var, guard.Y, syntax.Nest(syntax.Sum, inner, ite.Then)))
}

// split cuts a sum's range in two.
func split(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Sum)
	cut, name := r.sizes(s, "by", r.step.By, 1)[0], r.names(s, []string{l.Var})[0]
	rest := loop(syntax.Sum, name, sub(l.Bound, cut), substitute(l.Body, l.Var, add(cut, syntax.Ref(name))))
	r.requireLengths(s, cut, rest.Bound)
	return s.plug(add(loop(syntax.Sum, l.Var, cut, l.Body), rest))
}

func (r *rewriter) requireLengths(s *site, first, second syntax.Expr) {
	r.require(s, atLeast(first, zero), "the first part's length is not negative")
	r.require(s, atLeast(second, zero), "the second part's length is not negative")
}

// twoSums finds the + around s, which must add two sums.
func (r *rewriter) twoSums(s *site) (first, second *syntax.Loop) {
	r.loopAt(s, syntax.Sum)
	if both := syntax.BinaryOf(s.parent.e, syntax.Add); both != nil {
		first, second = loopOf(both.X, syntax.Sum), loopOf(both.Y, syntax.Sum)
	}
	r.need(first != nil && second != nil, "that sum is not added to another")
	return first, second
}

func join(r *rewriter, s *site) syntax.Expr {
	first, second := r.twoSums(s)
	cut, k := first.Bound, syntax.Ref(second.Var)
	continues := func(at syntax.Expr) bool { return syntax.Equal(substitute(first.Body, first.Var, at), second.Body) }
	r.need(continues(add(cut, k)) || continues(add(k, cut)), "the second sum's term is not the first's at %v", add(cut, k))
	r.requireLengths(s, cut, second.Bound)
	bound := add(cut, second.Bound)
	if rest := syntax.BinaryOf(second.Bound, syntax.Sub); rest != nil && syntax.Equal(rest.Y, cut) {
		bound = rest.X
	}
	return s.parent.plug(loop(syntax.Sum, first.Var, bound, first.Body))
}

// splitTerms turns a sum of a + b into two sums.
func splitTerms(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Sum)
	term := syntax.BinaryOf(l.Body, syntax.Add)
	r.need(term != nil, "the term is not a + b")
	second := syntax.Rebind(loop(syntax.Sum, l.Var, l.Bound, term.Y), r.names(s, []string{l.Var})...)
	return s.plug(add(loop(syntax.Sum, l.Var, l.Bound, term.X), second))
}

func joinTerms(r *rewriter, s *site) syntax.Expr {
	first, second := r.twoSums(s)
	r.require(s, equals(first.Bound, second.Bound), "the sums have one range")
	term := add(first.Body, substitute(second.Body, second.Var, syntax.Ref(first.Var)))
	return s.parent.plug(loop(syntax.Sum, first.Var, first.Bound, term))
}

// scales reports whether e is a product or a quotient that is linear in its nth operand.
func scales(e syntax.Expr, nth int) bool {
	return syntax.BinaryOf(e, syntax.Mul) != nil || syntax.BinaryOf(e, syntax.Div) != nil && nth == 0
}

// factor takes a constant factor or divisor out of a sum.
func factor(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Sum)
	parts := syntax.Children(l.Body)
	for nth, part := range parts {
		if scales(l.Body, nth) && !syntax.Mentions(parts[1-nth], l.Var) {
			return s.plug(withChild(l.Body, nth, loop(syntax.Sum, l.Var, l.Bound, part)))
		}
	}
	panic(r.errorf("the term of %s has no factor or divisor that is free of %[1]s", l.Var))
}

func unfactor(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Sum)
	r.need(scales(s.parent.e, s.nth), "that sum is not multiplied or divided by anything")
	return s.parent.plug(loop(syntax.Sum, l.Var, l.Bound, withChild(s.parent.e, s.nth, l.Body)))
}

// running is the sum at s as a reduce that starts from init.
func (r *rewriter) running(s *site, init syntax.Expr) syntax.Expr {
	l, acc := r.loopAt(s, syntax.Sum), r.names(s, []string{"s"})[0]
	return reduce(l.Var, l.Bound, acc, init, add(syntax.Ref(acc), l.Body))
}

func sumToReduce(r *rewriter, s *site) syntax.Expr { return s.plug(r.running(s, realZero)) }

// accumulate turns a + sum, or sum + a, into a reduce that starts from a.
func accumulate(r *rewriter, s *site) syntax.Expr {
	r.need(s.parent != nil && syntax.BinaryOf(s.parent.e, syntax.Add) != nil, "nothing is added to it")
	return s.parent.plug(r.running(s, s.parent.kids[1-s.nth].e))
}

// reduceToSum undoes both sumToReduce and accumulate.
func reduceToSum(r *rewriter, s *site) syntax.Expr {
	l := r.loopAt(s, syntax.Reduce)
	step := syntax.BinaryOf(l.Body, syntax.Add)
	r.need(step != nil, "the body is not %s + a term", l.Acc)
	acc, term := step.X, step.Y
	if isName(term, l.Acc) {
		acc, term = term, acc
	}
	r.need(isName(acc, l.Acc) && !syntax.Mentions(term, l.Acc), "the body is not %s + a term without %[1]s", l.Acc)
	sum := loop(syntax.Sum, l.Var, l.Bound, term)
	if isNumber(l.Init, 0) {
		return s.plug(sum)
	}
	return s.plug(add(l.Init, sum))
}
