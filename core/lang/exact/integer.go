package exact

import (
	"math"
	"math/big"
)

// Min is the lesser of x and y.
func Min(x, y Num) Num {
	if x.Cmp(y) <= 0 {
		return x
	}
	return y
}

// Max is the greater of x and y.
func Max(x, y Num) Num { return Min(x.Neg(), y.Neg()).Neg() }

// Div is x / y, for a y other than 0.
func (x Num) Div(y Num) Num { return x.Mul(y.Inv()) }

// IsInt reports whether x is an integer.
func (x Num) IsInt() bool {
	return x.wide == nil && x.exp >= 0 || x.wide != nil && !x.IsInf() && x.wide.IsInt()
}

// Int64 gives x, if it is an integer that fits.
func (x Num) Int64() (int64, bool) {
	if x.wide == nil && x.exp >= 0 && length(x.odd)+x.exp < 64 {
		return x.odd << x.exp, true
	} else if x.wide != nil && x.IsInt() && x.wide.Num().IsInt64() {
		return x.wide.Num().Int64(), true
	}
	return 0, false
}

// Floor rounds down. It leaves an infinity as it is.
func (x Num) Floor() Num {
	switch {
	case x.IsInt() || x.IsInf():
		return x
	case x.wide == nil:
		return Int(x.odd >> min(-x.exp, 63))
	}
	return FromRat(new(big.Rat).SetInt(new(big.Int).Div(x.wide.Num(), x.wide.Denom())))
}

// Ceil rounds up.
func (x Num) Ceil() Num { return x.Neg().Floor().Neg() }

// Gcd is the greatest number of which both are whole multiples. It is 0 only if both are.
func Gcd(x, y Num) Num {
	switch {
	case x == y || y == Num{}:
		return x.Abs()
	case x == Num{}:
		return y.Abs()
	case x.wide == nil && y.wide == nil:
		a, b := max(x.odd, -x.odd), max(y.odd, -y.odd)
		for b != 0 {
			a, b = b, a%b
		}
		return Num{odd: a, exp: min(x.exp, y.exp)}
	}
	a, b := x.Rat(), y.Rat()
	common := new(big.Int).GCD(nil, nil, new(big.Int).Mul(a.Num(), b.Denom()), new(big.Int).Mul(b.Num(), a.Denom()))
	return FromRat(new(big.Rat).SetFrac(common, new(big.Int).Mul(a.Denom(), b.Denom())))
}

// Float is the nearest float64.
func (x Num) Float() float64 {
	switch {
	case x.IsInf():
		return math.Inf(x.Sign())
	case x.wide == nil:
		return math.Ldexp(float64(x.odd), x.exp)
	}
	f, _ := x.wide.Float64()
	return f
}

// FromFloat is a float64 that is a number.
func FromFloat(f float64) Num {
	if math.IsInf(f, 0) {
		return Inf.Mul(FromFloat(math.Copysign(1, f)))
	}
	fraction, exp := math.Frexp(f)
	return Dyadic(int64(math.Ldexp(fraction, 53)), exp-53)
}
