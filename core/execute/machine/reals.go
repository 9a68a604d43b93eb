package machine

import (
	"math/bits"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// An Op is an operation on two reals, or for SameByte on two bytes.
type Op uint8

// The operations. Less, Equal and SameByte give a truth value. Those from Floor on ignore their second operand.
const (
	Add Op = iota
	Sub
	Mul
	Div
	Max
	Min
	Less
	Equal
	SameByte
	Mod    // by a positive number
	BitAnd // of integers
	Floor
	Pow2   // of an integer
	BitLen // of an integer
	Exp
	Log
	Sqrt
	Tanh
	Erf
)

// Curve gives the function that an operation from Exp on applies, and nil for any other.
func (op Op) Curve() *exact.Curve {
	if op < Exp {
		return nil
	}
	return [...]*exact.Curve{exact.Exp, exact.Log, exact.Sqrt, exact.Tanh, exact.Erf}[op-Exp]
}

var curveOps = map[string]Op{syntax.Exp: Exp, syntax.Log: Log, syntax.Sqrt: Sqrt, syntax.Tanh: Tanh, syntax.Erf: Erf}

// On does an operation before Exp on numbers; a truth value is 0 or 1. It panics with a *Fault if there is no result.
func (op Op) On(x, y exact.Num) exact.Num {
	switch finite := !x.IsInf() && !y.IsInf(); {
	case op == Add && finite:
		return x.Add(y)
	case op == Mul && finite:
		return x.Mul(y)
	case op == Max:
		return exact.Max(x, y)
	case op == Min:
		return exact.Min(x, y)
	case op == Less:
		return exact.Int(truth(x.Cmp(y) < 0))
	case op == Equal:
		return exact.Int(truth(x.Cmp(y) == 0))
	case op == Floor:
		return x.Floor()
	case op > Mod:
		return op.onIntegers(x, y)
	case op == Div && y.Sign() == 0:
		panic(Faultf(Undefined, syntax.Span{}, "a real is divided by zero"))
	}
	operator := [...]syntax.Op{Add: syntax.Add, Sub: syntax.Sub, Mul: syntax.Mul, Div: syntax.Div, Mod: syntax.Mod}[op]
	z, err := hex.RealArith(operator, x, y)
	if err != nil {
		panic(Faultf(Undefined, syntax.Span{}, "%v %s %v has no value", x, operator, y))
	}
	return z
}

func (op Op) onIntegers(x, y exact.Num) exact.Num {
	a, fits := x.Int64()
	b, fitsToo := y.Int64()
	switch {
	case op == BitAnd && fits && fitsToo:
		return exact.Int(a & b)
	case op == BitLen && fits:
		return exact.Int(int64(bits.Len64(uint64(max(a, -a)))))
	case op == Pow2 && fits && -hex.MaxExponent <= a && a <= hex.MaxExponent:
		return exact.Dyadic(1, int(a))
	}
	panic(Faultf(Limit, syntax.Span{}, "the integer %v is too large to compute with", x))
}

// OnIntervals has an operation's results on all numbers of two intervals.
func (op Op) OnIntervals(x, y exact.Interval) exact.Interval {
	if op < Exp && x.IsPoint() && y.IsPoint() {
		return exact.Point(op.On(x.Lo, y.Lo))
	}
	switch op {
	case Add:
		return x.Add(y)
	case Sub:
		return x.Add(y.Times(exact.One.Neg()))
	case Mul:
		return x.Mul(y)
	case Div:
		return x.Mul(y.Inv())
	case Max, Min, Floor:
		return exact.Interval{Lo: op.On(x.Lo, y.Lo), Hi: op.On(x.Hi, y.Hi)}
	case Less:
		return exact.Interval{Lo: op.On(x.Hi, y.Lo), Hi: op.On(x.Lo, y.Hi)}
	case Equal:
		common := x.Meet(y)
		return exact.Interval{Hi: exact.Int(truth(common.Lo.Cmp(common.Hi) <= 0))}
	case Mod:
		return exact.Interval{Hi: y.Hi}
	case BitAnd:
		if x.Lo.Sign() >= 0 && y.Lo.Sign() >= 0 {
			return exact.Interval{Hi: exact.Min(x.Hi, y.Hi)}
		}
	case BitLen:
		if _, fits := x.Magnitude().Int64(); fits {
			return exact.Interval{Hi: op.On(x.Magnitude(), exact.Num{})}
		}
	case Pow2:
		if x.Magnitude().Cmp(exact.Int(hex.MaxExponent)) <= 0 {
			return exact.Interval{Lo: op.On(x.Lo.Floor(), exact.Num{}), Hi: op.On(x.Hi.Ceil(), exact.Num{})}
		}
	default:
		return op.Curve().Of(x)
	}
	return exact.Everything
}

// A Reals gives data its ideal meaning. Its methods may panic with a *Fault.
type Reals interface {
	Const(exact.Num) Value
	Apply(op Op, x, y Value) Value
	// Select is x where an open condition holds, and else y; all reals, bytes or truth values.
	Select(cond, x, y Value) Value
	Byte(code int64) Value
	Split(numeric string, v Value, k int) Value
	// Join must not keep the slice.
	Join(numeric string, bytes []Value) Value
}

// A Coder is a Reals whose data can also be integers, addresses and codes.
type Coder interface {
	Reals
	// Known gives the number that a real is, if it is plainly one.
	Known(v Value) (exact.Num, bool)
	// ByteCode gives the bits of a byte if they are known, and else the real that they make.
	ByteCode(b Value) (codeOrReal int64, known bool)
	// Encode gives the code of a value, and Decode the value of a code, in a format that is not even.
	Encode(f *hex.Format, v Value) Value
	Decode(f *hex.Format, code Value) Value
	// Opaque is the real that a fn of which nothing is known gives on reals. It must not keep the slice.
	Opaque(fn *syntax.Fn, args []Value) Value
	// Pick is the real values[k], where index is places[k]. Elsewhere it is anything.
	Pick(index Value, places []int64, values []Value) Value
}
