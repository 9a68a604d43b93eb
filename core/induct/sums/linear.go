package sums

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// This file multiplies a real out into a sum of parts, each a product. It claims only the laws of a
// field, and that finite sums distribute:
//
//	(b + sum k < n: x[k]) * (if p then g else 0)  =  (b * g where p) + (x[k] * g where p && 0 <= k < n)

const (
	// Inverse is 1 / x, or 0 if x is 0. So the inverse of a product is the product of the inverses.
	Inverse = "real inverse"
	// maxExponent bounds the powers of two that are worked out.
	maxExponent = 1024
)

// A product is scale * 2^exponent * factors. The factors stay in the order in which they were met.
type product struct {
	scale    *big.Rat
	exponent *term
	factors  []*term
}

func productOf(t *term) product {
	if v := NumeralOf(t); v != nil {
		return product{v, zero, nil}
	}
	switch t.Name {
	case Times:
		return productOf(t.Args[0]).times(productOf(t.Args[1]))
	case Pow2:
		constant, _ := solver.Monomials(t.Args[0])
		if max(constant, -constant) > maxExponent {
			constant = 0
		}
		scale := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), uint(max(constant, -constant))))
		if constant < 0 {
			scale.Inv(scale)
		}
		return product{scale, solver.Sub(t.Args[0], solver.Const(constant)), nil}
	}
	return product{big.NewRat(1, 1), zero, []*term{t}}
}

func (p product) times(q product) product {
	return product{new(big.Rat).Mul(p.scale, q.scale), solver.Add(p.exponent, q.exponent), slices.Concat(p.factors, q.factors)}
}

func (p product) term() *term {
	factors := p.factors
	if !p.exponent.Is(zero) {
		factors = append([]*term{apply(Pow2, p.exponent)}, factors...)
	}
	if scale := Numeral(p.scale); !scale.Is(realOne) || len(factors) == 0 {
		factors = append([]*term{scale}, factors...)
	}
	result := factors[0]
	for _, factor := range factors[1:] {
		result = apply(Times, result, factor)
	}
	return result
}

func plain(t *term) []Part { return []Part{{Guard: solver.True, Value: t}} }

func whenAll(parts []Part, cond *term) []Part {
	for i := range parts {
		parts[i] = parts[i].when(cond)
	}
	return slices.DeleteFunc(parts, func(p Part) bool { return p.Guard.Is(solver.False) })
}

// summands gives parts that add up to t, with variables that occurred nowhere before.
func (s Scope) summands(t *term) (parts []Part) {
	switch {
	case t.Is(realZero):
	case t.Op == solver.OpIte:
		parts = eitherSummands(t.Args[0], addends(t.Args[1]), addends(t.Args[2]), s.summands)
	case t.Name == Plus:
		parts = append(s.summands(t.Args[0]), s.summands(t.Args[1])...)
	case t.Name == Minus:
		parts = append(s.summands(t.Args[0]), s.multiplied(s.summands(t.Args[1]), Numeral(big.NewRat(-1, 1)))...)
	case t.Name == Times:
		parts = s.multiplied(s.summands(t.Args[0]), t.Args[1])
	case t.Name == Divide:
		parts = s.multiplied(s.summands(t.Args[0]), s.inverse(t.Args[1]))
	case t.Name == Mod:
		x, modulus := congruent(t.Args[0], t.Args[1]), t.Args[1]
		parts = s.summands(apply(Minus, x, apply(Times, modulus, apply(FromInt, solver.App(ToInt, solver.Int, apply(Divide, x, modulus))))))
	case t.Name == Inverse:
		parts = plain(s.inverse(t.Args[0]))
	case t.Name == Pow2:
		parts = plain(productOf(apply(Pow2, s.Facts.Fixed(t.Args[0]))).term())
	case t.Name == FromInt && s.isFloorOfWhole(t.Args[0]):
		parts = s.summands(t.Args[0].Args[0])
	case t.Name == FromInt:
		parts = s.integerSummands(s.Facts.Fixed(t.Args[0]))
	case t.Name == SumOf:
		for _, closed := range t.Args {
			parts = append(parts, inside(s.open(closed), s.summands)...)
		}
	default:
		parts = plain(t)
	}
	return bounded(parts)
}

// inside splits the value of a part, and puts each piece under the part's variables and guard.
func inside(outer Part, split func(*term) []Part) []Part {
	parts := whenAll(split(outer.Value), outer.Guard)
	for i := range parts {
		parts[i].Vars = slices.Concat(outer.Vars, parts[i].Vars)
	}
	return parts
}

func addends(t *term) []*term {
	if t.Name == Plus {
		return append(addends(t.Args[0]), addends(t.Args[1])...)
	}
	return []*term{t}
}

