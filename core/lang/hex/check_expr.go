package hex

import (
	"fmt"
	"math/big"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

func (c *checker) check(e syntax.Expr, want Type) syntax.Expr {
	e, have := c.infer(e, want)
	return c.convert(e, have, want)
}

func (c *checker) checkAll(es []syntax.Expr, want Type) []syntax.Expr {
	var checked []syntax.Expr
	for _, e := range es {
		checked = append(checked, c.check(e, want))
	}
	return checked
}

// claim checks a truth value that may be quantified.
func (c *checker) claim(e syntax.Expr) syntax.Expr {
	defer c.scope()()
	switch e := e.(type) {
	case *syntax.Loop:
		if e.Kind == syntax.Forall {
			bound := c.check(e.Bound, Int)
			c.bind(e.Var, Int)
			return syntax.WithChildren(e, []syntax.Expr{bound, c.claim(e.Body)})
		}
	case *syntax.Let:
		value, t := c.infer(e.Value, Type{})
		c.bind(e.Name, t)
		return syntax.WithChildren(e, []syntax.Expr{value, c.claim(e.Body)})
	case *syntax.Binary:
		switch e.Op {
		case syntax.And:
			return syntax.MapChildren(e, c.claim)
		case syntax.Implies:
			return syntax.WithChildren(e, []syntax.Expr{c.check(e.X, Bool), c.claim(e.Y)})
		}
	}
	return c.check(e, Bool)
}

// convert makes an integer into a real, or a literal into a code. Nothing else converts silently.
func (c *checker) convert(e syntax.Expr, have, want Type) syntax.Expr {
	if have == want {
		return e
	}
	lit, isLiteral := e.(*syntax.IntLit)
	ite, isIte := e.(*syntax.Ite)
	node := syntax.Node{At: e.Span()}
	switch {
	case have != Int || want.Rank > 0:
	case isIte && want != Bool:
		return &syntax.Ite{Node: node, Cond: ite.Cond, Then: c.convert(ite.Then, Int, want), Else: c.convert(ite.Else, Int, want)}
	case want == Real:
		c.use(usesReals, e.Span())
		if isLiteral {
			return &syntax.RealLit{Node: node, Value: big.NewRat(lit.Value, 1)}
		}
		if dividesIntegers(e) {
			panic(syntax.Errorf(e.Span(), "this divides integers, which rounds down, where a real is needed").
				WithHelp("write a divisor as 2.0 to divide exactly, or (%v) as Real to round down", e))
		}
		return &syntax.Cast{Node: node, X: e, From: syntax.IntType, To: syntax.RealType}
	case want.IsCode() && isLiteral:
		if width := c.Width(want.Elem); lit.Value < 0 || lit.Value>>width != 0 {
			panic(syntax.Errorf(e.Span(), "%v is not a code of %v", e, want).WithHelp("codes go from 0 to %d", int64(1)<<width-1))
		}
		return &syntax.CodeLit{Node: node, Type: want.Elem, Code: lit.Value}
	}
	err := syntax.Errorf(e.Span(), "expected %v, but this is %v", want, have)
	switch {
	case have.Rank != want.Rank:
		err.Help = "give one index for each axis"
	case want == Bool:
		err.Help = "compare it with something, as in x == 1"
	case want == Byte || have == Byte:
		err.Help = "split(v, k) is byte k of a value, and join(TYPE, bytes...) puts bytes together"
	case have == Real && want.IsCode() || want == Real && have.IsCode():
		err.Help = fmt.Sprintf("convert it with: as %v", want)
	case want.IsCode() || have.IsCode():
		err.Help = "only a declared fn computes with the values of a numeric type"
	}
	panic(err)
}

func dividesIntegers(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Binary:
		return e.Op == syntax.Div || dividesIntegers(e.X) || dividesIntegers(e.Y)
	case *syntax.Unary:
		return dividesIntegers(e.X)
	}
	return false
}

