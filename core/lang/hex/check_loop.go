package hex

import "github.com/bolt-prover/bolt/core/lang/syntax"

func (c *checker) loop(e *syntax.Loop, hint Type) (syntax.Expr, Type) {
	if e.Kind == syntax.Forall {
		panic(syntax.Errorf(e.At, "forall cannot stand here").WithHelp("it goes at the top of an assert or an invariant"))
	}
	c.use(usesLoops, e.At)
	loop := *e
	if loop.Bound = c.check(e.Bound, Int); e.Kind == syntax.Reduce {
		return c.reduce(loop, hint)
	}
	defer c.scope()()
	c.bind(e.Var, Int)
	var t Type
	if e.Kind == syntax.Map {
		loop.Body, t = c.data(e.Body, Type{hint.Elem, max(hint.Rank-1, 0)})
		t.Rank++
	} else if loop.Body, t = c.infer(e.Body, Real); t != whole {
		loop.Body, t = c.convert(loop.Body, t, Real), Real
	}
	return &loop, t
}

// reduce types an accumulator. One that starts as a plain integer is a real, unless the loop has
// integers that are data, or uses it as an integer.
func (c *checker) reduce(e syntax.Loop, hint Type) (syntax.Expr, Type) {
	if e.Acc == e.Var {
		panic(syntax.Errorf(e.At, "%s names both the counter and the accumulator", e.Acc).WithHelp("rename one"))
	}
	attempt := func(integer bool) (_ syntax.Expr, t Type, err error) {
		defer syntax.Catch(&err)
		defer c.scope()()
		loop := e
		if integer {
			loop.Init, t = c.data(e.Init, whole)
		} else if loop.Init, t = c.data(e.Init, hint); t.Elem == whole.Elem {
			t.Elem = syntax.RealType
		}
		c.bind(e.Acc, t)
		c.bind(e.Var, Int)
		loop.Body = c.check(e.Body, t)
		return &loop, t, nil
	}
	before := c.wholes
	loop, t, err := attempt(false)
	if c.loading && c.size <= MaxExpansion && (err != nil || c.wholes > before && !t.IsCode()) {
		if integer, t, errInteger := attempt(true); errInteger == nil {
			return integer, t
		}
	}
	if err != nil {
		panic(err)
	}
	return loop, t
}

// data types an element or an accumulator. These hold reals, codes or integers that are data.
func (c *checker) data(e syntax.Expr, hint Type) (syntax.Expr, Type) {
	e, t := c.infer(e, hint)
	if t != Int && t != Bool {
		return e, t
	}
	if hint != whole && (hint.Elem == "" || hint.Rank > 0 || !hint.IsCode()) {
		hint = Real
	}
	return c.convert(e, t, hint), hint
}
