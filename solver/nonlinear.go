package solver

import (
	"slices"
	"strings"
)

// Positivity says that a product is not negative if none of its factors is. Beside Division and the
// distributivity of the normal form, it is all that a solver is told of multiplication.
func Positivity(factors ...*Term) *Term {
	isNatural := func(t *Term) *Term { return Le(Const(0), t) }
	return Implies(And(Each(factors, isNatural)...), isNatural(Mul(factors...)))
}

// Division is what defines q and r as a / b and a % b.
func Division(a, b, q, r *Term) *Term {
	return And(Eq(a, Add(Mul(b, q), r)), Implies(Lt(Const(0), b), Within(r, b)))
}

const quotientPrefix, remainderPrefix = "quotient ", "remainder "

// IsQuotient reports whether t is Purify's name for a quotient.
func IsQuotient(t *Term) bool { return strings.HasPrefix(t.Name, quotientPrefix) }

// IsRemainder reports whether t is Purify's name for a remainder.
func IsRemainder(t *Term) bool { return strings.HasPrefix(t.Name, remainderPrefix) }

// Purify names each quotient and remainder, and adds the Division that defines the two.
func Purify(facts []*Term) []*Term {
	var definitions []*Term
	defined := map[ID]bool{}
	facts = Each(facts, Rewriter(func(t *Term) *Term {
		if t.Op != OpDiv && t.Op != OpMod {
			return t
		}
		key := App("/", Int, t.Args...).ID
		q, r := Var(quotientPrefix+key.String()), Var(remainderPrefix+key.String())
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

// Linearize takes each product in purified facts for a variable. If the result has no model then the
// facts have none; a model of it means nothing.
func Linearize(facts ...*Term) []*Term {
	return Each(facts, Replacer(func(t *Term) *Term {
		if isProduct(t) {
			return Var("product " + t.ID.String())
		}
		return nil
	}))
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

// maxPairs bounds the splits of one query; leaving some out is sound.
const maxPairs = 4000

// eachMultiple reads each product in facts, and each part of one, in every way as an atom a times
// the rest n. With each it passes the atoms that were met times the same n before.
func eachMultiple(facts []*Term, visit func(a, n *Term, earlier []*Term)) {
	products := Find(isProduct, facts...)
	multipliers, pairs := map[ID][]*Term{}, 0
	for i := 0; i < len(products) && pairs < maxPairs; i++ {
		for at, a := range products[i].Args {
			n := Mul(slices.Delete(slices.Clone(products[i].Args), at, at+1)...)
			if slices.ContainsFunc(multipliers[n.ID], a.Is) {
				continue
			}
			if isProduct(n) && !slices.ContainsFunc(products, n.Is) {
				products = append(products, n)
			}
			visit(a, n, multipliers[n.ID])
			multipliers[n.ID] = append(multipliers[n.ID], a)
			pairs += len(multipliers[n.ID])
		}
	}
}
