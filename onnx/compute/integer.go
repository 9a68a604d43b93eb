package compute

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// A linear is a constant plus multiples of counters. It is kept small enough that it cannot
// overflow, since no counter exceeds MaxSteps.
type linear struct {
	constant int64
	terms    []multiple
}

type multiple struct {
	slot  int
	times int64
}

const maxConstant, maxTimes, maxTerms = 1 << 36, 1 << 24, 16

func (l *linear) isSmall() bool {
	return -maxConstant <= l.constant && l.constant <= maxConstant && len(l.terms) <= maxTerms &&
		!slices.ContainsFunc(l.terms, func(m multiple) bool { return m.times < -maxTimes || m.times > maxTimes })
}

// plus is l + times * other, for a times of at most maxTimes.
func (l *linear) plus(times int64, other *linear) *linear {
	sum := &linear{l.constant + times*other.constant, slices.Clone(l.terms)}
	for _, m := range other.terms {
		sum.terms = append(sum.terms, multiple{m.slot, times * m.times})
	}
	return sum
}

func (l *linear) at(f *frame) int64 {
	n := l.constant
	for _, m := range l.terms {
		n += m.times * f.integers[m.slot]
	}
	return n
}

func (l *linear) value() value { return value{integer: l.at, linear: l} }

func integerConstant(n int64) value { return (&linear{constant: n}).value() }

func (v value) constant() (int64, bool) {
	if v.linear == nil || len(v.linear.terms) > 0 {
		return 0, false
	}
	return v.linear.constant, true
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// combined gives the linear form of x op y, or nil.
func combined(op syntax.Op, x, y value) *linear {
	if x.linear == nil || y.linear == nil || !x.linear.isSmall() || !y.linear.isSmall() {
		return nil
	}
	switch op {
	case syntax.Add:
		return x.linear.plus(1, y.linear)
	case syntax.Sub:
		return x.linear.plus(-1, y.linear)
	case syntax.Mul:
		if _, isConstant := x.constant(); !isConstant {
			x, y = y, x
		}
		if k, isConstant := x.constant(); isConstant && -maxTimes <= k && k <= maxTimes {
			return new(linear).plus(k, y.linear)
		}
	}
	return nil
}

func (c compiler) integerArithmetic(op syntax.Op, x, y value, e syntax.Expr) value {
	if l := combined(op, x, y); l != nil && l.isSmall() {
		return l.value()
	}
	return c.onIntegers(x, y, e, func(a, b int64) (int64, error) { return hex.Arith(op, a, b) })
}

func (c compiler) integerBuiltin(e *syntax.Call, args []value) value {
	if len(args) == 1 {
		args = append(args, integerConstant(0))
	}
	return c.onIntegers(args[0], args[1], e, func(a, b int64) (int64, error) { return hex.IntBuiltin(e.Fn, a, b) })
}

func (c compiler) onIntegers(x, y value, e syntax.Expr, apply func(a, b int64) (int64, error)) value {
	if a, ok := x.constant(); ok {
		if b, ok := y.constant(); ok {
			if n, err := apply(a, b); err == nil {
				return integerConstant(n)
			}
		}
	}
	left, right := x.integer, y.integer
	return value{integer: func(f *frame) int64 {
		n, err := apply(left(f), right(f))
		if err != nil {
			panic(c.fault(f, e, "%v", err))
		}
		return n
	}}
}

func (c compiler) unary(e *syntax.Unary) value {
	x := c.expr(e.X)
	switch integer, number := x.integer, x.real; {
	case e.Op == syntax.Not:
		return value{integer: func(f *frame) int64 { return 1 - integer(f) }}
	case integer != nil:
		return c.integerArithmetic(syntax.Sub, integerConstant(0), x, e)
	default:
		return value{real: func(f *frame) float64 { return -number(f) }, whole: x.whole}
	}
}

func (c compiler) binary(e *syntax.Binary) value {
	x, y := c.expr(e.X), c.expr(e.Y)
	switch {
	case e.Op == syntax.And:
		return choice(x.integer, y, integerConstant(0))
	case e.Op == syntax.Or:
		return choice(x.integer, integerConstant(1), y)
	case e.Op == syntax.Implies:
		return choice(x.integer, y, integerConstant(1))
	case e.Op.Compares() && x.integer != nil:
		return value{integer: comparison(e.Op, x.integer, y.integer)}
	case e.Op.Compares():
		return value{integer: comparison(e.Op, x.real, y.real)}
	case x.integer != nil:
		return c.integerArithmetic(e.Op, x, y, e)
	}
	return c.realArithmetic(e.Op, x, y, e)
}

func comparison[T int64 | float64](op syntax.Op, x, y func(*frame) T) func(*frame) int64 {
	ifLess, ifEqual, ifGreater := truth(hex.Holds(op, -1)), truth(hex.Holds(op, 0)), truth(hex.Holds(op, 1))
	return func(f *frame) int64 {
		if a, b := x(f), y(f); a < b {
			return ifLess
		} else if a == b {
			return ifEqual
		}
		return ifGreater
	}
}
