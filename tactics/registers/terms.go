package registers

import (
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

type term = solver.Term

// unknown stands for any value that is not followed.
var (
	unknown   = solver.Var("not known")
	zero, one = solver.Const(0), solver.Const(1)
)

// maxNodes bounds a value that is followed, when it is written out.
const maxNodes = 300

// read gives an expression's value, in terms of what the registers held at the start of the effect.
func (e *effect) read(x syntax.Expr) *term {
	switch x := x.(type) {
	case *syntax.IntLit:
		return solver.Const(x.Value)
	case *syntax.BoolLit:
		return solver.Truth(x.Value)
	case *syntax.Name, *syntax.Index:
		name, index := hex.Access(x)
		if e.lets[name] != nil {
			return e.lets[name]
		}
		cell := e.cell(name, index)
		if c := e.changes[name]; c == nil {
			return cell
		} else if c.cell.Is(cell) && c.each == nil {
			return c.value
		}
	case *syntax.Unary:
		if x.Op == syntax.Not {
			return solver.Not(e.read(x.X))
		}
		return solver.Sub(zero, e.read(x.X))
	case *syntax.Binary:
		return binary(x.Op, e.read(x.X), e.read(x.Y))
	case *syntax.Ite:
		return solver.Ite(e.read(x.Cond), e.read(x.Then), e.read(x.Else))
	case *syntax.Let:
		inner := e.clone()
		inner.lets[x.Name] = e.read(x.Value)
		return inner.read(x.Body)
	case *syntax.Call:
		if x.Fn == "min" || x.Fn == "max" {
			a, b := e.read(x.Args[0]), e.read(x.Args[1])
			if x.Fn == "max" {
				return solver.Ite(solver.Le(a, b), b, a)
			}
			return solver.Ite(solver.Le(a, b), a, b)
		}
	}
	return unknown
}

func (e *effect) cell(name string, index []syntax.Expr) *term {
	args := make([]*term, len(index))
	for i, x := range index {
		args[i] = e.read(x)
	}
	return solver.App(name, solver.Int, args...)
}

func binary(op syntax.Op, a, b *term) *term {
	if a.Mentions(unknown) || b.Mentions(unknown) { // two unknowns need not cancel
		return unknown
	}
	switch op {
	case syntax.Add:
		return solver.Add(a, b)
	case syntax.Sub:
		return solver.Sub(a, b)
	case syntax.Mul:
		return solver.Mul(a, b)
	case syntax.Div:
		return solver.Div(a, b)
	case syntax.Mod:
		return solver.Mod(a, b)
	case syntax.And:
		return solver.And(a, b)
	case syntax.Or:
		return solver.Or(a, b)
	case syntax.Implies:
		return solver.Implies(a, b)
	case syntax.Shl, syntax.Shr:
		return solver.Theory(string(op), solver.Int, a, b)
	}
	return map[syntax.Op]*term{syntax.Eq: solver.Eq(a, b), syntax.Ne: solver.Not(solver.Eq(a, b)),
		syntax.Le: solver.Le(a, b), syntax.Lt: solver.Lt(a, b), syntax.Ge: solver.Le(b, a), syntax.Gt: solver.Lt(b, a)}[op]
}

// isSmall reports whether write may be given a term.
func isSmall(t *term) bool {
	left := maxNodes
	var fits func(*term) bool
	fits = func(t *term) bool {
		for _, arg := range t.Args {
			if left--; left < 0 || !fits(arg) {
				return false
			}
		}
		return true
	}
	return fits(t)
}

func write(t *term) syntax.Expr {
	args := make([]syntax.Expr, len(t.Args))
	for i, arg := range t.Args {
		args[i] = write(arg)
	}
	switch t.Op {
	case solver.OpSum:
		for i, coef := range t.Coefs {
			if coef != 1 {
				args[i] = syntax.Bin(syntax.Int(coef), syntax.Mul, args[i])
			}
		}
		if t.N != 0 {
			args = append(args, syntax.Int(t.N))
		}
		return syntax.Join(syntax.Add, args, syntax.Int(0))
	case solver.OpProduct:
		return syntax.Join(syntax.Mul, args, nil)
	case solver.OpDiv:
		return syntax.Bin(args[0], syntax.Div, args[1])
	case solver.OpMod:
		return syntax.Bin(args[0], syntax.Mod, args[1])
	case solver.OpTheory:
		return syntax.Bin(args[0], syntax.Op(t.Name), args[1])
	case solver.OpIte:
		return &syntax.Ite{Cond: args[0], Then: args[1], Else: args[2]}
	case solver.OpAnd:
		return syntax.Join(syntax.And, args, &syntax.BoolLit{Value: true})
	case solver.OpNot:
		return &syntax.Unary{Op: syntax.Not, X: args[0]}
	case solver.OpEq:
		return syntax.Bin(args[0], syntax.Eq, args[1])
	case solver.OpZero:
		return syntax.Bin(args[0], syntax.Eq, syntax.Int(0))
	case solver.OpNonNeg:
		return syntax.Bin(args[0], syntax.Ge, syntax.Int(0))
	}
	return syntax.At(syntax.Ref(t.Name), args...)
}
