package picture

import (
	"math"
	"math/bits"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An interval has the integers from low to high, both included. Truth values are 0 and 1.
type interval struct{ low, high int64 }

var (
	anything = interval{math.MinInt64, math.MaxInt64}
	no, yes  = point(0), point(1)
)

func point(n int64) interval { return interval{n, n} }

func (x interval) isPoint() bool { return x.low == x.high }

func (x interval) spread() uint64 { return uint64(x.high - x.low) }

func (x interval) meets(y interval) bool { return x.low <= y.high && y.low <= x.high }

func (x interval) hull(y interval) interval { return interval{min(x.low, y.low), max(x.high, y.high)} }

// A box has an interval for each counter of a clause.
type box []interval

// An estimate bounds an expression over a box. At a single point it is exact, unless the expression
// has no value there.
type estimate func(box) interval

// A scope compiles the index expressions of one clause, whose defs have been expanded.
type scope struct {
	model    *hex.Model
	sizes    hex.Sizes
	counters []string
}

func (s scope) compile(e syntax.Expr) estimate {
	if !syntax.Mentions(e, s.counters...) {
		value := s.exactly(e, s.sizes)
		return func(box) interval { return value }
	}
	switch e := e.(type) {
	case *syntax.Name:
		slot := slices.Index(s.counters, e.Name)
		return func(b box) interval { return b[slot] }
	case *syntax.Unary:
		if e.Op == syntax.Not {
			return s.compile(syntax.Bin(e.X, syntax.Eq, syntax.Int(0)))
		}
		return s.compile(syntax.Bin(syntax.Int(0), syntax.Sub, e.X))
	case *syntax.Binary:
		return s.binary(e)
	case *syntax.Ite:
		return choice(s.compile(e.Cond), s.compile(e.Then), s.compile(e.Else))
	case *syntax.Let:
		inner := s
		inner.counters = slices.Concat([]string{e.Name}, s.counters)
		value, body := s.compile(e.Value), inner.compile(e.Body)
		return func(b box) interval { return body(slices.Concat(box{value(b)}, b)) }
	case *syntax.Call:
		return s.builtin(e)
	}
	return func(box) interval { return anything }
}

func (s scope) exactly(e syntax.Expr, env hex.Sizes) interval {
	if n, err := s.model.Eval(e, env); err == nil {
		return point(n)
	}
	return anything
}

func choice(cond, then, otherwise estimate) estimate {
	return func(b box) interval {
		switch cond(b) {
		case yes:
			return then(b)
		case no:
			return otherwise(b)
		}
		return then(b).hull(otherwise(b))
	}
}

func (s scope) binary(e *syntax.Binary) estimate {
	x, y, op := s.compile(e.X), s.compile(e.Y), e.Op
	always := func(value interval) estimate { return func(box) interval { return value } }
	switch {
	case op == syntax.And:
		return choice(x, y, always(no))
	case op == syntax.Or:
		return choice(x, always(yes), y)
	case op == syntax.Implies:
		return choice(x, y, always(yes))
	case op.Compares():
		return func(b box) interval { return compare(op, x(b), y(b)) }
	}
	return func(b box) interval { return arith(op, x(b), y(b)) }
}

func (s scope) builtin(e *syntax.Call) estimate {
	first, last := s.compile(e.Args[0]), estimate(nil)
	if len(e.Args) > 1 {
		last = s.compile(e.Args[len(e.Args)-1])
	}
	return func(b box) interval {
		x := first(b)
		y := x
		if last != nil {
			y = last(b)
		}
		switch {
		case e.Fn == "min":
			return interval{min(x.low, y.low), min(x.high, y.high)}
		case e.Fn == "max":
			return interval{max(x.low, y.low), max(x.high, y.high)}
		case x.isPoint() && y.isPoint():
			if n, err := hex.IntBuiltin(e.Fn, x.low, y.low); err == nil {
				return point(n)
			}
		case x.low >= 0 && y.low >= 0:
			return ofNaturals(e.Fn, x, y)
		}
		return anything
	}
}

// ofNaturals bounds the other built-ins tightly enough to find the cells of a swizzled layout.
func ofNaturals(fn string, x, y interval) interval {
	if fn == "abs" {
		return x
	}
	if fn == "bitlen" {
		return interval{int64(bits.Len64(uint64(x.low))), int64(bits.Len64(uint64(x.high)))}
	}
	varying := int64(1)<<bits.Len64(uint64(x.low^x.high|(y.low^y.high))) - 1
	fixed, _ := hex.IntBuiltin(fn, x.low, y.low) // bitwise ones cannot fail
	return interval{fixed &^ varying, fixed | varying}
}

func compare(op syntax.Op, x, y interval) interval {
	result := interval{1, 0}
	for sign, possible := range [...]bool{x.low < y.high, x.meets(y), x.high > y.low} {
		if possible && hex.Holds(op, sign-1) {
			result.high = 1
		} else if possible {
			result.low = 0
		}
	}
	return result
}

// arith takes the ends of its operands, since all operators but % are monotone in each.
func arith(op syntax.Op, x, y interval) interval {
	if op == syntax.Mod && y.low > 0 && (!y.isPoint() || !arith(syntax.Div, x, y).isPoint()) {
		return interval{0, y.high - 1}
	}
	corners := [][2]int64{{x.low, y.low}, {x.high, y.high}, {x.low, y.high}, {x.high, y.low}}
	if x.isPoint() && y.isPoint() {
		corners = corners[:1]
	} else if x.isPoint() || y.isPoint() || op == syntax.Add {
		corners = corners[:2]
	}
	result := interval{anything.high, anything.low}
	for _, corner := range corners {
		n, err := hex.Arith(op, corner[0], corner[1])
		if err != nil {
			return anything
		}
		result = result.hull(point(n))
	}
	return result
}
