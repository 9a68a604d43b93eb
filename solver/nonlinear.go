package solver

import (
	"slices"
	"strings"
)

// Lemmas are all that Linearize tells a solver about two products a * n and b * n. With a or b at 0
// they give the sign of a product, 0 * n = 0 and 1 * n = n. Distributivity is in the normal form.
func Lemmas(a, b, n, an, bn *Term, thorough bool) []*Term {
	lemmas := []*Term{Implies(Eq(a, b), Eq(an, bn))}
	for range 2 {
		lemmas = append(lemmas, Implies(And(Lt(a, b), Le(Const(0), n)), Le(Add(an, n), bn))) // monotonicity
		if thorough {
			lemmas = append(lemmas, Implies(Eq(Add(a, Const(1)), b), Eq(Add(an, n), bn))) // successor
		}
		a, b, an, bn = b, a, bn, an
	}
	return lemmas
}

// Division is what defines q and r as a / b and a % b.
func Division(a, b, q, r *Term) *Term {
	return And(Eq(a, Add(Mul(b, q), r)), Implies(Lt(Const(0), b), Within(r, b)))
}

const quotientPrefix = "quotient "

// Purify names each quotient and remainder, and adds the Division that defines the two.
func Purify(facts []*Term) []*Term {
	var definitions []*Term
	defined := map[ID]bool{}
	facts = Each(facts, Rewriter(func(t *Term) *Term {
		if t.Op != OpDiv && t.Op != OpMod {
			return t
		}
		key := App("/", Int, t.Args...).ID
		q, r := Var(quotientPrefix+key.String()), Var("remainder "+key.String())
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
		return isProduct(t) || (t.Op == OpDiv || t.Op == OpMod) && !t.Args[1].IsConst()
	}, terms...)) > 0
}

func isProduct(t *Term) bool { return t.Op == OpProduct }

// Linearize names each product in purified facts, and adds Lemmas for those that differ in one
// factor. If the result has no model then the facts have none; a model of it means nothing.
// Unless thorough, it leaves out the successor lemmas and the limits of sizes, which few proofs need.
func Linearize(facts []*Term, isSize func(*Term) bool, thorough bool) []*Term {
	named := Replacer(func(t *Term) *Term {
		if isProduct(t) {
			return Var("product " + t.ID.String())
		}
		return nil
	})
	linear, limits, sizes := Each(facts, named), constantLimits(facts), map[ID][]*Term{}
	isCounter := func(t *Term) bool { return !isSize(t) && !strings.HasPrefix(t.Name, quotientPrefix) }
	volumes := Find(func(t *Term) bool { return isProduct(t) && len(t.Args) > 2 && !slices.ContainsFunc(t.Args, isCounter) }, facts...)
	eachMultiple(facts, func(a, n *Term, earlier []*Term) {
		others := append([]*Term{Const(0)}, earlier...)
		if thorough || !isSize(a) {
			others = append(others, limits[a.ID]...)
		}
		if thorough && !isSize(a) && isSize(n) {
			others = append(others, cofactors(volumes, n)...)
		}
		for _, b := range others {
			linear = append(linear, Lemmas(named(a), named(b), named(n), named(Mul(a, n)), named(Mul(b, n)), thorough)...)
		}
		if isSize(a) {
			sizes[n.ID] = append(sizes[n.ID], a)
		}
	})
	if thorough {
		eachTiledIndex(facts, isSize, func(a, n *Term) {
			for _, b := range append([]*Term{Const(0)}, sizes[n.ID]...) {
				linear = append(linear, Lemmas(named(a), named(b), named(n), named(Mul(a, n)), named(Mul(b, n)), false)...)
			}
		})
	}
	return linear
}

// Trichotomy says that a is below, at or above b.
func Trichotomy(a, b *Term) *Term { return Or(Lt(a, b), Eq(a, b), Lt(b, a)) }

// Splits gives a Trichotomy for each two digits of one weight, a product of sizes. They are trivially
// true, but spare a solver the search for integer solutions once the sizes are large constants.
// Weights that are small anyway get none, as each split also triples the cases.
func Splits(facts []*Term, isSize, isSmall func(*Term) bool) (splits []*Term) {
	eachMultiple(facts, func(a, n *Term, earlier []*Term) {
		for _, b := range earlier {
			if !isSize(a) && !isSize(b) && isSize(n) && !isSmall(n) {
				splits = append(splits, Trichotomy(a, b))
			}
		}
	})
	return splits
}
