package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// require records that cond must hold wherever s is evaluated, for all values of any further counters.
func (r *rewriter) require(s *site, cond syntax.Expr, why string, counters ...syntax.Binder) {
	if evident(cond) {
		return
	}
	sizes, around := r.context(s)
	onlySizes := func(e syntax.Expr, t hex.Type) {
		_, err := r.m.CheckSize(e, sizes, t)
		r.need(err == nil, "its condition %v would depend on data", cond)
	}
	for _, counter := range counters {
		onlySizes(counter.Bound, hex.Int)
		sizes[counter.Var] = hex.Int
	}
	onlySizes(cond, hex.Bool)
	claim := syntax.Nest(syntax.Forall, counters, cond)
	for _, wrap := range slices.Backward(around) {
		claim = wrap(claim)
	}
	claim, err := r.m.CheckAs(claim, nil, hex.Bool)
	if err != nil {
		panic(err)
	}
	if !slices.ContainsFunc(r.Conditions, func(c syntax.Claim) bool { return syntax.Equal(c.Cond, claim) }) {
		r.Conditions = append(r.Conditions, syntax.Claim{Cond: claim, Why: why})
	}
}

// evident reports whether cond is a true comparison of literals, or says that something is itself.
func evident(cond syntax.Expr) bool {
	b, ok := cond.(*syntax.Binary)
	if !ok {
		return false
	}
	x, isX := b.X.(*syntax.IntLit)
	y, isY := b.Y.(*syntax.IntLit)
	return b.Op == syntax.Ge && isX && isY && x.Value >= y.Value || b.Op == syntax.Eq && syntax.Equal(b.X, b.Y)
}

// context gives the loops, lets and guards around s, outermost first, and the names that they bind.
// It leaves out those that depend on data, which only makes a condition stronger.
func (r *rewriter) context(s *site) (sizes hex.Scope, around []func(syntax.Expr) syntax.Expr) {
	if s.parent == nil {
		return hex.Scope{}, nil
	}
	sizes, around = r.context(s.parent)
	isSize := func(e syntax.Expr, t hex.Type) bool {
		_, err := r.m.CheckSize(e, sizes, t)
		return err == nil
	}
	guard := func(cond syntax.Expr, holds bool) {
		if !holds {
			cond = &syntax.Unary{Op: syntax.Not, X: cond}
		}
		if isSize(cond, hex.Bool) {
			around = append(around, func(claim syntax.Expr) syntax.Expr { return syntax.Bin(cond, syntax.Implies, claim) })
		}
	}
	switch e := s.parent.e.(type) {
	case *syntax.Ite:
		if s.nth > 0 {
			guard(e.Cond, s.nth == 1)
		}
	case *syntax.Binary:
		if s.nth > 0 && e.Op.Connects() {
			guard(e.X, e.Op != syntax.Or)
		}
	case *syntax.Loop:
		if s.bound() != nil && isSize(e.Bound, hex.Int) {
			sizes[e.Var] = hex.Int
			around = append(around, func(claim syntax.Expr) syntax.Expr { return loop(syntax.Forall, e.Var, e.Bound, claim) })
		}
	case *syntax.Let:
		for _, t := range []hex.Type{hex.Int, hex.Bool} {
			if s.bound() != nil && isSize(e.Value, t) {
				sizes[e.Name] = t
				around = append(around, func(claim syntax.Expr) syntax.Expr { return withChild(e, 1, claim) })
			}
		}
	}
	return sizes, around
}
