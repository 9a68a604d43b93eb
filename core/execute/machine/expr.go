package machine

import (
	"fmt"

	"github.com/bolt-prover/bolt/core/lang/exact"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// maxCompiled bounds a program with all its defs and fns expanded.
const maxCompiled = 50 * hex.MaxExpansion

// A Result is a scalar, or with a rank a tensor, which may be ragged.
type Result struct {
	hex.Type
	Value Value
	Elems []Result
}

// Evaluate computes every element of a checked expression, on the present state.
func (m *Machine) Evaluate(e syntax.Expr) Result {
	c := m.compiler()
	code := c.expr(e)
	if code.Rank > 0 {
		return code.tensor(c.newFrame()).force(code.Type)
	}
	return Result{Type: code.Type, Value: code.eval(c.newFrame())}
}

// Function compiles a checked scalar expression over more names. The result is not reentrant.
func (m *Machine) Function(e syntax.Expr, names []string, types []hex.Type) func(args ...Value) Value {
	c := m.compiler()
	for i, name := range names {
		c.declare(name, types[i], plain)
	}
	body := c.expr(e).eval
	f := c.newFrame()
	return func(args ...Value) Value {
		copy(f.values, args)
		return body(f)
	}
}

func (c compiler) expr(e syntax.Expr) compiled {
	if c.nodes++; c.nodes > maxCompiled {
		panic(Faultf(Limit, e.Span(), "with its defs and fns expanded, the program has over %d nodes", maxCompiled))
	}
	switch e := e.(type) {
	case *syntax.IntLit:
		if IsData(e.Value) {
			panic(Faultf(Limit, e.At, "%v", hex.ErrOverflow))
		}
		return literal(hex.Int, e.Value)
	case *syntax.BoolLit:
		return literal(hex.Bool, truth(e.Value))
	case *syntax.RealLit:
		return literal(hex.Real, c.Reals.Const(exact.FromRat(e.Value)))
	case *syntax.CodeLit:
		return literal(hex.Type{Elem: e.Type}, c.Code(e.Type, e.Code))
	case *syntax.Name, *syntax.Index:
		return c.access(e)
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Cast:
		return c.cast(e)
	case *syntax.Ite:
		return c.ite(e)
	case *syntax.Let:
		first := c.define(e.Name, c.expr(e.Value))
		return after(first, c.expr(e.Body))
	case *syntax.Loop:
		return c.loop(e)
	case *syntax.Update:
		return c.update(e)
	}
	panic(fmt.Sprintf("expr: unhandled node %T", e))
}

func (c compiler) exprs(es []syntax.Expr) (all []compiled) {
	for _, e := range es {
		all = append(all, c.expr(e))
	}
	return all
}

func (c compiler) unary(e *syntax.Unary) compiled {
	x, m := c.expr(e.X), c.Machine
	if e.Op == syntax.Not {
		return scalar(hex.Bool, func(f *frame) Value { return m.not(x.eval(f)) })
	}
	return c.negate(e, x)
}

func (c compiler) negate(e syntax.Expr, x compiled) compiled {
	if x.Type == hex.Int {
		return c.integers(e, syntax.Sub, literal(hex.Int, 0), x)
	}
	return c.reals(Sub, literal(hex.Real, c.Reals.Const(exact.Num{})), x)
}

var realOps = map[syntax.Op]Op{syntax.Add: Add, syntax.Sub: Sub, syntax.Mul: Mul}

func (c compiler) binary(e *syntax.Binary) compiled {
	x, y := c.expr(e.X), c.expr(e.Y)
	switch {
	case e.Op == syntax.And:
		return c.branch(e, x, y, literal(hex.Bool, False))
	case e.Op == syntax.Or:
		return c.branch(e, x, literal(hex.Bool, True), y)
	case e.Op == syntax.Implies:
		return c.branch(e, x, y, literal(hex.Bool, True))
	case e.Op.Compares():
		return c.compare(e.Op, x, y)
	case x.Type == hex.Int:
		return c.integers(e, e.Op, x, y)
	case e.Op == syntax.Div:
		return placed(e.At, c.reals(Div, x, y).eval)
	}
	return c.reals(realOps[e.Op], x, y)
}

// placed gives a place to the faults of an operation on reals, which a Reals cannot.
func placed(at syntax.Span, operation eval) compiled {
	return scalar(hex.Real, func(f *frame) Value {
		defer func() {
			r := recover()
			if fault, ok := r.(*Fault); ok && fault.At.Source == nil {
				fault.At = at
			}
			if r != nil {
				panic(r)
			}
		}()
		return operation(f)
	})
}

func (c compiler) reals(op Op, x, y compiled) compiled {
	reals, left, right := c.Reals, x.eval, y.eval
	return scalar(hex.Real, func(f *frame) Value { return reals.Apply(op, left(f), right(f)) })
}

func (c compiler) compare(op syntax.Op, x, y compiled) compiled {
	m, left, right := c.Machine, x.eval, y.eval
	if x.Type == hex.Int {
		return c.compareIntegers(op, x, y)
	}
	var holds eval
	switch {
	case x.Type == hex.Bool:
		holds = func(f *frame) Value {
			a, b := left(f), right(f)
			if open(a) {
				return m.Reals.Select(a, b, m.not(b))
			} else if a == False {
				return m.not(b)
			}
			return b
		}
	case op == syntax.Eq || op == syntax.Ne:
		holds = func(f *frame) Value { return m.Same(x.Elem, left(f), right(f)) }
	default:
		return scalar(hex.Bool, func(f *frame) Value { return m.ordered(op, left(f), right(f)) })
	}
	if op == syntax.Ne {
		return scalar(hex.Bool, func(f *frame) Value { return m.not(holds(f)) })
	}
	return scalar(hex.Bool, holds)
}

// ordered compares two reals.
func (m *Machine) ordered(op syntax.Op, x, y Value) Value {
	test := Less
	switch op {
	case syntax.Eq, syntax.Ne:
		test = Equal
	case syntax.Gt, syntax.Le:
		x, y = y, x
	}
	if op == syntax.Ne || op == syntax.Ge || op == syntax.Le {
		return m.not(m.Reals.Apply(test, x, y))
	}
	return m.Reals.Apply(test, x, y)
}

func (c compiler) ite(e *syntax.Ite) compiled {
	return c.branch(e, c.expr(e.Cond), c.expr(e.Then), c.expr(e.Else))
}

func (c compiler) branch(e syntax.Expr, cond, then, otherwise compiled) compiled {
	m, s, test, yes, no := c.Machine, c.site(e.Span()), cond.eval, then.eval, otherwise.eval
	switch {
	case cond.form == constant && cond.value == True:
		return then
	case cond.form == constant:
		return otherwise
	case then.Rank > 0:
		return compiled{Type: then.Type, tensor: func(f *frame) *tensor {
			switch test(f) {
			case True:
				return then.tensor(f)
			case False:
				return otherwise.tensor(f)
			}
			panic(s.fault(f, Undecided, "tensor data chooses between two whole tensors"))
		}}
	}
	return scalar(then.Type, func(f *frame) Value {
		holds := test(f)
		switch holds {
		case True:
			return yes(f)
		case False:
			return no(f)
		}
		return m.choose(holds, m.assuming(holds, f, yes), m.assuming(m.not(holds), f, no), then.Type)
	})
}
