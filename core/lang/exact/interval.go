package exact

import (
	"math"
	"math/big"
)

// An Interval has the numbers from Lo to Hi. Each operation gives one that has all its results.
type Interval struct{ Lo, Hi Num }

// Everything has all numbers.
var Everything = Interval{negativeInf, Inf}

// Point has one number.
func Point(x Num) Interval { return Interval{x, x} }

// IsPoint reports whether i has one number.
func (i Interval) IsPoint() bool { return i.Lo.Cmp(i.Hi) == 0 }

// Has reports whether x lies in i.
func (i Interval) Has(x Num) bool { return i.Lo.Cmp(x) <= 0 && x.Cmp(i.Hi) <= 0 }

// Within reports whether all of i lies in j.
func (i Interval) Within(j Interval) bool { return j.Has(i.Lo) && j.Has(i.Hi) }

// Hull has both.
func (i Interval) Hull(j Interval) Interval { return Interval{Min(i.Lo, j.Lo), Max(i.Hi, j.Hi)} }

// Meet has what both have. If that is nothing, its Lo is above its Hi.
func (i Interval) Meet(j Interval) Interval { return Interval{Max(i.Lo, j.Lo), Min(i.Hi, j.Hi)} }

// OnGrid narrows i to the multiples of a step, unless that is 0.
func (i Interval) OnGrid(step Num) Interval {
	if step.Sign() == 0 {
		return i
	}
	return Interval{i.Lo.Div(step).Ceil().Mul(step), i.Hi.Div(step).Floor().Mul(step)}
}

// Magnitude is the greatest in i.
func (i Interval) Magnitude() Num { return Max(i.Lo.Neg(), i.Hi) }

// Add has the sums.
func (i Interval) Add(j Interval) Interval {
	if i.Lo == Inf && j.Lo == negativeInf || i.Hi == negativeInf && j.Hi == Inf || j.Lo == Inf && i.Lo == negativeInf || j.Hi == negativeInf && i.Hi == Inf {
		return Everything
	}
	return Interval{i.Lo.Add(j.Lo), i.Hi.Add(j.Hi)}
}

// Times has the multiples by a number.
func (i Interval) Times(k Num) Interval {
	if k.Sign() < 0 {
		return Interval{i.Hi.Mul(k), i.Lo.Mul(k)}
	}
	return Interval{i.Lo.Mul(k), i.Hi.Mul(k)}
}

// Mul has the products.
func (i Interval) Mul(j Interval) Interval { return i.Times(j.Lo).Hull(i.Times(j.Hi)) }

// Square has the squares.
func (i Interval) Square() Interval { return i.Mul(i).Meet(Interval{Num{}, Inf}) }

// Inv has the reciprocals, or everything if i has 0.
func (i Interval) Inv() Interval {
	if i.Has(Num{}) {
		return Everything
	}
	return Interval{i.Hi.Inv(), i.Lo.Inv()}
}

// Floor has the numbers rounded down.
func (i Interval) Floor() Interval { return Interval{i.Lo.Floor(), i.Hi.Floor()} }

// A Curve is a rising function whose values are seldom rational.
type Curve struct {
	Name string
	// Domain is where it has a value, and Image has those values.
	Domain, Image Interval
	// steepest bounds its derivative everywhere.
	steepest Num
	float    func(float64) float64
	exactly  func(Num) (Num, bool)
}

func knownAt(x, y Num) func(Num) (Num, bool) {
	return func(at Num) (Num, bool) { return y, at.Cmp(x) == 0 }
}

var fromZero, aboutZero = Interval{Num{}, Inf}, Interval{One.Neg(), One}

// The curves.
var (
	Exp  = &Curve{"exp", Everything, fromZero, Inf, math.Exp, knownAt(Num{}, One)}
	Log  = &Curve{"log", fromZero, Everything, Inf, math.Log, knownAt(One, Num{})}
	Tanh = &Curve{"tanh", Everything, aboutZero, One, math.Tanh, knownAt(Num{}, Num{})}
	Erf  = &Curve{"erf", Everything, aboutZero, Dyadic(37, -5), math.Erf, knownAt(Num{}, Num{})}
	Sqrt = &Curve{"sqrt", fromZero, fromZero, Inf, math.Sqrt, func(x Num) (Num, bool) {
		root := FromRat(new(big.Rat).SetFrac(new(big.Int).Sqrt(x.Rat().Num()), new(big.Int).Sqrt(x.Rat().Denom())))
		return root, root.Mul(root).Cmp(x) == 0
	}}
)

// Of has the curve's values on i, or everything if i leaves its domain.
func (c *Curve) Of(i Interval) Interval {
	if !i.Within(c.Domain) {
		return Everything
	}
	return Interval{c.bound(i.Lo, -1), c.bound(i.Hi, 1)}.Meet(c.Image)
}

// bound is a number on one side of the curve's value. It trusts Go's math to 2^-40 of the result.
func (c *Curve) bound(x Num, side int) Num {
	switch {
	case x == Inf:
		return c.Image.Hi
	case x.Cmp(c.Domain.Lo) == 0:
		return c.Image.Lo
	}
	if y, ok := c.exactly(x); ok {
		return y
	}
	y := c.float(max(math.Nextafter(x.Float(), math.Inf(side)), c.Domain.Lo.Float()))
	y = max(-math.MaxFloat64, min(y, math.MaxFloat64))
	return FromFloat(y + float64(side)*(math.Abs(y)*0x1p-40+0x1p-1000))
}

// Slope bounds the curve's derivative on i.
func (c *Curve) Slope(i Interval) Num {
	switch {
	case c == Exp:
		return c.Of(i).Hi
	case c == Log && i.Lo.Sign() > 0:
		return i.Lo.Inv()
	case c == Sqrt && i.Lo.Sign() > 0 && c.Of(i).Lo.Sign() > 0:
		return c.Of(i).Lo.Mul(Int(2)).Inv()
	}
	return c.steepest
}
