package solver

import (
	"cmp"
	"slices"
)

// This file chooses where to instantiate the schemas of nonlinear.go. Any choice is sound.

// maxPairs bounds the lemmas of one query; leaving some out is sound.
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
			if at := slices.IndexFunc(sum.Args, n.Is); at >= 0 { // as in n * (i + 2)
				shifted := Add(indices[n.ID], Const(sum.Coefs[at]))
				reduced := Div(shifted, Const(gcd(shifted.N, shifted.Coefs)))
				forms = append(forms, shifted, Sub(Const(0), shifted), reduced, Sub(Const(0), reduced))
			}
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
