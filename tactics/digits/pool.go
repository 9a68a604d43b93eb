package digits

import (
	"math"
	"slices"
)

// Limits on a pool. Past them it is only less useful.
const (
	maxMonomials = 600
	maxProducts  = 6000
)

// A pool has the products of facts that stay among some monomials. Those are the monomials of the
// problem with all their divisors, so a product says something of what is there, and of nothing else.
type pool struct {
	ring      *ring
	monomials []monomial
	places    map[monomial]int
	products  []product
	work      *int
}

// A product has the places of its fact's monomials in the pool.
type product struct {
	fact   *fact
	places []int
	norm   float64
}

func newPool(r *ring, work *int) *pool {
	return &pool{ring: r, monomials: []monomial{0}, places: map[monomial]int{0: 0}, work: work}
}

func (p *pool) has(m monomial) bool {
	_, ok := p.places[m]
	return ok
}

// admit adds a monomial and its divisors.
func (p *pool) admit(m monomial) {
	if p.has(m) || len(p.monomials) > maxMonomials {
		return
	}
	p.places[m], p.monomials = len(p.monomials), append(p.monomials, m)
	for _, atom := range p.ring.factors[m] {
		rest, _ := p.ring.quotient(m, atom)
		p.admit(rest)
	}
}

// multiply adds the products of a fact with those that came before it, and with itself.
func (p *pool) multiply(f *fact) {
	if !p.isFactor(f.value) {
		return
	}
	p.products = append(p.products, product{fact: f})
	for i := 0; i < len(p.products) && len(p.products) < maxProducts; i++ {
		other := p.products[i].fact
		if *p.work += 8; !p.fits(f.value, other.value) {
			continue
		}
		if made := productOf(p.ring, f, other); made.value.isExact() {
			made.pooled = true
			p.products = append(p.products, p.placed(made))
			*p.work += 100 * len(made.value)
		}
	}
}

// isFactor reports whether a polynomial times some atom stays in the pool.
func (p *pool) isFactor(value polynomial) bool {
	_, rest := value.split()
	return len(rest) > 0 && slices.ContainsFunc(p.monomials, func(m monomial) bool {
		return m != 0 && p.has(m+rest[0].monomial) && p.fits(value, single(m))
	})
}

func (p *pool) fits(a, b polynomial) bool {
	for _, x := range slices.Backward(a) {
		for _, y := range slices.Backward(b) {
			if !p.has(x.monomial + y.monomial) {
				return false
			}
		}
	}
	return true
}

func (p *pool) placed(f *fact) product {
	made := product{fact: f, places: make([]int, len(f.value))}
	for i, s := range f.value {
		if made.places[i] = p.places[s.monomial]; s.monomial != 0 {
			made.norm += math.Abs(s.times)
		}
	}
	return made
}

// broken finds the product that a tableau's point is furthest from meeting, or gives nil.
func (p *pool) broken(t *tableau) (worst *fact) {
	values := make([]float64, len(p.monomials))
	for i, m := range p.monomials {
		values[i] = t.value(m)
	}
	distance := 0.0
	for _, made := range p.products {
		if made.places == nil {
			continue
		}
		sum, size := 0.0, 0.0
		for i, s := range made.fact.value {
			part := s.times * values[made.places[i]]
			sum, size = sum+part, size+math.Abs(part)
		}
		*p.work += len(made.places)
		if sum < -1e-3-1e-11*size && sum/made.norm < distance {
			worst, distance = made.fact, sum/made.norm
		}
	}
	return worst
}
