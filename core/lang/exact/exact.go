// Package exact has rational numbers that cost no allocation while they are small and dyadic, as
// nearly all that hardware computes with are.
package exact

import (
	"math/big"
	"math/bits"
	"strings"
)

// A Num is a rational number or an infinity. The zero Num is 0.
type Num struct {
	// The number is odd * 2^exp. Only if it has no such form is it in wide.
	odd  int64
	exp  int
	wide *big.Rat
}

// One is 1.
var One = Num{odd: 1}

// Inf is above every number. In arithmetic it absorbs all but a factor 0, as the end of an interval
// does; callers rule out what has no value, such as Inf - Inf.
var Inf, negativeInf = Num{wide: big.NewRat(1, 1)}, Num{wide: big.NewRat(-1, 1)}

// IsInf reports whether x is Inf or its negation.
func (x Num) IsInf() bool { return x.wide == Inf.wide || x.wide == negativeInf.wide }

const oddBits = 61

// Int is an integer as a Num.
func Int(n int64) Num { return Dyadic(n, 0) }

// Dyadic is n * 2^exp.
func Dyadic(n int64, exp int) Num {
	if n == 0 {
		return Num{}
	}
	zeros := bits.TrailingZeros64(uint64(n))
	x := Num{odd: n >> zeros, exp: exp + zeros}
	if length(x.odd) > oddBits {
		return Num{wide: x.Rat()}
	}
	return x
}

func length(n int64) int { return bits.Len64(uint64(max(n, -n))) }

// FromRat is r as a Num. The caller must not change r afterwards.
func FromRat(r *big.Rat) Num {
	above, below := r.Num().TrailingZeroBits(), r.Denom().TrailingZeroBits()
	if r.Denom().BitLen() != int(below)+1 || r.Num().BitLen()-int(above) > oddBits {
		return Num{wide: r}
	}
	return Dyadic(new(big.Int).Rsh(r.Num(), above).Int64(), int(above)-int(below))
}

// Rat is a finite x as a big.Rat, which the caller must not change.
func (x Num) Rat() *big.Rat {
	if x.wide != nil {
		return x.wide
	}
	n, d := big.NewInt(x.odd), big.NewInt(1)
	return new(big.Rat).SetFrac(n.Lsh(n, uint(max(x.exp, 0))), d.Lsh(d, uint(max(-x.exp, 0))))
}

// Parts gives x as odd * 2^exp, if it is small and dyadic.
func (x Num) Parts() (odd int64, exp int, ok bool) { return x.odd, x.exp, x.wide == nil }

// Bits measures the room that x would take as a fraction.
func (x Num) Bits() int {
	if x.wide != nil {
		return x.wide.Num().BitLen() + x.wide.Denom().BitLen()
	}
	return length(x.odd) + max(x.exp, -x.exp)
}

// Sign is -1, 0 or 1.
func (x Num) Sign() int {
	if x.wide != nil {
		return x.wide.Sign()
	}
	return int(min(max(x.odd, -1), 1))
}

// Neg is -x.
func (x Num) Neg() Num {
	switch {
	case x == Inf:
		return negativeInf
	case x == negativeInf:
		return Inf
	case x.wide != nil:
		return Num{wide: new(big.Rat).Neg(x.wide)}
	}
	return Num{odd: -x.odd, exp: x.exp}
}

// Abs is the magnitude of x.
func (x Num) Abs() Num {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// Add is x + y.
func (x Num) Add(y Num) Num {
	switch {
	case x == Num{}:
		return y
	case y == Num{}:
		return x
	case x.exp < y.exp:
		x, y = y, x
	}
	if gap := x.exp - y.exp; x.wide == nil && y.wide == nil && length(x.odd)+gap <= oddBits {
		return Dyadic(x.odd<<gap+y.odd, y.exp)
	}
	if x.IsInf() {
		return x
	} else if y.IsInf() {
		return y
	}
	return FromRat(new(big.Rat).Add(x.Rat(), y.Rat()))
}

// Sub is x - y.
func (x Num) Sub(y Num) Num { return x.Add(y.Neg()) }

// Mul is x * y.
func (x Num) Mul(y Num) Num {
	switch {
	case x == Num{} || y == Num{}:
		return Num{}
	case x.wide == nil && y.wide == nil && length(x.odd)+length(y.odd) <= oddBits:
		return Num{odd: x.odd * y.odd, exp: x.exp + y.exp}
	case (x.IsInf() || y.IsInf()) && x.Sign() == y.Sign():
		return Inf
	case x.IsInf() || y.IsInf():
		return negativeInf
	}
	return FromRat(new(big.Rat).Mul(x.Rat(), y.Rat()))
}

// Inv is 1 / x, for an x other than 0.
func (x Num) Inv() Num {
	if x.odd == 1 || x.odd == -1 {
		return Num{odd: x.odd, exp: -x.exp}
	} else if x.IsInf() {
		return Num{}
	}
	return FromRat(new(big.Rat).Inv(x.Rat()))
}

// Cmp is the sign of x - y.
func (x Num) Cmp(y Num) int {
	if x == y {
		return 0
	}
	return x.Sub(y).Sign()
}

// String gives a short decimal where there is one, and otherwise a fraction.
func (x Num) String() string {
	if x.IsInf() {
		return map[Num]string{Inf: "inf", negativeInf: "-inf"}[x]
	}
	r := x.Rat()
	if digits, finite := r.FloatPrec(); finite && digits <= 4 {
		return r.FloatString(digits)
	}
	return strings.TrimSuffix(r.String(), "/1")
}
