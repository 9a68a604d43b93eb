package digits

import (
	"math"
	"slices"
)

// multiplied lists the atoms that are in a product.
func (s *search) multiplied() (atoms []monomial) {
	for _, m := range s.pool.monomials {
		if factors := s.ring.factors[m]; len(factors) == 2 {
			atoms = append(atoms, factors...)
		}
	}
	slices.Sort(atoms)
	return slices.Compact(atoms)
}

// boundAtoms finds constant bounds for the atoms in products.
func (s *search) boundAtoms() {
	for _, atom := range s.multiplied() {
		if p := single(atom); !s.shows(p.shifted(-1), nil) {
			s.shows(p, nil)
		}
	}
	if s.reach == near {
		return
	}
	for _, f := range s.facts {
		if s.ring.degree(f.value) == 1 {
			s.propagate(f)
		}
	}
}

// propagate bounds each atom of a linear fact, from the constant bounds of the others.
func (s *search) propagate(f *fact) {
	n, atoms := f.value.split()
	s.work += 100 * len(atoms)
	for i, own := range atoms {
		bound := &fact{value: polynomial{{0, n}, own}, because: []*fact{f}}
		for _, other := range slices.Concat(atoms[:i], atoms[i+1:]) {
			limit := s.known[polynomial{{other.monomial, -math.Copysign(1, other.times)}}.key()]
			if limit == nil {
				bound = nil
				break
			}
			margin, _ := limit.value.split()
			bound.value[0].times += math.Abs(other.times) * margin
			bound.because = append(bound.because, limit)
		}
		if bound == nil {
			continue
		}
		// A bound that only creeps, as in a < b and b < a, is not worth the work.
		bound.value = normal(bound.value).reduced()
		if margin, _ := bound.value.split(); s.knows(bound.value.shifted(math.Floor(math.Abs(margin)/16))) == nil {
			s.learn(bound)
		}
	}
}

// compareAtoms bounds each counter by what else has its weight. Over the rationals a quotient ch / 16
// lies below the number of blocks; only over the integers does it lie a whole block below. And from
// cols * q < rows * cols follows q < rows.
func (s *search) compareAtoms() {
	atoms := s.multiplied()
	for _, m := range slices.Concat(s.digits, s.lowDigits) {
		for _, digit := range s.ring.factors[s.ring.counters(m)] {
			weight, _ := s.ring.quotient(m, digit)
			positive := s.positive(weight, digit)
			if positive != nil {
				s.shows(single(digit), positive)
			}
			for _, multiple := range s.pool.monomials {
				other, ok := s.ring.quotient(multiple, weight)
				isVolume := positive != nil && s.ring.counters(other) == 0
				if !ok || other == digit || other == 0 || !isVolume && !slices.Contains(atoms, other) {
					continue
				}
				if room := single(other).plus(-1, single(digit)); !s.shows(room.shifted(-1), positive) && s.reach > near {
					s.shows(room, positive)
				}
			}
		}
	}
}

// positive says that a weight is not negative, if that is shown and it is the divisor of a quotient.
func (s *search) positive(weight, quotient monomial) *fact {
	isDefinition := func(f *fact) bool {
		return slices.ContainsFunc(f.value, func(part summand) bool { return part.monomial == weight+quotient }) && s.isDivision(f)
	}
	if !slices.ContainsFunc(s.facts, isDefinition) || !s.shows(single(weight).shifted(-1), nil) {
		return nil
	}
	return &fact{value: single(weight), because: []*fact{s.knows(single(weight))}}
}
