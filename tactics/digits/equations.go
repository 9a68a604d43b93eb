package digits

import (
	"math"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// eliminate uses linear equations to do without some atoms, and gives all that is left as facts.
// Each of zeros says that its value is 0.
func eliminate(r *ring, zeros, facts []*fact) []*fact {
	for i := 0; i < len(zeros); i++ {
		pivot, ok := dispensable(r, zeros[i].value, slices.Concat(zeros, facts))
		if !ok {
			continue
		}
		zero := zeros[i]
		zeros, i = slices.Delete(zeros, i, i+1), -1
		for _, f := range slices.Concat(zeros, facts) {
			q, rest := r.divide(f.value, zero.value, pivot)
			if len(q) == 0 {
				continue
			}
			f.value, f.because = rest, slices.Concat(f.because, []*fact{zero})
			if !q.isConstant() {
				f.because = append(f.because, vanishing(zero.value, q)...)
			}
		}
	}
	for _, zero := range zeros {
		facts = append(facts, zero, &fact{value: zero.value.negated(), because: zero.because})
	}
	return facts
}

// dispensable picks the atom that an equation should replace: one that is in no product, or a choice
// whose branch is known, or one of two that are the same but for a constant. To replace any other
// would break up the digits of an address.
func dispensable(r *ring, zero polynomial, facts []*fact) (best summand, ok bool) {
	_, atoms := zero.split()
	if r.degree(zero) != 1 {
		return summand{}, false
	}
	bestRank := 0
	for _, s := range atoms {
		rank := 0
		switch {
		case math.Abs(s.times) != 1:
		case r.atoms[s.monomial].Op == solver.OpIte:
			rank = 5 + solver.Size(r.atoms[s.monomial])
		case !isMultiplied(r, s.monomial, facts):
			// Of a == 16 * q + r it is a that goes, so that what is said of a is said of its digits.
			if rank = 4; solver.IsRemainder(r.atoms[s.monomial]) {
				rank = 3
			}
		case len(atoms) <= 2 && !r.sizes[s.monomial]:
			rank = 2
		case len(atoms) <= 2:
			rank = 1
		}
		if rank > bestRank {
			best, bestRank = s, rank
		}
	}
	return best, bestRank > 0
}

func isMultiplied(r *ring, atom monomial, facts []*fact) bool {
	return slices.ContainsFunc(facts, func(f *fact) bool {
		return slices.ContainsFunc(f.value, func(s summand) bool { return s.monomial != atom && slices.Contains(r.factors[s.monomial], atom) })
	})
}
