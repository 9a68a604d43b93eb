package hex

import (
	"fmt"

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
		c.name(e.Name, value, t)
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

// unify checks two expressions that must come to one type.
func (c *checker) unify(x, y syntax.Expr, hint Type) (syntax.Expr, syntax.Expr, Type) {
	x, tx := c.infer(x, hint)
	y, ty := c.infer(y, hint)
	t := tx
	if tx == Int || tx.Elem == whole.Elem && ty.Elem == syntax.RealType {
		t = ty
	}
	return c.convert(x, tx, t), c.convert(y, ty, t), t
}

// infer types e. The hint, if not zero, is the type wanted; it only settles what literals mean.
func (c *checker) infer(e syntax.Expr, hint Type) (syntax.Expr, Type) {
	e, t := c.inferNode(e, hint)
	if t.Elem == whole.Elem {
		c.wholes++
	}
	return e, t
}

func (c *checker) inferNode(e syntax.Expr, hint Type) (syntax.Expr, Type) {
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
		c.name(e.Name, value, t)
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
		return &syntax.Update{Node: e.Node, X: x, Index: c.indices(e.Index), Value: c.check(e.Value, Type{Elem: t.Elem})}, t
	}
	panic(fmt.Sprintf("infer: unhandled node %T", e))
}

func needNumber(t Type, at syntax.Expr) {
	if t != Int && t != Real && t != whole {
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
	if field := lookup[signedField](c.Model, name); field.State != nil && c.local(name) == nil {
		code := syntax.At(&syntax.Name{Node: syntax.Node{At: e.Span()}, Name: field.Name}, index...)
		return c.infer(speller{Node: syntax.Node{At: e.Span()}}.placed(twos(code, c.Width(field.Elem))), Int)
	}
	if state := c.State(name); state != nil && c.local(name) == nil {
		c.use(usesState, e.Span())
		c.reach(state, false, e.Span())
		if len(index) != len(state.Dims) {
			panic(wrongIndexCount(e.Span(), name, len(state.Dims), len(index)))
		}
		if len(index) > 0 {
			e = syntax.WithChildren(e, append(syntax.Children(e)[:1], c.checkAll(index, Int)...))
		}
		return e, ElemType(state.Elem)
	}
	if input := c.Input(name); c.loading && input != nil && c.Numerics[input.Elem] != nil && c.local(name) == nil {
		return c.codeElement(e, input, index)
	}
	if indexed, ok := e.(*syntax.Index); ok {
		x, t := c.infer(indexed.X, Type{})
		if len(indexed.Index) > t.Rank {
			panic(wrongIndexCount(e.Span(), indexed.X, t.Rank, len(indexed.Index)))
		}
		t.Rank -= len(indexed.Index)
		return &syntax.Index{Node: indexed.Node, X: x, Index: c.indices(indexed.Index)}, t
	}
	if l := c.local(name); l != nil {
		if l.cell != "" {
			c.use(usesState, e.Span())
		}
		return e, l.typ
	}
	g := c.globals[name]
	if g == nil && name == syntax.Infinity[1:] {
		return c.call(&syntax.Call{Node: syntax.Node{At: e.Span()}, Fn: syntax.Infinity})
	} else if g == nil {
		panic(c.unknown("name", name, e.Span()))
	}
	switch decl := g.decl.(type) {
	case constantDecl:
		c.use(usesReals, e.Span())
		return &syntax.RealLit{Node: syntax.Node{At: e.Span()}, Value: decl.Value.(*syntax.RealLit).Value}, Real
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
		return c.shiftOrRemainder(e)
	}
	x, y, t := c.unify(e.X, e.Y, Type{})
	switch {
	case e.Op != syntax.Eq && e.Op != syntax.Ne || t.Rank > 0:
		needNumber(t, e)
	case t.IsCode() && c.setting.allowed&usesReals == 0:
		panic(syntax.Errorf(e.At, "%s cannot compare values of %v", c.setting.name, t).
			WithHelp("declare a fn that gives a Bool, with an ideal meaning"))
	case t.IsCode():
		c.use(comparesCodes, e.At)
	}
	if t != Int && e.Op == syntax.Div && !isSetting(y) {
		c.mayHaveNoValue()
	}
	if t == whole && e.Op == syntax.Div {
		return c.quotient(&syntax.Binary{Node: e.Node, Op: e.Op, X: x, Y: y}), t
	}
	if e.Op.Compares() {
		t = Bool
	}
	return &syntax.Binary{Node: e.Node, Op: e.Op, X: x, Y: y}, t
}
