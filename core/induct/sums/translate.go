package sums

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/guess"
	"github.com/bolt-prover/bolt/solver"
)

// This file puts a claim about reals to the solver in linear arithmetic. Each sum, maximum and fold
// becomes an unknown, and each product of data an unknown function of its factors. The true values
// are one choice for those unknowns, so a claim that holds for all choices is true. Lemmas, each true
// of the real values, tell the solver what else it needs.

// A query is a claim being translated.
type query struct {
	scope    Scope
	depth    int
	done     map[[2]solver.ID]*term
	lemmas   []*term
	totals   []*total
	extremes []occurrence
	folds    []occurrence
	elements []*term // of the tensors
	// witnesses are where maxima of sums are attained, which no element tells.
	witnesses [][]*term
	compared  int
}

// An occurrence is a term, and its translation. The two are equal where context holds.
type occurrence struct{ term, translation, context *term }

func (o *occurrence) alsoIn(context *term) {
	if !o.context.Is(context) {
		o.context = solver.Or(o.context, context)
	}
}

// A total is those parts of a sum that multiply the same kinds of factor.
type total struct {
	occurrence
	kind    string
	parts   []Part
	matched bool
}

func theory(op string, args ...*term) *term { return solver.Theory(op, solver.Real, args...) }

func atMost(a, b *term) *term { return solver.Theory("<=", solver.Bool, a, b) }

func constant(v *big.Rat) *term {
	magnitude := theory("/", theory(new(big.Int).Abs(v.Num()).String()+".0"), theory(v.Denom().String()+".0"))
	if v.Sign() < 0 {
		return theory("-", magnitude)
	}
	return magnitude
}

var solverZero = constant(new(big.Rat))

func unknown(t *term) *term { return solver.App("value of "+anonymous(t).String(), solver.Real) }

// translate gives a term over the solver's reals that equals t where context holds.
func (q *query) translate(t, context *term) *term {
	if !HasData(t) {
		return t
	}
	key := [2]solver.ID{t.ID, context.ID}
	if q.done[key] == nil {
		q.done[key] = q.translateAnew(t, context)
	}
	return q.done[key]
}

func (q *query) all(terms []*term, context *term) []*term {
	return solver.Each(terms, func(t *term) *term { return q.translate(t, context) })
}

func (q *query) translateAnew(t, context *term) *term {
	switch {
	case t.Sort == Real:
		return q.sum(t, context)
	case t.Name == AtMost:
		return atMost(q.translate(t.Args[0], context), q.translate(t.Args[1], context))
	case t.Name == ToInt:
		return solver.Theory("to_int", solver.Int, q.translate(t.Args[0], context))
	case t.Op == solver.OpApp:
		return solver.App("function "+t.Name, t.Sort, q.all(t.Args, context)...)
	}
	return t.With(q.all(t.Args, context))
}

func (q *query) sum(t, context *term) *term {
	s := q.scope.Given(context)
	var totals []*total
	for _, whole := range s.possible(s.summands(t)) {
		for _, p := range s.counted(whole) {
			value := s.Given(p.Guard).cancelled(productOf(p.Value))
			p.Value = value.term()
			at := slices.IndexFunc(totals, func(t *total) bool { return t.kind == kind(value) })
			if at < 0 {
				at, totals = len(totals), append(totals, &total{kind: kind(value)})
			}
			totals[at].parts = append(totals[at].parts, p)
		}
	}
	addends := []*term{solverZero}
	for _, group := range totals {
		group.term, group.context = combine(SumOf, group.parts), context
		if group.translation = unknown(group.term); variables(group.parts) == 0 {
			terms := []*term{solverZero}
			for _, p := range group.parts {
				value := q.product(productOf(p.Value), solver.And(context, withoutData(p.Guard)))
				terms = append(terms, solver.Ite(q.translate(p.Guard, context), value, solverZero))
			}
			group.translation = added(terms)
		}
		if at := slices.IndexFunc(q.totals, func(t *total) bool { return t.kind == group.kind && t.translation.Is(group.translation) }); at >= 0 {
			q.totals[at].alsoIn(context)
		} else {
			q.totals = append(q.totals, group)
		}
		addends = append(addends, group.translation)
	}
	return added(addends)
}

// added takes terms of which the first is zero.
func added(terms []*term) *term {
	if len(terms) <= 2 {
		return terms[len(terms)-1]
	}
	return theory("+", terms[1:]...)
}

// kind tells apart the products that will seldom cancel. Any grouping of a sum's parts is sound.
func kind(p product) string {
	var heads []string
	for _, factor := range ordered(p.factors) {
		if factor.Name != FromInt && (factor.Name != Inverse || len(solver.Find(guess.IsElement, factor)) > 0) {
			heads = append(heads, head(factor))
		}
	}
	return strings.Join(heads, ", ")
}

