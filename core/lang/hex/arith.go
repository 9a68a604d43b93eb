package hex

import (
	"errors"
	"math"
	"math/bits"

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
