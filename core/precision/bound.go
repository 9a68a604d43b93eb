package precision

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A Bound is a number or, in a proof for all sizes, a sum of products and quotients of sizes.
// One with an infinity has nothing else.
type Bound struct {
	number exact.Num
	terms  []monomial // in the order of their keys
}

// A monomial is a factor times powers of sizes. Only a size that is known to be positive has a negative one.
type monomial struct {
	factor exact.Num
	powers map[*size]int
	key    string
}

// A size is an integer expression over the parameters.
type size struct {
	expr    syntax.Expr
	text    string
	within  exact.Interval // at all legal sizes
	present exact.Num
}

func number(x exact.Num) Bound { return Bound{number: x} }

func newMonomial(factor exact.Num, powers map[*size]int) monomial {
	maps.DeleteFunc(powers, func(_ *size, power int) bool { return power == 0 })
	m := monomial{factor: factor, powers: powers}
	for _, s := range m.sizes() {
		m.key += fmt.Sprintf("(%s)^%d", s.text, powers[s])
	}
	return m
}

func (m monomial) sizes() []*size {
	return slices.SortedFunc(maps.Keys(m.powers), func(a, b *size) int { return strings.Compare(a.text, b.text) })
}

func (b Bound) isNumber() bool { return len(b.terms) == 0 }

func collect(constant exact.Num, terms []monomial) Bound {
	b := number(constant)
	slices.SortStableFunc(terms, func(x, y monomial) int { return strings.Compare(x.key, y.key) })
	for _, m := range terms {
		if last := len(b.terms) - 1; last >= 0 && b.terms[last].key == m.key {
			m.factor, b.terms = m.factor.Add(b.terms[last].factor), b.terms[:last]
		}
		if m.key == "" {
			b.number = b.number.Add(m.factor)
		} else if m.factor.Sign() != 0 && !constant.IsInf() {
			b.terms = append(b.terms, m)
		}
	}
	return b
}

func (b Bound) plus(c Bound) Bound {
	return collect(b.number.Add(c.number), slices.Concat(b.terms, c.terms))
}

func (b Bound) negated() Bound { return b.times(number(exact.One.Neg())) }

// times needs both to be numbers if one is infinite.
func (b Bound) times(c Bound) Bound {
	if b.isNumber() && c.isNumber() {
		return number(b.number.Mul(c.number))
	}
	var terms []monomial
	for _, x := range append(slices.Clip(b.terms), monomial{factor: b.number}) {
		for _, y := range append(slices.Clip(c.terms), monomial{factor: c.number}) {
			powers := maps.Collect(maps.All(x.powers))
			for s, power := range y.powers {
				powers[s] += power
			}
			terms = append(terms, newMonomial(x.factor.Mul(y.factor), powers))
		}
	}
	return collect(exact.Num{}, terms)
}

// over evaluates b with an interval for each size.
func (b Bound) over(of func(*size) exact.Interval) exact.Interval {
	sum := exact.Point(b.number)
	for _, m := range b.terms {
		product := exact.Point(m.factor)
		for s, power := range m.powers {
			factor := of(s)
			if power < 0 {
				factor = factor.Inv()
			}
			for range max(power, -power) {
				product = product.Mul(factor)
			}
		}
		sum = sum.Add(product)
	}
	return sum
}

// span has b's values at all legal sizes.
func (b Bound) span() exact.Interval { return b.over(func(s *size) exact.Interval { return s.within }) }

// atMost reports whether x <= y is shown for all legal sizes.
func (a *Analysis) atMost(x, y Bound) bool {
	if x.number.IsInf() || y.number.IsInf() {
		return x.number.Cmp(y.number) <= 0
	}
	gap := y.plus(x.negated())
	if gap.span().Lo.Sign() >= 0 {
		return true
	} else if gap.isNumber() || a.Shows == nil || gap.over(func(s *size) exact.Interval { return exact.Point(s.present) }).Lo.Sign() < 0 {
		return false
	}
	claim := notNegative(gap)
	if claim == nil {
		return false
	}
	if _, asked := a.shown[claim.String()]; !asked {
		a.shown[claim.String()] = a.Shows(claim)
	}
	return a.shown[claim.String()]
}

// notNegative states b >= 0 over the integers, or gives nil if its factors are too large for that.
func notNegative(b Bound) syntax.Expr {
	common, divisors := b.number, map[*size]int{}
	for _, m := range b.terms {
		common = exact.Gcd(common, m.factor)
		for s, power := range m.powers {
			divisors[s] = max(divisors[s], -power)
		}
	}
	b = b.times(Bound{terms: []monomial{newMonomial(common.Inv(), divisors)}})
	var sum []syntax.Expr
	for _, m := range append(b.terms, monomial{factor: b.number}) {
		factor, fits := m.factor.Int64()
		if !fits {
			return nil
		}
		product := []syntax.Expr{syntax.Int(factor)}
		for _, s := range m.sizes() {
			product = append(product, slices.Repeat([]syntax.Expr{s.expr}, m.powers[s])...)
		}
		sum = append(sum, syntax.Join(syntax.Mul, product, nil))
	}
	return syntax.Bin(syntax.Join(syntax.Add, sum, nil), syntax.Ge, syntax.Int(0))
}

// above gives a bound that is at least both.
func (a *Analysis) above(x, y Bound) Bound {
	if a.atMost(x, y) {
		return y
	} else if a.atMost(y, x) {
		return x
	}
	return number(exact.Max(x.span().Hi, y.span().Hi))
}

func (a *Analysis) below(x, y Bound) Bound { return a.above(x.negated(), y.negated()).negated() }

// tighter chooses between two upper bounds that both hold.
func (a *Analysis) tighter(x, y Bound) Bound {
	if x.isNumber() {
		x, y = y, x
	}
	if a.atMost(x, y) {
		return x
	}
	return y
}