func ordered(factors []*term) []*term {
	return slices.SortedStableFunc(slices.Values(factors), func(a, b *term) int { return cmp.Compare(head(a), head(b)) })
}

func (q *query) product(p product, context *term) *term {
	if len(p.factors) == 1 && p.scale.Sign() != 0 {
		// A positive scale passes through a maximum, so it does not matter on which side it was written.
		if scale := (product{new(big.Rat).Abs(p.scale), p.exponent, nil}).term(); !scale.Is(realOne) && isExtreme(p.factors[0]) {
			p = product{big.NewRat(int64(p.scale.Sign()), 1), zero, []*term{q.scope.scaledExtreme(p.factors[0], scale)}}
		}
	}
	factors := ordered(withOneInteger(p.factors))
	values := solver.Each(factors, func(factor *term) *term { return q.factor(factor, context) })
	if !p.exponent.Is(zero) {
		power := solver.App("function "+Pow2, solver.Real, q.translate(p.exponent, context))
		values, q.lemmas = append(values, power), append(q.lemmas, solver.Not(atMost(power, solverZero)))
	}
	switch len(values) {
	case 0:
		return constant(p.scale)
	case 1:
		return theory("*", constant(p.scale), values[0])
	}
	multiply := func(values []*term) *term {
		if len(values) == 1 {
			return values[0]
		}
		return solver.App("product of "+strconv.Itoa(len(values)), solver.Real, values...)
	}
	for i := range factors {
		q.lemmas = append(q.lemmas, solver.Implies(solver.Eq(values[i], solverZero), solver.Eq(multiply(values), solverZero)))
		if rest := slices.Delete(slices.Clone(values), i, i+1); factors[i].Name == FromInt {
			q.lemmas = append(q.lemmas, solver.Implies(solver.Eq(values[i], constant(big.NewRat(1, 1))), solver.Eq(multiply(values), multiply(rest))))
		}
		for j := range i {
			if swapped := slices.Clone(values); head(factors[i]) == head(factors[j]) {
				swapped[i], swapped[j] = swapped[j], swapped[i]
				q.lemmas = append(q.lemmas, solver.Eq(multiply(values), multiply(swapped)))
			}
		}
	}
	return theory("*", constant(p.scale), multiply(values))
}

// withOneInteger multiplies the integers among some factors together, and so their inverses, which leaves
// their products to index arithmetic.
func withOneInteger(factors []*term) (merged []*term) {
	above, below := one, one
	for _, factor := range factors {
		switch {
		case factor.Name == FromInt:
			above = solver.Mul(above, factor.Args[0])
		case factor.Name == Inverse && factor.Args[0].Name == FromInt:
			below = solver.Mul(below, factor.Args[0].Args[0])
		default:
			merged = append(merged, factor)
		}
	}
	if !above.Is(one) {
		merged = append(merged, apply(FromInt, above))
	}
	if !below.Is(one) {
		merged = append(merged, apply(Inverse, apply(FromInt, below)))
	}
	return merged
}

func (q *query) factor(t, context *term) *term {
	switch t.Name {
	case FromInt:
		return theory("to_real", q.translate(t.Args[0], context))
	case Max, Min:
		a, b := q.translate(t.Args[0], context), q.translate(t.Args[1], context)
		if t.Name == Max {
			return solver.Ite(atMost(a, b), b, a)
		}
		return solver.Ite(atMost(a, b), a, b)
	case MaxOf, MinOf:
		return note(&q.extremes, t, context)
	case Fold:
		return note(&q.folds, t, context)
	}
	if t.Op != solver.OpApp || t.Name == SumOf || t.Name == Plus || t.Name == Minus || t.Name == Times || t.Name == Divide || t.Name == Mod {
		return q.translate(t, context)
	}
	translation := solver.App("function "+t.Name, solver.Real, q.all(t.Args, context)...)
	if guess.IsElement(t) && !slices.ContainsFunc(q.elements, t.Is) {
		q.elements = append(q.elements, t)
		q.lemmas = append(q.lemmas, q.translate(q.scope.Facts.Known(t), solver.True))
	}
	return translation
}

// note gives the unknown for a term, and adds the term to a list.
func note(list *[]occurrence, t, context *term) *term {
	if at := slices.IndexFunc(*list, func(o occurrence) bool { return o.translation.Is(unknown(t)) }); at >= 0 {
		(*list)[at].alsoIn(context)
	} else {
		*list = append(*list, occurrence{t, unknown(t), context})
	}
	return unknown(t)
}
