package digits

import (
	"context"
	"math"
	"slices"
)

// Limits on the work, in entries of tables touched: for all the advice on one query, which is about a
// second, and for a search that need not be thorough.
const (
	maxWork      = 300_000_000
	maxQuickWork = 3_000_000
)

// A reach says how far a search has gone. Each costs several times as much as the one before.
type reach int

const (
	near     reach = iota // the monomials of the addresses, and of the facts that share a factor with those
	whole                 // all monomials, and the limits of sizes
	wide                  // and what the counters' bounds turn them into
	farthest              // and that again, to a higher degree
)

// maxGuessed bounds the products that go into the test of one guess.
const maxGuessed = 24

// A search looks for a contradiction among facts.
type search struct {
	ctx         context.Context
	ring        *ring
	facts       []*fact
	known       map[uint64]*fact // the strongest for each polynomial without its constant
	pool        *pool
	tableau     *tableau
	tried       map[uint64]int // for a guess that could not be refuted, how many products there were
	work, limit int
	entered     int
	// digits are the products with a counter in them that the search is about.
	digits []monomial
	// weighted are what was learnt of high parts, times their weights.
	weighted []*fact
	reach    reach
	// points meet all facts and products, so a claim that one of them breaks does not follow.
	points []point
}

// consequences gives facts that contradict one another, if it finds some. Otherwise it gives all that
// it has learnt, such as that two digits are equal, of which the solver may make more.
func (s *search) consequences(facts []*fact, thorough bool) (_ []*fact, contradict bool) {
	s.known, s.tried = map[uint64]*fact{}, map[uint64]int{}
	s.pool, s.tableau = newPool(s.ring, &s.work), newTableau(&s.work)
	for _, f := range facts {
		s.learn(f)
	}
	steps := []func(){func() {}, s.boundAtoms, s.compareAtoms, s.roundDigits, s.separateDigits}
	for s.reach = near; s.reach <= farthest && (thorough || s.reach <= whole) && !s.isSpent(); s.reach++ {
		s.fillPool(facts)
		for learnt := -1; learnt < len(s.facts) && !s.isSpent(); {
			learnt, s.points = len(s.facts), nil
			for _, step := range steps {
				step()
				if conflict := s.conflict(s.tableau, maxProducts); conflict != nil {
					return conflict, true
				} else if s.tableau.shed(); learnt < len(s.facts) && s.reach > near {
					break
				}
			}
		}
	}
	return slices.Concat(s.facts, s.weighted), false
}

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
	if s.reach > whole {
		s.widen(facts, degree+int(s.reach-wide))
	}
	s.pool.products = nil
	for _, f := range s.facts {
		s.multiply(f)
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

func (s *search) isSpent() bool { return s.work >= s.limit || s.ctx.Err() != nil }

// learn adds a fact, unless it or a stronger one is known.
func (s *search) learn(f *fact) {
	f.value = f.value.reduced()
	if !f.value.isExact() || s.knows(f.value) != nil {
		return
	}
	_, rest := f.value.split()
	s.known[rest.key()], s.facts = f, append(s.facts, f)
	s.enter(s.tableau, f)
	s.multiply(f)
}

// knows finds a fact that differs from p >= 0 by a constant, and is as strong.
func (s *search) knows(p polynomial) *fact {
	n, rest := p.split()
	if f := s.known[rest.key()]; f != nil {
		if own, _ := f.value.split(); own <= n {
			return f
		}
	}
	return nil
}

// multiply puts a fact's products in the pool. Those of a size's limit, such as rows <= 255, are
// many, and seldom needed.
func (s *search) multiply(f *fact) {
	if n, rest := f.value.split(); s.known[rest.key()] == f && (s.reach > near || n < 3 || len(s.ring.varying(rest)) > 0) {
		s.pool.multiply(&fact{value: f.value, because: []*fact{f}})
	}
}

func (s *search) enter(t *tableau, f *fact) {
	s.entered++
	entry := *f
	entry.age = s.entered
	t.add(&entry)
}

// conflict gives a tableau the products that its point breaks, until it has no point, or breaks none,
// or has had so many.
func (s *search) conflict(t *tableau, most int) []*fact {
	for added := 0; !s.isSpent(); added++ {
		if conflict := t.conflict(s.limit); conflict != nil || added == most {
			return conflict
		}
		broken := s.pool.broken(t)
		if broken == nil {
			s.points = append(s.points, t.point())
			break
		}
		s.enter(t, broken)
	}
	return nil
}

// shows tries to learn p >= 0, by refuting the opposite. If weight is not nil it may multiply that.
func (s *search) shows(p polynomial, weight *fact) bool {
	if p = p.reduced(); s.knows(p) != nil {
		return true
	}
	guess, key := &fact{value: p.denied()}, p.key()
	weighted := guess
	if weight != nil {
		weighted, key = productOf(s.ring, guess, weight), key*31+weight.value.key()
	}
	progress := len(s.facts) + len(s.pool.products)
	if s.tried[key] == progress || s.isSpent() || slices.ContainsFunc(s.points, func(at point) bool { return at.meets(guess.value) && at.meets(weighted.value) }) {
		return false
	}
	t := s.tableau.clone()
	if s.enter(t, guess); weight != nil {
		s.enter(t, weighted)
	}
	conflict := s.conflict(t, maxGuessed<<s.reach)
	if conflict == nil {
		s.tried[key] = progress
		return false
	}
	s.learn(&fact{value: p, because: conflict})
	s.points = slices.DeleteFunc(s.points, func(at point) bool { return !at.meets(p) })
	return true
}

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

// compareAtoms orders a counter and each other atom that has its weight. Over the rationals a quotient
// ch / 16 lies below the number of blocks; only over the integers does it lie a whole block below.
func (s *search) compareAtoms() {
	atoms := s.multiplied()
	for _, m := range s.digits {
		for _, digit := range s.ring.factors[s.ring.counters(m)] {
			for _, other := range atoms {
				if other == digit || !s.pool.has(m-digit+other) {
					continue
				}
				if room := single(other).plus(-1, single(digit)); !s.shows(room.shifted(-1), nil) && s.reach > near {
					s.shows(room, nil)
				}
			}
		}
	}
}
