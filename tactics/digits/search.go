package digits

import (
	"context"
	"slices"
)

// Limits on the work, in entries of tables touched: for all the thorough searches on one query, which is about a
// quarter of a second, and for a search that need not be thorough.
const (
	maxWork      = 60_000_000
	maxQuickWork = 1_000_000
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
	// digits are the products with a counter in them that the search is about. lowDigits are the
	// quotients that an address has with a constant weight.
	digits, lowDigits []monomial
	// weighted are what was learnt of high parts, times their weights.
	weighted []*fact
	reach    reach
	// points meet all facts and products, so a claim that one of them breaks does not follow.
	points []point
}

// consequences gives facts that contradict one another, if it finds some. Otherwise it gives the
// equations that it has learnt, such as that two digits are equal, of which the solver may make more.
func (s *search) consequences(facts []*fact) (_ []*fact, contradict bool) {
	s.known, s.tried = map[uint64]*fact{}, map[uint64]int{}
	s.pool, s.tableau = newPool(s.ring, &s.work), newTableau(&s.work)
	for _, f := range facts {
		s.learn(f)
	}
	steps := []func(){func() {}, s.boundAtoms, s.compareAtoms, s.roundDigits, s.separateDigits}
	for s.reach = near; s.reach <= farthest && !s.isSpent(); s.reach++ {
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
	isLoose := func(f *fact) bool { return s.knows(f.value.negated()) == nil }
	weighted := slices.DeleteFunc(s.weighted, func(f *fact) bool { return isLoose(f.because[0]) })
	return append(weighted, slices.DeleteFunc(s.facts, isLoose)...), false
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
	s.entered, s.work = s.entered+1, s.work+len(t.columns)*len(f.value)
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