// unify checks two expressions that must come to one type.
func (c *checker) unify(x, y syntax.Expr, hint Type) (syntax.Expr, syntax.Expr, Type) {
	x, tx := c.infer(x, hint)
	y, ty := c.infer(y, hint)
	t := tx
	if tx == Int {
		t = ty
	}
	return c.convert(x, tx, t), c.convert(y, ty, t), t
}

// infer types e. The hint, if not zero, is the type wanted; it only settles what literals mean.
func (c *checker) infer(e syntax.Expr, hint Type) (syntax.Expr, Type) {
	c.grow(1, e.Span())
	rebuilt := func(children ...syntax.Expr) syntax.Expr { return syntax.WithChildren(e, children) }
	switch e := e.(type) {
	case *syntax.IntLit:
		return e, Int
	case *syntax.BoolLit:
		return e, Bool
	case *syntax.RealLit:
		c.use(usesReals, e.At)
		return e, Real
	case *syntax.CodeLit:
		return e, Type{Elem: e.Type}
	case *syntax.Name, *syntax.Index:
		return c.access(e)
	case *syntax.Unary:
		if e.Op == syntax.Not {
			return rebuilt(c.check(e.X, Bool)), Bool
		}
		x, t := c.infer(e.X, Type{})
		needNumber(t, e)
		return rebuilt(x), t
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Cast:
		return c.cast(e)
	case *syntax.Ite:
		cond := c.check(e.Cond, Bool)
		then, otherwise, t := c.unify(e.Then, e.Else, hint)
		return rebuilt(cond, then, otherwise), t
	case *syntax.Let:
		defer c.scope()()
		value, t := c.infer(e.Value, Type{})
		c.bind(e.Name, t)
		body, t := c.infer(e.Body, hint)
		return rebuilt(value, body), t
	case *syntax.Loop:
		return c.loop(e, hint)
	case *syntax.Update:
		c.use(usesLoops, e.At)
		x, t := c.infer(e.X, hint)
		if t.Rank != len(e.Index) {
			panic(wrongIndexCount(e.At, e.X, t.Rank, len(e.Index)))
		}
		return &syntax.Update{Node: e.Node, X: x, Index: c.checkAll(e.Index, Int), Value: c.check(e.Value, Type{Elem: t.Elem})}, t
	}
	panic(fmt.Sprintf("infer: unhandled node %T", e))
}

func needNumber(t Type, at syntax.Expr) {
	if t != Int && t != Real {
		panic(syntax.Errorf(at.Span(), "this needs integers or reals, not %v", t).
			WithHelp("only a declared fn computes with the values of a numeric type"))
	}
}

func wrongIndexCount(at syntax.Span, what any, axes, indices int) *syntax.Error {
	return syntax.Errorf(at, "%v has %s, but gets %s", what, Count(axes, "axis", "axes"), Count(indices, "index", "indices")).
		WithHelp("give one index for each axis")
}

// Count words a number of things.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// access checks a name or an indexing. State is read a cell at a time; tensors may be sliced.
func (c *checker) access(e syntax.Expr) (syntax.Expr, Type) {
	name, index := Access(e)
	if state := c.State(name); state != nil && c.local(name) == nil {
		c.use(usesState, e.Span())
		if len(index) != len(state.Dims) {
			panic(wrongIndexCount(e.Span(), name, len(state.Dims), len(index)))
		}
		if len(index) > 0 {
			e = syntax.WithChildren(e, append(syntax.Children(e)[:1], c.checkAll(index, Int)...))
		}
		return e, ElemType(state.Elem)
	}
	if indexed, ok := e.(*syntax.Index); ok {
		x, t := c.infer(indexed.X, Type{})
		if len(indexed.Index) > t.Rank {
			panic(wrongIndexCount(e.Span(), indexed.X, t.Rank, len(indexed.Index)))
		}
		t.Rank -= len(indexed.Index)
		return &syntax.Index{Node: indexed.Node, X: x, Index: c.checkAll(indexed.Index, Int)}, t
	}
	if l := c.local(name); l != nil {
		if l.cell != "" {
			c.use(usesState, e.Span())
		}
		return e, l.typ
	}
	g := c.globals[name]
	if g == nil {
		panic(c.unknown("name", name, e.Span()))
	}
	switch g.decl.(type) {
	case *syntax.Def, *syntax.Fn, *syntax.Numeric:
		panic(syntax.Errorf(e.Span(), "%s is not a value", name).WithHelp("call it, as in %s(...)", name))
	}
	c.use(g.uses, e.Span())
	return e, g.typ
}

