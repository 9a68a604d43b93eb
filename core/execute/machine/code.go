package machine

import (
	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Encode gives the code of a real that has one, as an integer.
func (m *Machine) Encode(numeric string, v Value) Value {
	f, reals := m.Model.Format(numeric), m.Reals
	if !f.Even() {
		return m.Integer(m.coder().Encode(f, v))
	}
	if x, known := m.coder().Known(v); known {
		if code, has := f.Code(x); has {
			return code
		}
	}
	steps := reals.Apply(Mul, v, reals.Const(f.Step.Inv()))
	offset := Mod.On(exact.Int(f.Lowest).Sub(f.Range.Lo.Div(f.Step)), exact.Dyadic(1, f.Width))
	return m.lowBits(m.Integer(reals.Apply(Add, steps, reals.Const(offset))), f.Width)
}

// unsigned reads a byte as an integer.
func (m *Machine) unsigned(b Value) Value {
	if m.Reals == nil {
		return b
	}
	code, known := m.coder().ByteCode(b)
	if !known {
		return m.Integer(code)
	}
	return code
}

// Decode gives the real whose code is the low bits of an integer.
func (m *Machine) Decode(numeric string, n Value) Value {
	f := m.Model.Format(numeric)
	if !f.Even() {
		return m.coder().Decode(f, m.Real(m.lowBits(n, f.Width)))
	}
	if value, listed := f.Value(n & (1<<f.Width - 1)); listed && !IsData(n) {
		return m.Reals.Const(value)
	}
	return m.decodeEven(f, m.Real(n))
}

func (m *Machine) decodeEven(f *hex.Format, code Value) Value {
	reals := m.Reals
	steps := reals.Apply(Mod, reals.Apply(Sub, code, m.Real(f.Lowest)), m.Real(1<<f.Width))
	return reals.Apply(Add, reals.Apply(Mul, steps, reals.Const(f.Step)), reals.Const(f.Range.Lo))
}

// demandCode ends the run unless a real is seen to have a code. Nothing can be said of its bits otherwise.
func (m *Machine) demandCode(at syntax.Span, numeric string, v Value) {
	f, reals := m.Model.Format(numeric), m.Reals
	var nearby Value
	if f.Even() {
		steps := reals.Apply(Div, reals.Apply(Sub, v, reals.Const(f.Range.Lo)), reals.Const(f.Step))
		nearby = m.decodeEven(f, reals.Apply(Add, m.floor(steps), m.Real(f.Lowest)))
	} else {
		nearby = m.coder().Decode(f, m.coder().Encode(f, v))
	}
	m.demand(reals.Apply(Equal, nearby, v), func() *Fault {
		return Faultf(Undefined, at, "this value is not seen to have a code in %s", numeric)
	})
}

func (c compiler) cast(e *syntax.Cast) compiled {
	x := c.converted(e)
	if m, value := c.Machine, x.eval; c.ExactCasts && x.IsCode() {
		return scalar(x.Type, func(f *frame) Value {
			v := value(f)
			m.demandCode(e.At, e.To, v)
			return v
		})
	}
	return x
}

// converted is a cast, whether or not its result has a code.
func (c compiler) converted(e *syntax.Cast) compiled {
	m, x := c.Machine, c.expr(e.X)
	switch value := x.eval; {
	case e.From == syntax.IntType:
		x = scalar(hex.Real, func(f *frame) Value { return m.Real(value(f)) })
	case e.To == syntax.IntType:
		x = scalar(hex.Int, func(f *frame) Value { return m.Integer(m.floor(value(f))) })
	case len(e.Scale) > 0 && e.To == syntax.RealType:
		numeric := c.Model.Numerics[e.From]
		x = c.scaled(Mul, c.scaled(Sub, x, e, numeric, numeric.Zero), e, numeric, numeric.Scale)
	case len(e.Scale) > 0:
		numeric := c.Model.Numerics[e.To]
		x = c.scaled(Add, c.scaled(Div, x, e, numeric, numeric.Scale), e, numeric, numeric.Zero)
	}
	x.Type = hex.Type{Elem: e.To}
	return x
}

// scaled applies a numeric's scale or zero clause, if it has that.
func (c compiler) scaled(op Op, x compiled, e *syntax.Cast, numeric *syntax.Numeric, clause syntax.Expr) compiled {
	if clause == nil {
		return x
	}
	return c.reals(op, x, c.inline(numeric.ScaleArgs, e.Scale, clause, hex.Real))
}

// dataCall compiles one of the built-ins that a file may hide.
func (c compiler) dataCall(e *syntax.Call) compiled {
	m, reals, t := c.Machine, c.Reals, hex.Type{Elem: e.Type}
	if e.Fn == syntax.Infinity {
		return literal(hex.Real, reals.Const(exact.Inf))
	}
	args := c.exprs(e.Args)
	x, y, s := args[0].eval, args[len(args)-1].eval, c.site(e.At)
	fault := func(f *frame) func(error) *Fault {
		return func(err error) *Fault {
			return s.fault(f, arithmeticKind(err, c.inIdeal), "cannot compute %s: %v", Quote(e), err)
		}
	}
	switch e.Fn {
	case syntax.Wrap:
		if reals == nil {
			return c.wrapped(t, args[0], c.Model.Width(e.Type))
		} else if t == hex.Byte {
			return scalar(t, func(f *frame) Value {
				if n := x(f); !IsData(n) {
					return reals.Byte(n & 0xFF)
				}
				panic(s.fault(f, Undecided, "this byte is an integer that depends on tensor data; split a numeric instead"))
			})
		}
		return scalar(t, func(f *frame) Value { return m.Decode(e.Type, x(f)) })
	case syntax.Code:
		if t == hex.Byte {
			return scalar(hex.Int, func(f *frame) Value { return m.unsigned(x(f)) })
		}
		return scalar(hex.Real, func(f *frame) Value {
			v := x(f)
			if !m.ExactCasts {
				m.demandCode(e.At, e.Type, v)
			}
			return m.Real(m.Encode(e.Type, v))
		})
	case syntax.Floor:
		return scalar(hex.Real, func(f *frame) Value { return m.floor(x(f)) })
	case syntax.Round:
		half, one, two := reals.Const(exact.Dyadic(1, -1)), m.Real(1), m.Real(2)
		return scalar(hex.Real, func(f *frame) Value {
			raised := reals.Apply(Add, x(f), half)
			up := m.floor(raised)
			return m.selected(reals.Apply(Equal, reals.Apply(Mod, raised, two), one), reals.Apply(Sub, up, one), up)
		})
	case syntax.RealShr:
		return scalar(hex.Real, func(f *frame) Value { return m.floor(reals.Apply(Mul, x(f), m.shiftFactor(y(f), true, fault(f)))) })
	case syntax.RealMod:
		return scalar(hex.Real, func(f *frame) Value {
			v, divisor := x(f), m.Real(y(f))
			m.demand(reals.Apply(Less, m.Real(0), divisor), func() *Fault { return fault(f)(hex.ErrDivisor) })
			return reals.Apply(Mod, v, divisor)
		})
	}
	op := curveOps[e.Fn]
	return placed(e.At, func(f *frame) Value { v := x(f); return reals.Apply(op, v, v) })
}
