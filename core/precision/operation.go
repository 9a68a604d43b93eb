package precision

import (
	"math"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Add is the range of a sum.
func (a *Analysis) Add(x, y Range) Range {
	r := Range{Lo: x.Lo.plus(y.Lo), Hi: x.Hi.plus(y.Hi), Grid: commonGrid(x, y), Error: x.Error.Add(y.Error), Doubts: x.Doubts, term: exact.Max(x.term, y.term)}
	if x.Lo.number.IsInf() || x.Hi.number.IsInf() || y.Lo.number.IsInf() || y.Hi.number.IsInf() {
		sum := x.Span().Add(y.Span())
		r.Lo, r.Hi = number(sum.Lo), number(sum.Hi)
	}
	for _, pair := range [][2]Range{{x, y}, {y, x}} {
		for _, c := range pair[0].carried {
			if other := pair[1]; other.carry(c.owner) == nil {
				other.carried = nil
				r.carried = append(r.carried, carry{c.owner, a.Add(c.rest, other)})
			}
		}
	}
	return r.Doubted(y.Doubts...)
}

// Neg is the range of a negation.
func (r Range) Neg() Range {
	r.Lo, r.Hi, r.size, r.carried = r.Hi.negated(), r.Lo.negated(), nil, nil
	return r
}

// Mul is the range of a product.
func (a *Analysis) Mul(x, y Range) Range {
	if y.Plain() && y.Span().IsPoint() && y.Span().Lo == exact.One {
		return x
	}
	r := Between(x.Span().Mul(y.Span()), x.Grid.Mul(y.Grid))
	if !slices.ContainsFunc([]Bound{x.Lo, x.Hi, y.Lo, y.Hi}, func(b Bound) bool { return b.number.IsInf() }) {
		r.Lo, r.Hi = x.Lo.times(y.Lo), x.Lo.times(y.Lo)
		for _, corner := range []Bound{x.Hi.times(y.Hi), x.Lo.times(y.Hi), x.Hi.times(y.Lo)} {
			r.Lo, r.Hi = a.below(r.Lo, corner), a.above(r.Hi, corner)
		}
	}
	r.Error = shortened(x.Span().Magnitude().Add(x.Error).Mul(y.Error).Add(y.Span().Magnitude().Mul(x.Error)))
	return r.Doubted(x.Doubts...).Doubted(y.Doubts...).short()
}

// maxBits keeps numbers short: past it they are rounded outward.
const maxBits = 256

// shortened is at least x.
func shortened(x exact.Num) exact.Num {
	if x.Bits() <= maxBits {
		return x
	}
	return exact.FromFloat(math.Nextafter(x.Float(), math.Inf(1)))
}

func (r Range) short() Range {
	r.Lo.number, r.Hi.number, r.term = shortened(r.Lo.number.Neg()).Neg(), shortened(r.Hi.number), shortened(r.term)
	if r.Lo.number.IsInf() || r.Hi.number.IsInf() {
		r.Lo, r.Hi = number(r.Span().Lo), number(r.Span().Hi)
	}
	if r.Grid.Bits() > 4*maxBits {
		r.Grid = exact.Num{}
	}
	return r
}

// widened has the value, and the ideal one too.
func (r Range) widened() exact.Interval {
	return r.Span().Add(exact.Interval{Lo: r.Error.Neg(), Hi: r.Error})
}

// Inverse is the range of 1 / x.
func (a *Analysis) Inverse(x Range) Range {
	r := Between(x.Span().Inv(), exact.Num{}).Doubted(x.Doubts...)
	switch {
	case x.Span().IsPoint() && x.Span().Lo.Sign() != 0:
		r.Grid = r.Span().Magnitude()
	case x.size != nil && a.atMost(number(exact.One), x.Lo):
		if s := a.sizeOf(x.size, x.Span().Meet(exact.Interval{Lo: exact.One, Hi: exact.Inf})); s != nil {
			r.Lo = Bound{terms: []monomial{newMonomial(exact.One, map[*size]int{s: -1})}}
			r.Hi = r.Lo
		}
	}
	if x.Error.Sign() != 0 {
		r.Error = shortened(x.widened().Inv().Square().Hi.Mul(x.Error))
	}
	return r
}

// Max is the range of a maximum.
func (a *Analysis) Max(x, y Range) Range {
	r := a.Hull(x, y)
	r.Lo, r.carried = a.tighter(x.Lo.negated(), y.Lo.negated()).negated(), nil
	r.term = r.Span().Magnitude()
	return r
}

// Min is the range of a minimum.
func (a *Analysis) Min(x, y Range) Range { return a.Max(x.Neg(), y.Neg()).Neg() }

// Floor is the range of a value rounded down.
func (a *Analysis) Floor(x Range) Range {
	r := Between(x.Span().Floor(), exact.One).Doubted(x.Doubts...)
	if r.Error = x.Error.Ceil(); x.on(exact.One) {
		r.Lo, r.Hi, r.Grid = x.Lo, x.Hi, x.Grid
	}
	if !x.Lo.isNumber() && !x.on(exact.One) {
		r.Lo = x.Lo.plus(number(exact.One.Neg()))
	}
	if !x.Hi.isNumber() {
		r.Hi = x.Hi
	}
	return r
}

// Mod is the range of a remainder, for a positive divisor.
func (a *Analysis) Mod(x, y Range) Range {
	if x.Plain() && y.Plain() && a.atMost(Bound{}, x.Lo) && a.Less(x, y).is(true) {
		return x
	}
	r := Between(exact.Interval{Hi: y.Span().Hi}, commonGrid(x, y))
	if r.Hi = y.Hi.plus(number(r.Grid.Neg())); x.Span().IsPoint() && y.Span().IsPoint() {
		if remainder, err := hex.RealArith(syntax.Mod, x.Span().Lo, y.Span().Lo); err == nil {
			r = Exactly(remainder)
		}
	}
	return r.From(x, y)
}

// Less is the range of x < y.
func (a *Analysis) Less(x, y Range) Range {
	r, gap := either, a.Add(y, x.Neg())
	// The solver is asked nothing strict, so a bound on sizes must be a little above 0.
	if gap.Span().Lo.Sign() > 0 || !gap.Lo.isNumber() && a.atMost(number(exact.Dyadic(1, -10)), gap.Lo) {
		r = truth(true)
	} else if a.atMost(gap.Hi, Bound{}) {
		r = truth(false)
	}
	if wide := gap.widened(); gap.Error.Sign() != 0 && wide.Lo.Sign() <= 0 && wide.Hi.Sign() > 0 {
		r.Error = exact.One
	}
	return r.Doubted(gap.Doubts...)
}

// Equal is the range of x == y.
func (a *Analysis) Equal(x, y Range) Range { return a.not(a.Max(a.Less(x, y), a.Less(y, x))) }

func (a *Analysis) not(x Range) Range { return a.Add(truth(true), x.Neg()) }

// Curve is the range of exp, log, sqrt, tanh or erf.
func (a *Analysis) Curve(c *exact.Curve, x Range) Range {
	r := Between(c.Of(x.Span()), exact.Num{}).Doubted(x.Doubts...)
	r.Error = shortened(c.Slope(x.widened()).Mul(x.Error))
	return r
}

// Wrap is the range of the value whose code is the low bits of an integer.
func (a *Analysis) Wrap(f *hex.Format, n Range) Range {
	if f.Step == exact.One && a.Fits(n, f) && n.Plain() {
		if zero, has := f.Code(exact.Num{}); has && zero == 0 {
			return n.inside(f)
		}
	}
	return Holding(f).From(n)
}