func (c *checker) binary(e *syntax.Binary) (syntax.Expr, Type) {
	switch {
	case e.Op.Connects():
		return syntax.WithChildren(e, c.checkAll(syntax.Children(e), Bool)), Bool
	case e.Op == syntax.Mod || e.Op == syntax.Shl || e.Op == syntax.Shr:
		return syntax.WithChildren(e, c.checkAll(syntax.Children(e), Int)), Int
	}
	x, y, t := c.unify(e.X, e.Y, Type{})
	switch {
	case e.Op != syntax.Eq && e.Op != syntax.Ne || t.Rank > 0:
		needNumber(t, e)
	case t.IsCode() && c.setting.allowed&usesReals == 0:
		panic(syntax.Errorf(e.At, "%s cannot compare values of %v", c.setting.name, t).
			WithHelp("declare a fn that gives a Bool, with an ideal meaning"))
	}
	if e.Op.Compares() {
		t = Bool
	}
	return &syntax.Binary{Node: e.Node, Op: e.Op, X: x, Y: y}, t
}

func (c *checker) cast(e *syntax.Cast) (syntax.Expr, Type) {
	c.use(usesReals, e.At)
	to := c.typeNamed(e.To, e.At, syntax.RealType)
	x, from := c.infer(e.X, Type{})
	numeric := c.Numerics[from.Elem]
	switch {
	case to != Real && (from == Int || from == Real):
		x, from, numeric = c.convert(x, from, Real), Real, c.Numerics[e.To]
	case to != Real || from.Rank > 0 || numeric == nil && from != Int:
		panic(syntax.Errorf(e.At, "cannot cast %v to %v", from, to).
			WithHelp("a cast takes one real to a numeric type, or one numeric value or integer to Real"))
	}
	if numeric != nil {
		c.use(usesFunctions, e.At)
	}
	if len(e.Scale) > 0 && (numeric == nil || len(e.Scale) != len(numeric.ScaleArgs)) {
		panic(syntax.Errorf(e.At, "this cast has no scale with %s", Count(len(e.Scale), "argument", "arguments")).
			WithHelp("a numeric declares one, as in scale(e) = pow2(e - 14)"))
	}
	return &syntax.Cast{Node: e.Node, X: x, From: from.Elem, To: e.To, Scale: c.checkAll(e.Scale, Int)}, to
}

func (c *checker) loop(e *syntax.Loop, hint Type) (syntax.Expr, Type) {
	if e.Kind == syntax.Forall {
		panic(syntax.Errorf(e.At, "forall cannot stand here").WithHelp("it goes at the top of an assert or an invariant"))
	}
	c.use(usesLoops, e.At)
	defer c.scope()()
	loop := *e
	loop.Bound = c.check(e.Bound, Int)
	t := Real
	if e.Kind == syntax.Reduce {
		if e.Acc == e.Var {
			panic(syntax.Errorf(e.At, "%s names both the counter and the accumulator", e.Acc).WithHelp("rename one"))
		}
		loop.Init, t = c.data(e.Init, hint)
		c.bind(e.Acc, t)
	}
	c.bind(e.Var, Int)
	if e.Kind != syntax.Map {
		loop.Body = c.check(e.Body, t)
		return &loop, t
	}
	loop.Body, t = c.data(e.Body, Type{hint.Elem, max(hint.Rank-1, 0)})
	t.Rank++
	return &loop, t
}

// data types an element or an accumulator. These hold reals or codes, never indices.
func (c *checker) data(e syntax.Expr, hint Type) (syntax.Expr, Type) {
	e, t := c.infer(e, hint)
	if t != Int && t != Bool {
		return e, t
	}
	if hint.Elem == "" || hint.Rank > 0 || !hint.IsCode() {
		hint = Real
	}
	return c.convert(e, t, hint), hint
}
