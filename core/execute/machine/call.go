package machine

import (
	"strings"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c compiler) call(e *syntax.Call) compiled {
	if def := c.Model.Defs[e.Fn]; def != nil {
		return c.inline(def.Args, e.Args, def.Body, hex.Type{})
	}
	if fn := c.Model.Fns[e.Fn]; fn != nil {
		return c.hardwareFn(fn, e)
	}
	if e.Fn == "split" || e.Fn == "join" || e.Fn == "widen" {
		return c.movement(e)
	}
	if strings.HasPrefix(e.Fn, "@") {
		return c.dataCall(e)
	}
	x, y := c.expr(e.Args[0]), literal(hex.Int, 0)
	if len(e.Args) > 1 {
		y = c.expr(e.Args[1])
	}
	switch {
	case e.Fn == "pow2":
		return c.pow2(e, x)
	case x.Type == hex.Int:
		return c.integerBuiltin(e, x, y)
	case e.Fn == "abs":
		first := c.define("", x)
		return after(first, c.reals(Max, c.scope.meaning, c.negate(e, c.scope.meaning)))
	case e.Fn == "min":
		return c.reals(Min, x, y)
	}
	return c.reals(Max, x, y)
}

// inline compiles a body with its formals bound to arguments, which are evaluated first.
func (c compiler) inline(formals []syntax.Formal, args []syntax.Expr, body syntax.Expr, codes hex.Type) compiled {
	first, meanings := c.arguments(args)
	return after(first, c.body(formals, meanings, body, codes))
}

// arguments gives each a slot unless it is at hand, and gives what must run first, or nil.
func (c *compiler) arguments(args []syntax.Expr) (first exec, meanings []compiled) {
	for _, arg := range args {
		first = sequence(first, c.define("", c.expr(arg)))
		meanings = append(meanings, c.scope.meaning)
	}
	return first, meanings
}

// body compiles what was declared at the top level. It sees a numeric argument as the type codes, unless that is zero.
func (c compiler) body(formals []syntax.Formal, args []compiled, body syntax.Expr, codes hex.Type) compiled {
	c.scope, c.inIdeal = &binding{barrier: true, outer: c.scope}, c.inIdeal || codes == hex.Real
	for i, formal := range formals {
		meaning := args[i]
		if meaning.IsCode() && codes != (hex.Type{}) {
			meaning.Type = codes
		}
		c.bind(formal.Name, meaning)
	}
	return c.expr(body)
}

func sequence(first, second exec) exec {
	if first == nil {
		return second
	} else if second == nil {
		return first
	}
	return func(f *frame) { first(f); second(f) }
}

func (c compiler) pow2(e *syntax.Call, x compiled) compiled {
	s, reals := c.site(e.At), c.Reals
	inRange := func(n int64) bool { return -hex.MaxExponent <= n && n <= hex.MaxExponent }
	if x.form == constant && inRange(x.value) {
		return literal(hex.Real, reals.Const(exact.Dyadic(1, int(x.value))))
	}
	return scalar(hex.Real, func(f *frame) Value {
		n := x.eval(f)
		if IsData(n) {
			return reals.Apply(Pow2, c.Real(n), c.Real(n))
		} else if !inRange(n) {
			panic(s.fault(f, Limit, "pow2(%d) is beyond pow2(%d) or its inverse", n, hex.MaxExponent))
		}
		return reals.Const(exact.Dyadic(1, int(n)))
	})
}

func (c compiler) movement(e *syntax.Call) compiled {
	m, args, t := c.Machine, c.exprs(e.Args), hex.Type{Elem: e.Type}
	x := args[0].eval
	switch {
	case e.Fn == "split":
		k := int(args[1].value)
		return scalar(hex.Byte, func(f *frame) Value { return m.split(e.Type, x(f), k) })
	case e.Fn == "join":
		bytes := make([]Value, len(args))
		return scalar(t, func(f *frame) Value {
			// An argument may come back here through a lazy tensor, so bytes is filled last.
			var own [8]Value
			for i := range args {
				own[i] = args[i].eval(f)
			}
			copy(bytes, own[:])
			return m.join(e.Type, bytes)
		})
	case c.Reals == nil:
		extra := c.Model.Width(e.Type) - c.Model.Width(args[0].Elem)
		return scalar(t, func(f *frame) Value { return x(f) << extra })
	}
	return scalar(t, x)
}

func (m *Machine) split(numeric string, v Value, k int) Value {
	if m.Reals == nil {
		return v >> (8 * k) & 0xFF
	}
	return m.Reals.Split(numeric, v, k)
}

func (m *Machine) join(numeric string, bytes []Value) Value {
	if m.Reals == nil {
		return LittleEndian(bytes)
	}
	return m.Reals.Join(numeric, bytes)
}

// LittleEndian puts the codes of bytes together, the lowest first.
func LittleEndian(bytes []int64) (code int64) {
	for k, b := range bytes {
		code |= b << (8 * k)
	}
	return code
}
