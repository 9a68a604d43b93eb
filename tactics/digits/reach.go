package digits

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// A reach says how far a search has gone. Each costs several times as much as the one before.
type reach int

const (
	near     reach = iota // the monomials of the addresses, and of the facts that share a factor with those
	whole                 // all monomials, and the limits of sizes
	wide                  // and what the counters' bounds turn them into
	farthest              // and that again, to a higher degree
)

// fillPool chooses the monomials for the present reach, and multiplies the facts.
func (s *search) fillPool(facts []*fact) {
	isAddress := func(f *fact) bool { return s.ring.degree(s.ring.varying(f.value)) > 1 && !s.isDivision(f) }
	addresses, degree := slices.DeleteFunc(slices.Clone(facts), func(f *fact) bool { return !isAddress(f) }), 0
	atoms := map[monomial]bool{}
	for _, f := range addresses {
		for _, part := range f.value {
			for _, atom := range s.ring.factors[part.monomial] {
				atoms[atom] = true
			}
			if atom := s.ring.atoms[part.monomial]; atom != nil && solver.IsQuotient(atom) && !slices.Contains(s.lowDigits, part.monomial) {
				s.lowDigits = append(s.lowDigits, part.monomial)
			}
		}
	}
	isNear := func(part summand) bool {
		factors := s.ring.factors[part.monomial]
		return len(factors) > 1 && slices.ContainsFunc(factors, func(atom monomial) bool { return atoms[atom] })
	}
	for _, f := range facts {
		if s.reach > near || len(addresses) == 0 || s.ring.degree(f.value) == 1 || slices.ContainsFunc(f.value, isNear) {
			degree = max(degree, s.ring.degree(f.value))
			for _, part := range f.value {
				s.admit(part.monomial)
			}
		}
	}
	if s.reach > near {
		s.admitStrides(facts)
	}
	if s.reach > whole {
		s.widen(facts, degree+int(s.reach-wide))
	}
	s.pool.products = nil
	for _, f := range s.facts {
		s.multiply(f)
	}
}

// admitStrides admits a division times what a strided counter is multiplied by. With stride * i * pitch in an
// address and i <= (rows - k) / stride, the address is bounded by way of (rows - k) * pitch.
func (s *search) admitStrides(facts []*fact) {
	digits := slices.Clone(s.digits)
	for _, f := range facts {
		if !s.isDivision(f) {
			continue
		}
		for _, multiple := range f.value {
			if len(s.ring.factors[multiple.monomial]) != 2 {
				continue
			}
			for _, stride := range s.ring.factors[multiple.monomial] {
				for _, digit := range digits {
					pitch, ok := s.ring.quotient(digit, s.ring.product(stride, s.ring.counters(digit)))
					for _, part := range f.value {
						if ok && pitch != 0 {
							s.pool.admit(s.ring.product(part.monomial, pitch))
						}
					}
				}
			}
		}
	}
}

func (s *search) admit(m monomial) {
	if s.pool.admit(m); s.pool.has(m) && len(s.ring.factors[m]) > 1 && s.ring.counters(m) != 0 && !slices.Contains(s.digits, m) {
		s.digits = append(s.digits, m)
	}
}

// widen admits what the digits turn into when their counters are replaced by their bounds: with
// cols * i and i < tiles comes cols * tiles.
func (s *search) widen(facts []*fact, maxDegree int) {
	for _, m := range s.digits {
		for _, f := range facts {
			for _, part := range f.value {
				weight, ok := s.ring.quotient(m, part.monomial)
				if !ok || weight == 0 || s.ring.counters(part.monomial) == 0 || len(s.ring.factors[weight])+s.ring.degree(f.value) > maxDegree {
					continue
				}
				for _, other := range f.value {
					s.admit(s.ring.product(weight, other.monomial))
				}
			}
		}
	}
}