// eitherSummands splits a choice of two sums. What both add is added whatever the condition.
func eitherSummands(cond *term, then, otherwise []*term, split func(*term) []Part) (parts []Part) {
	for _, t := range then {
		if at := slices.IndexFunc(otherwise, t.Is); at >= 0 {
			parts, otherwise = append(parts, split(t)...), slices.Delete(otherwise, at, at+1)
		} else {
			parts = append(parts, whenAll(split(t), cond)...)
		}
	}
	for _, t := range otherwise {
		parts = append(parts, whenAll(split(t), solver.Not(cond))...)
	}
	return bounded(parts)
}

// multiplied splits factor anew for each part, so that a sum times itself has two sets of variables.
func (s Scope) multiplied(parts []Part, factor *term) (products []Part) {
	for _, p := range parts {
		for _, q := range s.summands(factor) {
			value := productOf(p.Value).times(productOf(q.Value)).term()
			products = append(products, whenAll([]Part{{slices.Concat(p.Vars, q.Vars), p.Guard, value}}, q.Guard)...)
		}
		products = bounded(products)
	}
	return products
}

func (s Scope) inverse(t *term) *term {
	parts := s.summands(t)
	if len(parts) == 0 {
		return realZero
	} else if len(parts) > 1 || len(parts[0].Vars) > 0 || !parts[0].Guard.Is(solver.True) {
		return apply(Inverse, t)
	}
	p := productOf(parts[0].Value)
	if p.scale.Sign() == 0 {
		return realZero
	}
	inverses := solver.Each(p.factors, func(factor *term) *term {
		if factor.Name == Inverse {
			return factor.Args[0]
		}
		return apply(Inverse, factor)
	})
	return product{new(big.Rat).Inv(p.scale), solver.Sub(zero, p.exponent), inverses}.term()
}

func (s Scope) integerSummands(n *term) (parts []Part) {
	constant, monomials := solver.Monomials(n)
	if constant != 0 {
		parts = plain(Numeral(big.NewRat(constant, 1)))
	}
	for _, m := range monomials {
		factors := solver.Each(solver.Factors(m.Body), func(atom *term) *term { return apply(FromInt, atom) })
		parts = append(parts, plain(product{big.NewRat(m.Coef, 1), zero, factors}.term())...)
	}
	return parts
}

// cancelled drops each integer that meets its inverse, if it is not zero.
func (s Scope) cancelled(p product) product {
	for _, factor := range p.factors {
		at := slices.IndexFunc(p.factors, apply(Inverse, factor).Is)
		if at >= 0 && factor.Name == FromInt && s.Holds(solver.Not(solver.Eq(factor.Args[0], zero))) {
			p.factors = slices.Delete(slices.Clone(p.factors), at, at+1)
			at = slices.IndexFunc(p.factors, factor.Is)
			p.factors = slices.Delete(p.factors, at, at+1)
			return s.cancelled(p)
		}
	}
	return p
}

// candidates gives parts of which t is the maximum, or with MinOf the minimum.
func (s Scope) candidates(op string, t *term) (parts []Part) {
	split := func(t *term) []Part { return s.candidates(op, t) }
	switch {
	case t.Op == solver.OpIte:
		return append(whenAll(split(t.Args[1]), t.Args[0]), whenAll(split(t.Args[2]), solver.Not(t.Args[0]))...)
	case t.Name == op:
		for _, closed := range t.Args {
			parts = append(parts, inside(s.open(closed), split)...)
		}
	case t.Name == Max && op == MaxOf || t.Name == Min && op == MinOf:
		parts = append(split(t.Args[0]), split(t.Args[1])...)
	default:
		parts = plain(t)
	}
	return bounded(parts)
}

// around gives parts that add up to t, but multiplies out only what has old in it.
func (s Scope) around(old, t *term) (parts []Part) {
	split := func(t *term) []Part { return s.around(old, t) }
	switch {
	case t.Op == solver.OpIte:
		return eitherSummands(t.Args[0], addends(t.Args[1]), addends(t.Args[2]), split)
	case t.Name == SumOf:
		for _, closed := range t.Args {
			parts = append(parts, inside(s.open(closed), split)...)
		}
		return bounded(parts)
	case t.Name == Plus && (t.Mentions(old) || slices.ContainsFunc(addends(t), func(t *term) bool { return t.Op == solver.OpIte || t.Name == SumOf })):
		return bounded(append(split(t.Args[0]), split(t.Args[1])...))
	case t.Is(realZero) || t.Mentions(old):
		return s.summands(t)
	}
	return plain(t)
}

func bounded(parts []Part) []Part {
	if len(parts) > maxParts {
		panic(solver.LimitError("a value has too many terms when it is multiplied out"))
	}
	return parts
}

// head names a factor, alike for the two ways to write a maximum.
func head(factor *term) string {
	return cmp.Or(map[string]string{MaxOf: Max, MinOf: Min}[factor.Name], factor.Name)
}
