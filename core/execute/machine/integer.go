package machine

import (
	"cmp"
	"errors"
	"math/bits"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// small reports whether two integers are so small that adding or multiplying them cannot overflow.
func small(a, b int64) bool { return uint64(a|b) < 1<<31 }

// arithmeticKind says whose fault an error of hex.Arith is. Hex's integers have no bound; only the machine's do.
func arithmeticKind(err error, inIdeal bool) Kind {
	switch {
	case errors.Is(err, hex.ErrOverflow):
		return Limit
	case inIdeal:
		return Undefined
	}
	return Arithmetic
}

// integers compiles x op y. The common cases skip hex.Arith, which defines them all.
func (c compiler) integers(e syntax.Expr, op syntax.Op, x, y compiled) compiled {
	if x.form == constant && y.form == constant {
		if n, err := hex.Arith(op, x.value, y.value); err == nil && !IsData(n) {
			return literal(hex.Int, n)
		}
	}
	m, s, left, right, inIdeal := c.Machine, c.site(e.Span()), x.eval, y.eval, c.inIdeal
	general := func(f *frame, a, b int64) Value {
		fault := func(err error) *Fault {
			return s.fault(f, arithmeticKind(err, inIdeal), "cannot compute %s, which is %s %s %s: %v", Quote(e), shown(a), op, shown(b), err)
		}
		if IsData(a) || IsData(b) {
			return m.arithmetic(op, a, b, fault)
		}
		n, err := hex.Arith(op, a, b)
		if err != nil || IsData(n) {
			panic(fault(cmp.Or(err, hex.ErrOverflow)))
		}
		return n
	}
	powerOfTwo := y.form == constant && y.value > 0 && y.value&(y.value-1) == 0
	switch {
	case op == syntax.Div && powerOfTwo:
		shift := bits.TrailingZeros64(uint64(y.value))
		return scalar(hex.Int, func(f *frame) Value {
			a := left(f)
			if IsData(a) {
				return general(f, a, y.value)
			}
			return a >> shift
		})
	case op == syntax.Mod && powerOfTwo:
		return c.wrapped(hex.Int, x, bits.TrailingZeros64(uint64(y.value)))
	case op == syntax.Add:
		return scalar(hex.Int, func(f *frame) Value {
			a, b := left(f), right(f)
			if small(a, b) {
				return a + b
			}
			return general(f, a, b)
		})
	case op == syntax.Mul:
		return scalar(hex.Int, func(f *frame) Value {
			a, b := left(f), right(f)
			if small(a, b) {
				return a * b
			}
			return general(f, a, b)
		})
	}
	return scalar(hex.Int, func(f *frame) Value { return general(f, left(f), right(f)) })
}

func (c compiler) compareIntegers(op syntax.Op, x, y compiled) compiled {
	m := c.Machine
	left, right := x.eval, y.eval
	below, equal, above := truth(hex.Holds(op, -1)), truth(hex.Holds(op, 0)), truth(hex.Holds(op, 1))
	holds := func(f *frame) Value {
		switch a, b := left(f), right(f); {
		case IsData(a) || IsData(b):
			return m.ordered(op, m.Real(a), m.Real(b))
		case a < b:
			return below
		case a == b:
			return equal
		}
		return above
	}
	if x.form == constant && y.form == constant {
		return literal(hex.Bool, holds(nil))
	}
	return scalar(hex.Bool, holds)
}

func (c compiler) integerBuiltin(e *syntax.Call, x, y compiled) compiled {
	s, left, right := c.site(e.At), x.eval, y.eval
	return scalar(hex.Int, func(f *frame) Value {
		a, b := left(f), right(f)
		if IsData(a) || IsData(b) {
			return c.builtin(e.Fn, a, b)
		}
		n, err := hex.IntBuiltin(e.Fn, a, b)
		if err != nil || IsData(n) {
			panic(s.fault(f, Limit, "cannot compute %s: %v", Quote(e), cmp.Or(err, hex.ErrOverflow)))
		}
		return n
	})
}

// wrapped cuts an integer to a width.
func (c compiler) wrapped(t hex.Type, x compiled, width int) compiled {
	m, value, mask := c.Machine, x.eval, int64(1)<<width-1
	return scalar(t, func(f *frame) Value {
		n := value(f)
		if IsData(n) {
			return m.lowBits(n, width)
		}
		return n & mask
	})
}
