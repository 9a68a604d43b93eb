package hex

import (
	"errors"
	"math"
	"math/bits"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// The ways in which integer arithmetic fails.
var (
	ErrOverflow = errors.New("integer overflow: the result needs more than 63 bits")
	ErrDivisor  = errors.New("the divisor is not positive")
	ErrShift    = errors.New("the shift is negative")
)

// Arith applies an arithmetic operator to Hex's integers, which never wrap.
func Arith(op syntax.Op, x, y int64) (int64, error) {
	switch op {
	case syntax.Add:
		if sum := x + y; (sum > x) == (y > 0) {
			return sum, nil
		}
	case syntax.Sub:
		if difference := x - y; (difference < x) == (y > 0) {
			return difference, nil
		}
	case syntax.Mul:
		if product := x * y; x == 0 || product/x == y && (x != -1 || y != math.MinInt64) {
			return product, nil
		}
	case syntax.Div, syntax.Mod:
		if y <= 0 {
			return 0, ErrDivisor
		}
		quotient, remainder := x/y, x%y
		if remainder < 0 {
			quotient, remainder = quotient-1, remainder+y
		}
		if op == syntax.Div {
			return quotient, nil
		}
		return remainder, nil
	case syntax.Shl, syntax.Shr:
		switch {
		case y < 0:
			return 0, ErrShift
		case op == syntax.Shr:
			return x >> y, nil
		case x<<y>>y == x:
			return x << y, nil
		}
	}
	return 0, ErrOverflow
}

// ErrNoValue is how arithmetic on infinities fails.
var ErrNoValue = errors.New("this has no value")

// RealArith applies an arithmetic operator to reals. The right side of %, << and >> is an integer.
func RealArith(op syntax.Op, x, y exact.Num) (exact.Num, error) {
	shift, _ := y.Int64()
	switch {
	case op == syntax.Sub:
		return RealArith(syntax.Add, x, y.Neg())
	case op == syntax.Add && (!x.IsInf() || x != y.Neg()):
		return x.Add(y), nil
	case op == syntax.Mul && (x.Sign() != 0 && y.Sign() != 0 || !x.IsInf() && !y.IsInf()):
		return x.Mul(y), nil
	case op == syntax.Div && y.Sign() == 0 || op == syntax.Mod && y.Sign() <= 0:
		return x, ErrDivisor
	case op == syntax.Div && (!x.IsInf() || !y.IsInf()):
		return x.Div(y), nil
	case op == syntax.Mod && !x.IsInf():
		return x.Sub(x.Div(y).Floor().Mul(y)), nil
	case op != syntax.Shl && op != syntax.Shr:
		return x, ErrNoValue
	case shift < 0:
		return x, ErrShift
	case shift > MaxExponent:
		return x, ErrOverflow
	case op == syntax.Shl:
		return x.Mul(exact.Dyadic(1, int(shift))), nil
	}
	return x.Mul(exact.Dyadic(1, -int(shift))).Floor(), nil
}

// Round is the nearest integer, and of two the even one.
func Round(x exact.Num) exact.Num {
	raised := x.Add(exact.Dyadic(1, -1))
	if raised.IsInt() {
		return raised.Mul(exact.Dyadic(1, -1)).Floor().Mul(exact.Int(2))
	}
	return raised.Floor()
}

// Holds applies a comparison, given the sign of its left side less its right.
func Holds(op syntax.Op, sign int) bool {
	switch op {
	case syntax.Eq:
		return sign == 0
	case syntax.Ne:
		return sign != 0
	case syntax.Lt:
		return sign < 0
	case syntax.Le:
		return sign <= 0
	case syntax.Gt:
		return sign > 0
	}
	return sign >= 0
}

// IntBuiltin applies min, max, abs, bitlen, bitand, bitor or bitxor. The unary ones ignore y.
func IntBuiltin(fn string, x, y int64) (int64, error) {
	switch fn {
	case "min":
		return min(x, y), nil
	case "max":
		return max(x, y), nil
	case "bitand":
		return x & y, nil
	case "bitor":
		return x | y, nil
	case "bitxor":
		return x ^ y, nil
	}
	if x == math.MinInt64 {
		return 0, ErrOverflow
	}
	if x = max(x, -x); fn == "bitlen" {
		return int64(bits.Len64(uint64(x))), nil
	}
	return x, nil
}
