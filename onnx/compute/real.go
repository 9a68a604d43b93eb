package compute

import (
	"math"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/onnx/array"
)

func realConstant(x float64, whole bool) value {
	return value{real: func(*frame) float64 { return x }, whole: whole}
}

// ceiling is what the magnitude of a result must not reach, unless it is an infinity that is no integer.
func ceiling(whole bool) float64 {
	if whole {
		return array.ExactBelow
	}
	return math.Inf(1)
}

// doubtful looks closer at a result that is not under its ceiling.
func (c compiler) doubtful(f *frame, e syntax.Expr, x float64, whole bool) {
	if math.IsNaN(x) {
		panic(c.fault(f, e, "this has no value, as it meets an infinity"))
	} else if whole {
		panic(c.fault(f, e, "an integer reaches 2^53, and a float64 would not keep it exact").WithHelp("use smaller inputs"))
	}
}

func (c compiler) realArithmetic(op syntax.Op, x, y value, e syntax.Expr) value {
	left, right := x.real, y.real
	v := value{whole: x.whole && y.whole && op != syntax.Div, steps: x.steps + y.steps}
	limit, whole, kind := ceiling(v.whole), v.whole, op[0]
	v.real = func(f *frame) (z float64) {
		switch a, b := left(f), right(f); {
		case kind == '*':
			z = a * b
		case kind == '+':
			z = a + b
		case kind == '-':
			z = a - b
		case b == 0:
			panic(c.fault(f, e, "%v is divided by 0", a))
		default:
			z = a / b
		}
		if !(math.Abs(z) < limit) {
			c.doubtful(f, e, z, whole)
		}
		return z
	}
	return v
}

var curves = map[string]func(float64) float64{
	"abs": math.Abs, syntax.Floor: math.Floor, syntax.Round: math.RoundToEven,
	syntax.Exp: math.Exp, syntax.Log: math.Log, syntax.Sqrt: math.Sqrt, syntax.Tanh: math.Tanh, syntax.Erf: math.Erf,
}

func (c compiler) realBuiltin(e *syntax.Call, args []value) value {
	if e.Fn == syntax.Infinity {
		return realConstant(math.Inf(1), false)
	}
	x, y := args[0].real, args[len(args)-1].real
	v := value{whole: args[0].whole && args[len(args)-1].whole}
	switch n := args[len(args)-1].integer; e.Fn {
	case "max":
		v.real = func(f *frame) float64 { return max(x(f), y(f)) }
	case "min":
		v.real = func(f *frame) float64 { return min(x(f), y(f)) }
	case "pow2":
		v.real = func(f *frame) float64 { return math.Ldexp(1, int(max(-hex.MaxExponent, min(n(f), hex.MaxExponent)))) }
	case syntax.RealShr, syntax.RealMod:
		return c.shiftOrRemainder(e, args[0], n)
	default:
		curve := curves[e.Fn]
		v.whole = e.Fn == syntax.Floor || e.Fn == syntax.Round || e.Fn == "abs" && v.whole
		v.real = func(f *frame) float64 {
			a := x(f)
			z := curve(a)
			if math.IsNaN(z) || a == 0 && e.Fn == syntax.Log {
				panic(c.fault(f, e, "%s(%v) has no value", e.Fn[1:], a))
			}
			return z
		}
	}
	return v
}

func (c compiler) shiftOrRemainder(e *syntax.Call, v value, amount func(*frame) int64) value {
	x, isShift := v.real, e.Fn == syntax.RealShr
	return value{whole: v.whole || isShift, real: func(f *frame) float64 {
		a, n := x(f), amount(f)
		switch {
		case isShift && n < 0:
			panic(c.fault(f, e, "%v", hex.ErrShift))
		case !isShift && n <= 0:
			panic(c.fault(f, e, "%v", hex.ErrDivisor))
		case math.Abs(a) >= array.ExactBelow:
			c.doubtful(f, e, a, true)
		case isShift:
			return math.Floor(math.Ldexp(math.Floor(a), -int(min(n, 64))))
		}
		remainder := math.Mod(a, float64(n))
		if remainder >= 0 {
			return remainder
		} else if remainder += float64(n); remainder >= array.ExactBelow {
			c.doubtful(f, e, remainder, true)
		}
		return remainder
	}}
}

func (c compiler) cast(e *syntax.Cast) value {
	x := c.expr(e.X)
	integer, number := x.integer, x.real
	switch {
	case e.From == syntax.IntType:
		return value{whole: true, real: func(f *frame) float64 { return float64(integer(f)) }}
	case e.To == syntax.IntType:
		return value{integer: func(f *frame) int64 {
			a := math.Floor(number(f))
			if math.Abs(a) >= array.ExactBelow {
				c.doubtful(f, e, a, true)
			}
			return int64(a)
		}}
	case len(e.Scale) == 0:
		return x
	}
	scaled := func(op syntax.Op, x value, numeric *syntax.Numeric, clause syntax.Expr) value {
		if clause == nil {
			return x
		}
		return c.realArithmetic(op, x, c.inline(numeric.ScaleArgs, c.exprs(e.Scale), clause), e)
	}
	if numeric := c.Model.Numerics[e.To]; numeric != nil {
		return scaled(syntax.Add, scaled(syntax.Div, x, numeric, numeric.Scale), numeric, numeric.Zero)
	}
	numeric := c.Model.Numerics[e.From]
	return scaled(syntax.Mul, scaled(syntax.Sub, x, numeric, numeric.Zero), numeric, numeric.Scale)
}

// onCodes compiles the built-ins that take a type.
func (c compiler) onCodes(e *syntax.Call, args []value) value {
	switch e.Fn {
	case "widen":
		return args[0]
	case "join":
		return c.decoded(e.Type, value{integer: func(f *frame) (code int64) {
			for k, part := range args {
				code |= int64(part.real(f)) << (8 * k)
			}
			return code
		}}, e)
	case syntax.Wrap, syntax.Fit:
		return c.decoded(e.Type, args[0], e)
	}
	format, x := c.Model.Format(e.Type), args[0].real
	return value{whole: true, real: func(f *frame) float64 {
		a := x(f)
		code, has := format.Code(exact.FromFloat(a))
		if !has {
			panic(c.fault(f, e, "%v has no code in %s", a, e.Type))
		} else if e.Fn == "split" {
			code = code >> (8 * args[1].integer(f)) & 255
		} else if code >= array.ExactBelow {
			c.doubtful(f, e, float64(code), true)
		}
		return float64(code)
	}}
}

func (r *run) holdsIntegers(elem string) bool {
	if elem == syntax.IntType || elem == syntax.RealType {
		return elem == syntax.IntType
	}
	format := r.Model.Format(elem)
	return format.Even() && format.Grid.IsInt()
}

// decoded is the value whose code is the low bits of an integer.
func (c compiler) decoded(numeric string, code value, e syntax.Expr) value {
	format := c.Model.Format(numeric)
	return value{whole: c.holdsIntegers(numeric), real: func(f *frame) float64 {
		x, listed := format.Value(code.integer(f) & (1<<format.Width - 1))
		if !listed {
			panic(c.fault(f, e, "the values of %s cannot be listed", numeric))
		}
		return x.Float()
	}}
}
