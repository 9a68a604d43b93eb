package solver

import (
	"cmp"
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

// maxPairs bounds the lemmas of one query; leaving some out is sound.
const maxPairs = 4000

func isProduct(t *Term) bool { return t.Op == OpProduct }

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
				linear = append(linear, Lemmas(a, b, n, named(Mul(a, n)), named(Mul(b, n)), false)...)
			}
		})
	}
	return linear
}

// cofactors lists the products that give one of volumes when multiplied by n. They bound a flattened index.
func cofactors(volumes []*Term, n *Term) (products []*Term) {
	for _, volume := range volumes {
		if rest := cofactor(Monomial{1, volume}, Monomial{1, n}); rest != nil && isProduct(rest) {
			products = append(products, rest)
		}
	}
	return products
}

// eachTiledIndex finds the sums that have a size n times a sum a of counters, as in n * (4 * i + r).
func eachTiledIndex(facts []*Term, isSize func(*Term) bool, visit func(a, n *Term)) {
	seen, tiles := map[[2]ID]bool{}, constantDivisors(facts)
	for _, sum := range Find(func(t *Term) bool { return t.Op == OpSum }, facts...) {
		var pitches []*Term
		indices := map[ID]*Term{}
		for i, body := range sum.Args {
			for at, n := range Factors(body) {
				if a := Factors(body); len(a) == 2 && isSize(n) && !isSize(a[1-at]) {
					pitches, indices[n.ID] = append(pitches, n), Add(cmp.Or(indices[n.ID], Const(0)), Mul(Const(sum.Coefs[i]), a[1-at]))
				}
			}
		}
		for _, n := range pitches {
			forms := []*Term{indices[n.ID], Sub(Const(0), indices[n.ID])}
			for _, tile := range tiles { // a comparison has lost the factor common to its terms
				if _, parts := Monomials(forms[0]); len(parts) == 1 {
					forms = append(forms, Mul(tile, parts[0].Body))
				}
			}
			for _, a := range forms {
				if key := [2]ID{a.ID, n.ID}; len(a.Coefs) > 0 && !slices.Equal(a.Coefs, []int64{-1}) && !seen[key] && len(seen) < maxPairs {
					seen[key] = true
					visit(a, n)
				}
			}
		}
	}
}

// constantDivisors lists the factors in linear equations, which is where Purify leaves a divisor.
func constantDivisors(facts []*Term) (divisors []*Term) {
	for _, t := range Find(func(t *Term) bool { return t.Op == OpZero && !IsNonlinear(t) }, facts...) {
		for _, coef := range t.Args[0].Coefs {
			if c := Const(max(coef, -coef)); 1 < c.N && c.N <= 1<<16 && !slices.ContainsFunc(divisors, c.Is) {
				divisors = append(divisors, c)
			}
		}
	}
	return divisors
}

// Trichotomy says that a is below, at or above b.
func Trichotomy(a, b *Term) *Term { return Or(Lt(a, b), Eq(a, b), Lt(b, a)) }

// Splits gives a Trichotomy for each two digits of one weight, a product of sizes. They are trivially
// true, but spare a solver the search for integer solutions once the sizes are large constants.
func Splits(facts []*Term, isSize func(*Term) bool) (splits []*Term) {
	eachMultiple(facts, func(a, n *Term, earlier []*Term) {
		for _, b := range earlier {
			if !isSize(a) && !isSize(b) && isSize(n) {
				splits = append(splits, Trichotomy(a, b))
			}
		}
	})
	return splits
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
