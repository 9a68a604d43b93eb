package digits

import (
	"cmp"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// separateDigits reads each nonlinear fact as weight * high + low, and finds the sign of high. From
// cols * (i - k) + j - l == 0 it learns that i - k is neither above nor below 0, since j - l is less
// than cols. With a wide reach it also compares the high parts of different facts.
func (s *search) separateDigits() {
	across := s.reach > whole
	facts := slices.DeleteFunc(slices.Clone(s.facts), func(f *fact) bool {
		return s.ring.degree(s.ring.varying(f.value)) < 2 && !s.isDivision(f) || !s.pool.fits(f.value, single(0))
	})
	for _, weight := range s.weights(facts) {
		if !s.shows(weight.shifted(-1), nil) && !s.shows(weight, nil) {
			continue
		}
		positive := &fact{value: weight, because: []*fact{s.knows(weight.reduced())}}
		highs := s.highParts(facts, weight)
		if across {
			highs = s.withDifferences(highs, s.highParts(s.facts, weight))
		}
		before := len(s.facts) + len(s.weighted)
		for _, high := range highs {
			for _, side := range []polynomial{high, high.negated()} {
				if s.shows(side, positive) {
					s.shows(side.shifted(-1), positive)
				} else if across {
					s.shows(side.shifted(1), positive)
				}
				if f := s.knows(side.shifted(1).reduced()); f != nil {
					s.weigh(f, positive)
				}
			}
			if len(s.facts)+len(s.weighted) > before && s.conflict(s.tableau, maxGuessed) != nil {
				return
			}
		}
	}
}

// weigh multiplies what is known of a high part by its weight, which the pool may not.
func (s *search) weigh(high, weight *fact) {
	product := productOf(s.ring, &fact{value: high.value, because: []*fact{high}}, weight)
	if !slices.ContainsFunc(s.weighted, func(f *fact) bool { return slices.Equal(f.value, product.value) }) {
		s.enter(s.tableau, product)
		s.weighted = append(s.weighted, product)
	}
}

// isDivision reports whether a fact is half of the equation that defines a quotient by a size.
func (s *search) isDivision(f *fact) bool {
	return s.ring.degree(f.value) > 1 && s.knows(f.value.negated()) != nil &&
		slices.ContainsFunc(f.value, func(part summand) bool {
			atom := s.ring.atoms[part.monomial]
			return atom != nil && solver.IsRemainder(atom)
		})
}

// weights lists what the counters in facts are multiplied by, the lightest first.
func (s *search) weights(facts []*fact) (weights []polynomial) {
	add := func(weight polynomial) {
		if weight.isConstant() {
			return
		}
		factor := content(weight)
		weight = slices.Clone(weight)
		for i := range weight {
			weight[i].times /= factor
		}
		for _, signed := range []polynomial{weight, weight.negated()} {
			if !slices.ContainsFunc(weights, func(w polynomial) bool { return slices.Equal(w, signed) }) {
				weights = append(weights, signed)
			}
		}
	}
	for _, f := range facts {
		for _, part := range f.value {
			digits := s.ring.factors[s.ring.counters(part.monomial)]
			if len(digits) == 0 && s.isDivision(f) { // the quotient may be a size
				digits = s.ring.factors[part.monomial]
			}
			for _, atom := range digits {
				weight, _ := s.ring.divide(f.value, single(atom), summand{atom, 1})
				add(weight)
			}
		}
	}
	slices.SortStableFunc(weights, func(a, b polynomial) int { return cmp.Compare(s.ring.degree(a), s.ring.degree(b)) })
	return weights
}

// highParts divides facts by a weight. A summand with no counter may be part of a digit, as the padding
// in cols * (i - pad) is, or of the address at which a tensor starts, so both are tried.
func (s *search) highParts(facts []*fact, weight polynomial) (highs []polynomial) {
	lead := slices.MaxFunc(weight, func(a, b summand) int {
		return cmp.Or(cmp.Compare(len(s.ring.factors[a.monomial]), len(s.ring.factors[b.monomial])), cmp.Compare(a.times, b.times))
	})
	for _, f := range facts {
		if s.ring.degree(f.value) < 2 {
			continue
		}
		whole, _ := s.ring.divide(f.value, weight, lead)
		highs = withNew(withNew(highs, s.ring.varying(whole)), whole)
	}
	return highs
}

func (s *search) withDifferences(highs, others []polynomial) []polynomial {
	for _, a := range highs {
		for _, b := range others {
			for _, sign := range []float64{1, -1} {
				if difference := a.plus(sign, b); len(s.ring.varying(difference)) > 0 && len(highs) < 60 {
					highs = withNew(highs, difference)
				}
			}
		}
	}
	return highs
}

// withNew adds p to a list, unless it is a constant, or it or its negation is there.
func withNew(list []polynomial, p polynomial) []polynomial {
	negated := p.negated()
	if p.isConstant() || slices.ContainsFunc(list, func(q polynomial) bool { return slices.Equal(q, p) || slices.Equal(q, negated) }) {
		return list
	}
	return append(list, p)
}

// roundDigits does the same for constant weights: 4 * (i - k) + j >= 0 and j < 4 give i >= k.
func (s *search) roundDigits() {
	for _, f := range s.facts {
		n, rest := f.value.split()
		var tried []float64
		for _, part := range rest {
			weight := math.Abs(part.times)
			if weight == 1 || slices.Contains(tried, weight) {
				continue
			}
			tried = append(tried, weight)
			high := polynomial{}
			for _, other := range rest {
				if math.Mod(other.times, weight) == 0 {
					high = append(high, summand{other.monomial, other.times / weight})
				}
			}
			if least := math.Floor(n / weight); len(high) > 1 && len(high) < len(rest) && !s.shows(high.shifted(least), nil) && s.reach > near {
				s.shows(high.shifted(least+1), nil)
			}
		}
	}
}
