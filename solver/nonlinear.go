package solver

import "slices"

// Lemmas are all that Linearize tells a solver about two products a * n and b * n. With a or b at 0
// they give the sign of a product, 0 * n = 0 and 1 * n = n. Distributivity is in the normal form.
func Lemmas(a, b, n, an, bn *Term) []*Term {
	lemmas := []*Term{Implies(Eq(a, b), Eq(an, bn))}
	for range 2 {
		lemmas = append(lemmas,
			Implies(And(Lt(a, b), Le(Const(0), n)), Le(Add(an, n), bn)), // monotonicity
			Implies(Eq(Add(a, Const(1)), b), Eq(Add(an, n), bn)))        // successor
		a, b, an, bn = b, a, bn, an
	}
	return lemmas
}

// Division is what defines q and r as a / b and a % b.
func Division(a, b, q, r *Term) *Term {
	return And(Eq(a, Add(Mul(b, q), r)), Implies(Lt(Const(0), b), Within(r, b)))
}

// Purify names each quotient and remainder, and adds the Division that defines the two.
func Purify(facts []*Term) []*Term {
	var definitions []*Term
	defined := map[ID]bool{}
	facts = Each(facts, Rewriter(func(t *Term) *Term {
		if t.Op != OpDiv && t.Op != OpMod {
			return t
		}
		key := App("/", Int, t.Args...).ID
		q, r := Var("quotient "+key.String()), Var("remainder "+key.String())
		if !defined[key] {
			defined[key] = true
			definitions = append(definitions, Division(t.Args[0], t.Args[1], q, r))
		}
		if t.Op == OpDiv {
			return q
		}
		return r
	}))
	return append(facts, definitions...)
}

// IsNonlinear reports whether the terms multiply or divide unknowns by one another.
func IsNonlinear(terms ...*Term) bool {
	return len(Find(func(t *Term) bool {
		return t.Op == OpProduct || (t.Op == OpDiv || t.Op == OpMod) && !t.Args[1].IsConst()
	}, terms...)) > 0
}

// maxLemmaPairs bounds the lemmas of one query; leaving some out is sound.
const maxLemmaPairs = 4000

// Linearize names each product in purified facts, and adds Lemmas for those that differ in one
// factor. If the result has no model then the facts have none; a model of it means nothing.
func Linearize(facts []*Term) []*Term {
	products := Find(func(t *Term) bool { return t.Op == OpProduct }, facts...)
	if len(products) == 0 {
		return facts
	}
	facts = slices.Clone(facts)
	multipliers, limits, pairs := map[ID][]*Term{}, constantLimits(facts), 0
	for i := 0; i < len(products) && pairs < maxLemmaPairs; i++ {
		product := products[i]
		for at, a := range product.Args {
			n := Mul(slices.Delete(slices.Clone(product.Args), at, at+1)...)
			if slices.ContainsFunc(multipliers[n.ID], a.Is) {
				continue
			}
			if n.Op == OpProduct && !slices.ContainsFunc(products, n.Is) {
				products = append(products, n)
			}
			for _, b := range slices.Concat([]*Term{Const(0)}, limits[a.ID], multipliers[n.ID]) {
				facts = append(facts, Lemmas(a, b, n, product, Mul(b, n))...)
				pairs++
			}
			multipliers[n.ID] = append(multipliers[n.ID], a)
		}
	}
	// A product keeps its name wherever it stands, so the outermost is named first.
	names := Binding{}
	for _, product := range products {
		names[product.ID] = Var("product " + product.ID.String())
	}
	return names.InAll(facts)
}

// constantLimits finds, for each atom that the facts compare with a small constant, the least such constant
// above 1. A counter below a fixed size meets no product that has the size as a factor, so this stands in.
func constantLimits(facts []*Term) map[ID][]*Term {
	limits := map[ID][]*Term{}
	for _, t := range Find(func(t *Term) bool { return t.Op == OpNonNeg && len(t.Args[0].Coefs) == 1 }, facts...) {
		sum := t.Args[0]
		limit := -sum.N // from a >= limit
		if sum.Coefs[0] < 0 {
			limit = sum.N + 1 // from a < limit
		}
		if known := limits[sum.Args[0].ID]; 1 < limit && limit <= 1<<16 && (known == nil || limit < known[0].N) {
			limits[sum.Args[0].ID] = []*Term{Const(limit)}
		}
	}
	return limits
}
