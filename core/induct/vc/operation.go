package vc

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/bolt-prover/bolt/core/induct/sums"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// exactReal is the sort of reals in a proof by induction. Like the numerics it is uninterpreted:
// the laws of arithmetic are for rewrites and for package sums to use.
const exactReal = sums.Real

func (ev evaluator) sort(elem string) solver.Sort {
	switch t := hex.ElemType(elem); {
	case t == hex.Int || t == hex.Bool:
		return solver.Sort(t.Elem)
	case ev.theory:
		return solver.Real
	case ev.ideal || t == hex.Real:
		return exactReal
	}
	return solver.Sort("code " + elem)
}

// operation evaluates the scalar expressions that bind nothing.
func (ev evaluator) operation(e syntax.Expr) *term {
	switch e := e.(type) {
	case *syntax.IntLit:
		return solver.Const(e.Value)
	case *syntax.BoolLit:
		return solver.Truth(e.Value)
	case *syntax.RealLit:
		return ev.realLiteral(e.Value)
	case *syntax.CodeLit:
		return ev.code(e.Type, e.Code)
	case *syntax.Unary:
		x := ev.scalar(e.X)
		if e.Op == syntax.Not {
			return solver.Not(x)
		}
		return ev.negate(x)
	case *syntax.Binary:
		return ev.binary(e)
	case *syntax.Cast:
		return ev.cast(e, ev.scalar(e.X), ev.scalars(e.Scale))
	case *syntax.Call:
		return ev.call(e, ev.scalars(e.Args))
	}
	panic(fmt.Sprintf("operation: unhandled node %T", e))
}

func (ev evaluator) binary(e *syntax.Binary) *term {
	x := ev.scalar(e.X)
	switch e.Op {
	case syntax.And:
		return solver.And(x, ev.when(x).scalar(e.Y))
	case syntax.Or:
		return solver.Or(x, ev.when(solver.Not(x)).scalar(e.Y))
	case syntax.Implies:
		return solver.Implies(x, ev.when(x).scalar(e.Y))
	}
	y := ev.scalar(e.Y)
	switch e.Op {
	case syntax.Eq:
		return solver.Eq(x, y)
	case syntax.Ne:
		return solver.Not(solver.Eq(x, y))
	case syntax.Le:
		return ev.atMost(x, y)
	case syntax.Ge:
		return ev.atMost(y, x)
	case syntax.Lt:
		return solver.Not(ev.atMost(y, x))
	case syntax.Gt:
		return solver.Not(ev.atMost(x, y))
	}
	if x.Sort != solver.Int {
		if e.Op == syntax.Div && ev.ideal && y.Name == sums.FromInt {
			ev.require(solver.Not(solver.Eq(y.Args[0], zero)), e.Y, "the divisor %v is not zero")
		}
		return ev.realOp(string(e.Op), x, y)
	}
	return ev.arithmetic(e, x, y)
}

// integerPower names 2 to a power that is not fixed.
const integerPower = "shift factor"

func powerOfTwo(exponent *term, values solver.Binding) *term {
	if n := values.In(exponent); n.IsConst() && 0 <= n.N && n.N <= hex.MaxWidth {
		return solver.Const(1 << n.N)
	}
	return solver.App(integerPower, solver.Int, exponent)
}

func (ev evaluator) arithmetic(e *syntax.Binary, x, y *term) *term {
	switch e.Op {
	case syntax.Add:
		return solver.Add(x, y)
	case syntax.Sub:
		return solver.Sub(x, y)
	case syntax.Mul:
		return solver.Mul(x, y)
	case syntax.Div, syntax.Mod:
		if ev.require(solver.Lt(zero, y), e.Y, "the divisor %v is positive"); e.Op == syntax.Mod {
			return solver.Mod(x, y)
		}
		quotient := solver.Div(x, y)
		return cmp.Or(ev.region.quotients[quotient.ID], quotient)
	}
	ev.require(solver.Le(zero, y), e.Y, "the shift %v is not negative")
	power := powerOfTwo(y, ev.region.values)
	if e.Op == syntax.Shl {
		return solver.Mul(x, power)
	}
	return solver.Div(x, power)
}

