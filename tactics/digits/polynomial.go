package digits

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// maxCoefficient keeps numbers where a float64 holds them exactly, with room to add.
const maxCoefficient = 1 << 44

// farAway stands in for a limit that is too large, such as that of a 64-bit field.
const farAway = maxCoefficient / 4

// A monomial is the sum of a hash for each of its atoms, so that a product is a sum, and 0 is the
// monomial with no atoms. Two that collide can only cost a proof.
type monomial uint64

// A summand is a monomial times an integer.
type summand struct {
	monomial monomial
	times    float64
}

// A polynomial has its summands in the order of their monomials, so the constant comes first.
type polynomial []summand

func constant(n float64) polynomial { return normal(polynomial{{0, n}}) }

func single(m monomial) polynomial { return polynomial{{m, 1}} }

// normal sorts p in place, and gathers like summands.
func normal(p polynomial) polynomial {
	slices.SortFunc(p, func(a, b summand) int { return cmp.Compare(a.monomial, b.monomial) })
	gathered := p[:0]
	for _, s := range p {
		if last := len(gathered) - 1; last >= 0 && gathered[last].monomial == s.monomial {
			gathered[last].times += s.times
		} else {
			gathered = append(gathered, s)
		}
	}
	return slices.DeleteFunc(gathered, func(s summand) bool { return s.times == 0 })
}

// plus is p + k * q.
func (p polynomial) plus(k float64, q polynomial) polynomial {
	sum := append(make(polynomial, 0, len(p)+len(q)), p...)
	for _, s := range q {
		sum = append(sum, summand{s.monomial, k * s.times})
	}
	return normal(sum)
}

func (p polynomial) shifted(n float64) polynomial { return p.plus(n, single(0)) }

func (p polynomial) negated() polynomial { return polynomial{}.plus(-1, p) }

// denied is not negative just where p is.
func (p polynomial) denied() polynomial { return constant(-1).plus(-1, p) }

// split gives the constant and the rest.
func (p polynomial) split() (float64, polynomial) {
	if len(p) > 0 && p[0].monomial == 0 {
		return p[0].times, p[1:]
	}
	return 0, p
}

func (p polynomial) isConstant() bool {
	_, rest := p.split()
	return len(rest) == 0
}

func (p polynomial) isExact() bool {
	return !slices.ContainsFunc(p, func(s summand) bool { return math.Abs(s.times) > maxCoefficient })
}

// reduced divides by the factor common to all but the constant, which it rounds down. That keeps the
// integer solutions of p >= 0.
func (p polynomial) reduced() polynomial {
	_, rest := p.split()
	factor := content(rest)
	if factor <= 1 {
		return p
	}
	p = slices.Clone(p)
	for i := range p {
		p[i].times = math.Floor(p[i].times / factor)
	}
	return normal(p)
}

// content is the greatest common divisor of the coefficients.
func content(p polynomial) float64 {
	var a int64
	for _, s := range p {
		for b := int64(math.Abs(s.times)); b != 0; {
			a, b = b, a%b
		}
	}
	return float64(a)
}

// key tells polynomials apart, but for a chance that can only cost a proof.
func (p polynomial) key() (key uint64) {
	for _, s := range p {
		key = (key<<23 | key>>41 ^ uint64(s.monomial)) * 0x9e3779b97f4a7c15
		key += uint64(int64(s.times))
	}
	return key
}

// A ring knows what the monomials are made of.
type ring struct {
	isSize  func(*solver.Term) bool
	atoms   map[monomial]*solver.Term
	sizes   map[monomial]bool       // by atom
	factors map[monomial][]monomial // the atoms, in order
}

func newRing(isSize func(*solver.Term) bool) *ring {
	return &ring{isSize, map[monomial]*solver.Term{}, map[monomial]bool{}, map[monomial][]monomial{0: {}}}
}

func (r *ring) read(t *solver.Term) polynomial {
	n, parts := solver.Monomials(t)
	p := polynomial{{0, float64(n)}}
	for _, part := range parts {
		var m monomial
		for _, t := range solver.Factors(part.Body) {
			atom := monomial(binary.LittleEndian.Uint64(t.ID[:]))
			if r.atoms[atom] == nil {
				r.atoms[atom], r.sizes[atom], r.factors[atom] = t, r.isSize(t), []monomial{atom}
			}
			m = r.product(m, atom)
		}
		p = append(p, summand{m, float64(part.Coef)})
	}
	return normal(p)
}

func (r *ring) write(p polynomial) *solver.Term {
	var parts []*solver.Term
	for _, s := range p {
		factors := []*solver.Term{solver.Const(int64(s.times))}
		for _, atom := range r.factors[s.monomial] {
			factors = append(factors, r.atoms[atom])
		}
		parts = append(parts, solver.Mul(factors...))
	}
	return solver.Add(parts...)
}

func (r *ring) product(a, b monomial) monomial {
	if r.factors[a+b] == nil {
		r.factors[a+b] = slices.Concat(r.factors[a], r.factors[b])
		slices.Sort(r.factors[a+b])
	}
	return a + b
}

// quotient is m / divisor, if that is a monomial.
func (r *ring) quotient(m, divisor monomial) (monomial, bool) {
	var space [16]monomial
	left, wanted := space[:0], r.factors[divisor]
	for _, atom := range r.factors[m] {
		if len(wanted) > 0 && wanted[0] == atom {
			wanted = wanted[1:]
		} else {
			left = append(left, atom)
		}
	}
	if len(wanted) > 0 {
		return 0, false
	}
	if r.factors[m-divisor] == nil {
		r.factors[m-divisor] = slices.Clone(left)
	}
	return m - divisor, true
}

func (r *ring) times(p, q polynomial) polynomial {
	product := make(polynomial, 0, len(p)*len(q))
	for _, a := range p {
		for _, b := range q {
			product = append(product, summand{r.product(a.monomial, b.monomial), a.times * b.times})
		}
	}
	return normal(product)
}

// divide gives q and rest with p = q * divisor + rest, where lead divides no summand of rest.
func (r *ring) divide(p, divisor polynomial, lead summand) (q, rest polynomial) {
	for range 64 {
		var step polynomial
		for _, s := range p {
			if m, ok := r.quotient(s.monomial, lead.monomial); ok && math.Mod(s.times, lead.times) == 0 {
				step = append(step, summand{m, s.times / lead.times})
			}
		}
		if step == nil {
			break
		}
		step = normal(step)
		q, p = q.plus(1, step), p.plus(-1, r.times(step, divisor))
	}
	return q, p
}

func (r *ring) degree(p polynomial) (degree int) {
	for _, s := range p {
		degree = max(degree, len(r.factors[s.monomial]))
	}
	return degree
}

// counters is the product of m's atoms that are not sizes.
func (r *ring) counters(m monomial) (product monomial) {
	for _, atom := range r.factors[m] {
		if !r.sizes[atom] {
			product = r.product(product, atom)
		}
	}
	return product
}

// varying is the summands of p that have a counter in them.
func (r *ring) varying(p polynomial) polynomial {
	return slices.DeleteFunc(slices.Clone(p), func(s summand) bool { return r.counters(s.monomial) == 0 })
}
