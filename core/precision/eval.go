package precision

import (
	"fmt"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxSteps bounds the work on one goal. Past it nothing is known of a value.
const maxSteps = 1 << 20

// A scope gives local names their ranges, the innermost first.
type scope struct {
	name  string
	value Range
	outer *scope
}

func (s *scope) with(name string, value Range) *scope { return &scope{name, value, s} }

func (s *scope) find(name string) *Range {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return &s.value
		}
	}
	return nil
}

func bound(formals []syntax.Formal, args []Range) (s *scope) {
	for i, formal := range formals {
		s = s.with(formal.Name, args[i])
	}
	return s
}

var unknown = Between(exact.Everything, exact.Num{})

var curves = map[string]*exact.Curve{syntax.Exp: exact.Exp, syntax.Log: exact.Log, syntax.Sqrt: exact.Sqrt, syntax.Tanh: exact.Tanh, syntax.Erf: exact.Erf}

// eval gives the range of a checked expression.
func (a *Analysis) eval(e syntax.Expr, s *scope) Range {
	switch e := e.(type) {
	case *syntax.IntLit:
		return integer(e.Value)
	case *syntax.RealLit:
		return Exactly(exact.FromRat(e.Value)).real()
	case *syntax.BoolLit:
		return truth(e.Value)
	case *syntax.CodeLit:
		if a.model.Numerics[e.Type] == nil {
			return Exactly(exact.Int(e.Code))
		} else if v, err := a.model.Value(e.Type, e.Code); err == nil {
			return Exactly(v).real()
		}
		return unknown.real()
	case *syntax.Name:
		return a.name(e, s)
	case *syntax.Index:
		index := a.all(e.Index, s)
		return a.element(a.eval(e.X, s), index).From(index...)
	case *syntax.Update:
		return a.Hull(a.eval(e.X, s), a.eval(e.Value, s)).From(a.all(e.Index, s)...).real()
	case *syntax.Let:
		return a.eval(e.Body, s.with(e.Name, a.eval(e.Value, s)))
	case *syntax.Ite:
		return a.choice(a.eval(e.Cond, s), e.Then, e.Else, s)
	case *syntax.Loop:
		return a.loop(e, s)
	case *syntax.Cast:
		return a.cast(e, s)
	case *syntax.Binary:
		switch e.Op {
		case syntax.And:
			return a.choice(a.eval(e.X, s), e.Y, &syntax.BoolLit{}, s)
		case syntax.Or:
			return a.choice(a.eval(e.X, s), &syntax.BoolLit{Value: true}, e.Y, s)
		case syntax.Implies:
			return a.choice(a.eval(e.X, s), e.Y, &syntax.BoolLit{Value: true}, s)
		}
	}
	return a.operation(e, a.all(syntax.Children(e), s))
}

func (a *Analysis) all(es []syntax.Expr, s *scope) (ranges []Range) {
	for _, e := range es {
		ranges = append(ranges, a.eval(e, s))
	}
	return ranges
}

func (r Range) real() Range {
	r.isReal = true
	return r
}

func (a *Analysis) name(e *syntax.Name, s *scope) Range {
	if local := s.find(e.Name); local != nil {
		return *local
	} else if input := a.model.Input(e.Name); input != nil {
		return a.input(input).real()
	} else if param, ok := a.params[e.Name]; ok {
		return param
	} else if cells := a.state.find(e.Name); cells != nil { // in a def
		return *cells
	}
	return unknown.Doubted(Doubt{At: e.At, Text: "nothing is known of " + e.Name})
}

func (a *Analysis) choice(cond Range, then, otherwise syntax.Expr, s *scope) Range {
	switch {
	case cond.Plain() && cond.is(true):
		return a.eval(then, s)
	case cond.Plain() && cond.is(false):
		return a.eval(otherwise, s)
	}
	x, y := a.eval(then, s), a.eval(otherwise, s)
	r := a.Choose(cond, x, y)
	if r.isReal = x.isReal; cond.is(true) || cond.is(false) { // the hardware's way is known, if not the ideal one
		taken := map[bool]Range{true: x, false: y}[cond.is(true)]
		r.Lo, r.Hi = taken.Lo, taken.Hi
	}
	return r
}