func (ev evaluator) atMost(x, y *term) *term {
	switch {
	case x.Sort == solver.Int:
		return solver.Le(x, y)
	case ev.theory:
		return solver.Theory("<=", solver.Bool, x, y)
	}
	return solver.App(sums.AtMost, solver.Bool, x, y)
}

func (ev evaluator) negate(x *term) *term {
	if x.Sort == solver.Int {
		return solver.Sub(zero, x)
	}
	return ev.realOp("-", ev.realLiteral(nil), x)
}

func (ev evaluator) call(e *syntax.Call, args []*term) *term {
	if fn := ev.region.Model.Fns[e.Fn]; fn != nil {
		if ev.requireSettings(e, fn, args); ev.ideal && !fn.Opaque && !ev.atoms[e.Fn] {
			return ev.global(fn.Args, args).scalar(fn.Ideal)
		}
		return solver.App(e.Fn, ev.sort(fn.Result), args...)
	}
	if strings.HasPrefix(e.Fn, "@") {
		return ev.dataCall(e, args)
	}
	x, y := args[0], args[len(args)-1]
	switch e.Fn {
	case "min", "max":
		if x.Sort != solver.Int && !ev.theory {
			return ev.realOp(e.Fn, x, y)
		} else if e.Fn == "min" {
			return solver.Ite(ev.atMost(x, y), x, y)
		}
		return solver.Ite(ev.atMost(x, y), y, x)
	case "abs":
		return solver.Ite(ev.atMost(ev.negate(x), x), x, ev.negate(x))
	case "pow2":
		return ev.pow2(x)
	case "split", "join", "widen":
		return ev.movement(e, args)
	case "bitand":
		if y.IsConst() && y.N > 0 && y.N&(y.N+1) == 0 && y.N < 1<<hex.MaxWidth { // a mask of low bits
			return solver.Mod(x, solver.Const(y.N+1))
		}
	}
	return solver.App(e.Fn, solver.Int, args...)
}

func (ev evaluator) code(elem string, code int64) *term {
	if !ev.ideal {
		return solver.App(fmt.Sprintf("%s(%d)", elem, code), ev.sort(elem))
	}
	if elem == syntax.ByteType {
		return solver.App(fmt.Sprintf("byte(%d)", code), ev.sort(elem))
	}
	v, err := ev.region.Model.Value(elem, code)
	if err != nil {
		panic(interruption{err})
	} else if v.IsInf() {
		panic(noInfinity)
	}
	return ev.realLiteral(v.Rat())
}

// cast converts x. Outside the ideal meanings it knows two things: a cast of a choice is a choice of
// casts, and zero is the zero code, where that code stands for zero and there is no zero point.
func (ev evaluator) cast(e *syntax.Cast, x *term, scale []*term) *term {
	switch {
	case e.From == syntax.IntType:
		return ev.realOp("to_real", x)
	case e.To == syntax.IntType:
		return ev.integer(x)
	case ev.ideal && len(scale) == 0:
		return x
	case ev.ideal && e.To == syntax.RealType:
		return ev.realOp("*", ev.shifted("-", x, e.From, scale), ev.scale(e.From, scale))
	case ev.ideal:
		return ev.shifted("+", ev.realOp("/", x, ev.scale(e.To, scale)), e.To, scale)
	case x.Op == solver.OpIte:
		return solver.InBranches(x, func(branch *term) *term { return ev.cast(e, branch, scale) })
	case x.Is(ev.realLiteral(nil)) && (len(scale) == 0 || ev.region.Model.Numerics[e.To].Zero == nil):
		if v, err := ev.region.Model.Value(e.To, 0); err == nil && v.Sign() == 0 {
			return ev.code(e.To, 0)
		}
	}
	return solver.App(fmt.Sprintf("%s as %s %d", e.From, e.To, len(scale)), ev.sort(e.To), append([]*term{x}, scale...)...)
}

func (ev evaluator) scale(numeric string, args []*term) *term {
	n := ev.region.Model.Numerics[numeric]
	return ev.global(n.ScaleArgs, args).scalar(n.Scale)
}
