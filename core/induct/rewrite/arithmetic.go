package rewrite

import (
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// equations reads laws written as left == right, over numbers a, b, c of type t and a truth value p.
func equations(t hex.Type, laws ...string) (qs []equation) {
	var typed func(syntax.Expr) syntax.Expr
	typed = func(e syntax.Expr) syntax.Expr {
		if lit, ok := e.(*syntax.IntLit); ok && t == hex.Real {
			return &syntax.RealLit{Value: big.NewRat(lit.Value, 1)}
		}
		return syntax.MapChildren(e, typed)
	}
	for _, law := range laws {
		e, err := syntax.ParseExpr(law)
		if err != nil {
			panic("rewrite: a malformed law: " + law)
		}
		sides := syntax.Children(typed(e))
		qs = append(qs, equation{sides[0], sides[1], hex.Scope{"a": t, "b": t, "c": t, "p": hex.Bool}})
	}
	return qs
}

// law makes a rule of equations that hold for reals and integers alike. Indices are everywhere, so
// it touches only one that the step spells out.
func law(name string, laws ...string) rule {
	direction := func(backward bool) way {
		reals, integers := equations(hex.Real, laws...), equations(hex.Int, laws...)
		for i := range laws {
			if backward {
				reals[i], integers[i] = reals[i].reversed(), integers[i].reversed()
			}
			if !reals[i].determined() {
				return way{}
			}
		}
		both := slices.Concat(reals, integers)
		return way{local: func(r *rewriter, s *site) syntax.Expr {
			if r.step.From != nil {
				return r.useAny(both, s)
			}
			return r.useAny(reals, s)
		}}
	}
	return rule{name, Arithmetic, direction(false), direction(true)}
}

func realLaw(law string) way {
	reals := equations(hex.Real, law)
	return way{local: func(r *rewriter, s *site) syntax.Expr { return r.useAny(reals, s) }}
}

// reciprocal trades multiplying by a real literal for dividing by its inverse, or the reverse.
func reciprocal(from, to syntax.Op) way {
	return way{local: func(_ *rewriter, s *site) syntax.Expr {
		if e := syntax.BinaryOf(s.e, from); e != nil {
			if lit, ok := e.Y.(*syntax.RealLit); ok && lit.Value.Sign() != 0 {
				return syntax.Bin(e.X, to, &syntax.RealLit{Value: new(big.Rat).Inv(lit.Value)})
			}
		}
		return nil
	}}
}

// reindex replaces an index by one that the solver is to prove equal to it.
func reindex(r *rewriter, s *site) syntax.Expr {
	if r.step.From == nil || r.typeOf(s) != hex.Int {
		return nil
	}
	index := r.sizes(s, "to", r.step.To, 1)[0]
	r.require(s, equals(s.e, index), "the two indices are equal")
	return index
}

// resize does the same for a loop's bound.
func resize(r *rewriter, s *site) syntax.Expr {
	l, bound := r.loopAt(s, syntax.Map, syntax.Sum, syntax.Reduce), r.sizes(s, "to", r.step.To, 1)[0]
	r.require(s, equals(l.Bound, bound), "the two bounds are equal")
	return s.kids[0].plug(bound)
}

var indexLaws = equations(hex.Int,
	"b * (a / b) + a % b == a", "a / b * b + a % b == a",
	"a + 0 == a", "0 + a == a", "a - 0 == a", "a * 1 == a", "1 * a == a", "a / 1 == a", "a % 1 == 0", "a * 0 == 0", "0 * a == 0",
	"a + b - b == a", "a + b - a == b", "a - b + b == a", "b + (a - b) == a")

// simplify tidies an index. With 0 <= b < n, and so m positive:
//
//	(n * a + b) / (m * n) = a / m        (n * a + b) % (m * n) = n * (a % m) + b
func simplify(r *rewriter, s *site) syntax.Expr {
	e, ok := s.e.(*syntax.Binary)
	if !ok {
		return nil
	}
	if simpler := r.useAny(indexLaws, s); simpler != nil || e.Op != syntax.Div && e.Op != syntax.Mod {
		return simpler
	}
	terms := syntax.Operands(e.X, syntax.Add)
	for i, b := range terms {
		n := likelyLimit(s, b)
		if r.step.From != nil && writtenAs(e, r.step.From) && r.typeOf(s) == hex.Int && (n == nil || quotient(e.Y, n) == nil) {
			n = e.Y
		}
		if n == nil {
			continue
		}
		m, multiples := quotient(e.Y, n), slices.Delete(slices.Clone(terms), i, i+1)
		for j := range multiples {
			multiples[j] = quotient(multiples[j], n)
		}
		if m == nil || slices.Contains(multiples, nil) {
			continue
		}
		r.require(s, syntax.Bin(atLeast(b, zero), syntax.And, syntax.Bin(b, syntax.Lt, n)), "the remainder is below the divisor")
		switch a := syntax.Join(syntax.Add, multiples, zero); {
		case len(multiples) == 0 && e.Op == syntax.Div:
			return zero
		case len(multiples) == 0:
			return b
		case e.Op == syntax.Div:
			return div(a, m)
		default:
			return add(mul(n, mod(a, m)), b)
		}
	}
	return nil
}

// likelyLimit guesses an n with 0 <= b < n for a counter or a remainder b, or gives nil.
func likelyLimit(s *site, b syntax.Expr) syntax.Expr {
	if remainder := syntax.BinaryOf(b, syntax.Mod); remainder != nil {
		return remainder.Y
	}
	ref, ok := b.(*syntax.Name)
	if !ok {
		return nil
	}
	binder := s.binder(ref.Name)
	if binder == nil {
		return nil
	}
	l, ok := binder.e.(*syntax.Loop)
	if !ok || l.Var != ref.Name {
		return nil
	}
	if short, ok := l.Bound.(*syntax.Call); ok && short.Fn == "min" {
		return short.Args[0]
	}
	return l.Bound
}

// quotient gives q with e = n * q, if each factor of n is plainly one of e, or else nil.
func quotient(e, n syntax.Expr) syntax.Expr {
	factors := syntax.Operands(e, syntax.Mul)
	for _, divisor := range syntax.Operands(n, syntax.Mul) {
		i := slices.IndexFunc(factors, func(f syntax.Expr) bool { return syntax.Equal(divisor, f) })
		if i < 0 {
			return nil
		}
		factors = slices.Delete(factors, i, i+1)
	}
	return syntax.Join(syntax.Mul, factors, one)
}

func times(factor, e syntax.Expr) syntax.Expr {
	if isNumber(factor, 1) {
		return e
	}
	return mul(factor, e)
}