// operation applies what evaluates all its operands. An integer that is made of sizes is a size itself.
func (a *Analysis) operation(e syntax.Expr, args []Range) Range {
	if call, ok := e.(*syntax.Call); ok {
		if def := a.model.Defs[call.Fn]; def != nil {
			return a.eval(def.Body, bound(def.Args, args))
		} else if fn := a.model.Fns[call.Fn]; fn != nil {
			return a.fnCall(fn, call.At, args)
		} else if call.Fn == syntax.Infinity {
			return Exactly(exact.Inf).real()
		}
	}
	r, isReal := a.arithmetic(e, args[0], args[len(args)-1]), args[0].isReal
	if call, ok := e.(*syntax.Call); ok && call.Fn == "join" {
		r = r.From(args...)
	}
	switch e := e.(type) {
	case *syntax.Binary:
		if e.Op.Compares() {
			r.isReal, r.size = false, nil
			return r
		}
	case *syntax.Call:
		isReal = (isReal || slices.Contains([]string{"pow2", "join", syntax.Wrap}, e.Fn)) && e.Type != syntax.ByteType
	}
	var sizes []syntax.Expr
	for _, arg := range args {
		sizes = append(sizes, arg.size)
	}
	if r.isReal, r.size = isReal, nil; isReal || slices.Contains(sizes, nil) {
		return r
	}
	whole := syntax.WithChildren(e, sizes)
	if len(syntax.FreeNames(whole)) == 0 {
		if n, err := a.model.Eval(whole, nil); err == nil {
			return integer(n)
		}
	}
	return a.sized(r, whole)
}

func (a *Analysis) arithmetic(e syntax.Expr, x, y Range) Range {
	switch e := syntax.Infix(e).(type) {
	case *syntax.Unary:
		if e.Op == syntax.Not {
			return a.not(x)
		}
		return x.Neg()
	case *syntax.Binary:
		if e.Op == syntax.Mul && x.isReal && syntax.Equal(e.X, e.Y) {
			square := a.Mul(x, y)
			square.Lo = Bound{}
			return square
		}
		return a.binary(e.Op, x, y)
	case *syntax.Call:
		return a.builtin(e, x, y)
	}
	panic(fmt.Sprintf("arithmetic: unhandled node %T", e))
}

func (a *Analysis) binary(op syntax.Op, x, y Range) Range {
	switch op {
	case syntax.Add:
		return a.Add(x, y)
	case syntax.Sub:
		return a.Add(x, y.Neg())
	case syntax.Mul:
		return a.Mul(x, y)
	case syntax.Div:
		if x.isReal {
			return a.Mul(x, a.Inverse(y))
		}
		return a.Floor(a.Mul(x, a.Inverse(y)))
	case syntax.Mod:
		return a.Mod(x, y)
	case syntax.Shl:
		return a.Mul(x, a.Pow2(y))
	case syntax.Shr:
		return a.Floor(a.Mul(x, a.Pow2(y.Neg())))
	case syntax.Lt:
		return a.Less(x, y)
	case syntax.Gt:
		return a.Less(y, x)
	case syntax.Le:
		return a.not(a.Less(y, x))
	case syntax.Ge:
		return a.not(a.Less(x, y))
	case syntax.Eq:
		return a.Equal(x, y)
	}
	return a.not(a.Equal(x, y))
}

// Pow2 is the range of 2 to the power of an integer.
func (a *Analysis) Pow2(x Range) Range {
	power := func(n exact.Num, beyond exact.Num) exact.Num {
		if k, fits := n.Int64(); fits && max(k, -k) <= hex.MaxExponent {
			return exact.Dyadic(1, int(k))
		}
		return beyond
	}
	least := power(x.Span().Lo.Ceil(), exact.Num{})
	return Between(exact.Interval{Lo: least, Hi: power(x.Span().Hi.Floor(), exact.Inf)}, least).From(x)
}

func (a *Analysis) builtin(e *syntax.Call, x, y Range) Range {
	switch e.Fn {
	case "min":
		return a.Min(x, y)
	case "max":
		return a.Max(x, y)
	case "abs":
		return a.Max(a.Max(x, x.Neg()), truth(false))
	case "pow2":
		return a.Pow2(x)
	case "widen":
		return x
	case syntax.Floor:
		return a.Floor(x)
	case syntax.Round:
		half := exact.Dyadic(1, -1)
		r := a.Hull(a.Floor(a.Add(x, Exactly(half))), a.Floor(a.Add(x.Neg(), Exactly(half))).Neg())
		r.Error = r.Error.Add(exact.Min(r.Error, exact.One))
		return r
	case syntax.Wrap:
		return a.Wrap(a.model.Format(e.Type), x)
	case "split", "join", syntax.Code:
		r, f := Holding(a.model.Format(e.Type)), a.model.Format(e.Type)
		if e.Fn != "join" {
			r = Between(exact.Interval{Hi: exact.Int(1<<f.Width - 1)}, exact.One)
		}
		if !f.Even() { // values do not settle its codes, and the ideal meanings know only values
			r = r.Doubted(Doubt{At: e.At, Text: "the bytes of " + f.Name + " are not followed"})
		}
		return r.From(x)
	case "bitand":
		if y.Span().Lo.Sign() >= 0 {
			return Between(exact.Interval{Hi: y.Span().Hi}, exact.One).From(x, y)
		}
	}
	if curve := curves[e.Fn]; curve != nil {
		return a.Curve(curve, x)
	}
	return Between(exact.Everything, exact.One).From(x, y)
}
