package rewrite

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// pushCasts moves one cast toward the arithmetic that it rounds, or cancels it.
func pushCasts(r *rewriter, s *site) syntax.Expr {
	if e := cancelCasts(r, s); e != nil {
		return e
	}
	var p pusher
	var moved syntax.Expr
	if cast := narrowing(s.e); cast != nil {
		p.cast = cast
		moved = p.inward(cast.X)
	} else if let := letOf(s.e); let != nil {
		moved = r.castLet(s, let, &p)
	}
	// A cast that ends up on a whole tensor cannot be written, so then it stays where it was.
	if moved == nil || !r.fits(s, moved) {
		return nil
	}
	if p.accumulates {
		r.assume("taking " + p.cast.To + " to hold partial results exactly")
	}
	return moved
}

func (r *rewriter) fits(s *site, e syntax.Expr) bool {
	_, _, err := r.m.Check(e, r.scope(s))
	if err != nil {
		_, err = r.m.CheckAs(e, r.scope(s), hex.Bool)
	}
	return err == nil
}

// narrowing gives e if it casts a real to a numeric type, or else nil.
func narrowing(e syntax.Expr) *syntax.Cast {
	if cast, ok := e.(*syntax.Cast); ok && cast.To != syntax.RealType && cast.To != syntax.IntType {
		return cast
	}
	return nil
}

// widening gives e if it casts to Real from the type that back goes to, or else nil.
func widening(e syntax.Expr, back *syntax.Cast) *syntax.Cast {
	if cast, ok := e.(*syntax.Cast); ok && cast.From == back.To && len(cast.Scale) == len(back.Scale) {
		return cast
	}
	return nil
}

func sameScale(a, b *syntax.Cast) bool { return slices.EqualFunc(a.Scale, b.Scale, syntax.Equal) }

// cancelCasts turns (v as Real(a)) as T(a) into v.
func cancelCasts(r *rewriter, s *site) syntax.Expr {
	outer := narrowing(s.e)
	if outer == nil {
		return nil
	}
	inner := widening(outer.X, outer)
	if inner == nil {
		return nil
	}
	for i := range outer.Scale {
		r.require(s, equals(inner.Scale[i], outer.Scale[i]), "the two casts have one scale")
	}
	r.assume("taking a cast from " + outer.To + " to Real and back as exact")
	return inner.X
}

// castLet moves a cast from all the uses of a let to its value, or gives nil.
func (r *rewriter) castLet(s *site, let *syntax.Let, p *pusher) syntax.Expr {
	uncast := edits{}
	for _, use := range s.body().all(func(s *site) bool { return isName(s.e, let.Name) }) {
		if _, indexed := use.parent.e.(*syntax.Index); indexed && use.nth == 0 {
			use = use.parent
		}
		cast := narrowing(use.parent.e)
		if p.cast == nil {
			p.cast = cast
		}
		nested := slices.ContainsFunc(use.kids[min(1, len(use.kids)):], func(i *site) bool { return syntax.Mentions(i.e, let.Name) })
		if cast == nil || use.nth > 0 || nested || cast.To != p.cast.To || !sameScale(cast, p.cast) {
			return nil
		}
		uncast[use.parent] = use.e
	}
	if p.cast == nil || !r.visible(s, p.cast.Scale...) {
		return nil
	}
	return syntax.WithChildren(let, []syntax.Expr{p.convert(let.Value), uncast.applied(s.body())})
}

// A pusher applies a cast to each element of an expression.
type pusher struct {
	cast        *syntax.Cast
	accumulates bool // it gave an accumulator the cast's type
}

func (p *pusher) convert(e syntax.Expr) syntax.Expr {
	if inner := widening(e, p.cast); inner != nil && p.accumulates && sameScale(inner, p.cast) {
		return inner.X
	}
	if moved := p.inward(e); moved != nil {
		return moved
	}
	return withChild(p.cast, 0, e)
}

// inward is convert where the cast can go below the top of e, and otherwise nil.
func (p *pusher) inward(e syntax.Expr) syntax.Expr {
	switch e := e.(type) {
	case *syntax.Let:
		return withChild(e, 1, p.convert(e.Body))
	case *syntax.Ite:
		if !plain(e) {
			return &syntax.Ite{Node: e.Node, Cond: e.Cond, Then: p.convert(e.Then), Else: p.convert(e.Else)}
		}
	case *syntax.Index:
		if !plain(e) {
			return withChild(e, 0, p.convert(e.X))
		}
	case *syntax.Update:
		return &syntax.Update{Node: e.Node, X: p.convert(e.X), Index: e.Index, Value: p.convert(e.Value)}
	case *syntax.Loop:
		switch e.Kind {
		case syntax.Map:
			return withChild(e, 1, p.convert(e.Body))
		case syntax.Reduce:
			p.accumulates = true
			body, _ := replaceReads(e.Body, e.Acc, func(index []syntax.Expr) syntax.Expr {
				return &syntax.Cast{X: syntax.At(syntax.Ref(e.Acc), index...), From: p.cast.To, To: syntax.RealType, Scale: p.cast.Scale}
			})
			return reduce(e.Var, e.Bound, e.Acc, p.convert(e.Init), p.convert(body))
		}
	}
	return nil
}

// plain reports whether e only chooses among elements and literals, as the value of a given does.
func plain(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Name, *syntax.RealLit:
		return true
	case *syntax.Index:
		_, named := e.X.(*syntax.Name)
		return named
	case *syntax.Unary:
		_, literal := e.X.(*syntax.RealLit)
		return literal
	case *syntax.Ite:
		return plain(e.Then) && plain(e.Else)
	}
	return false
}
