package hex

import "github.com/bolt-prover/bolt/core/lang/syntax"

// Builtins are the functions that need no declaration.
var Builtins = []string{"min", "max", "abs", "pow2", "bitlen", "bitand", "bitor", "bitxor", "split", "join", "widen", "ite"}

func arity(e *syntax.Call, want int) {
	if len(e.Args) != want {
		panic(syntax.Errorf(e.At, "%s takes %s, but gets %d", e.Fn, Count(want, "argument", "arguments"), len(e.Args)).
			WithHelp("see where it is declared, or docs/hex.md for a built-in"))
	}
}

func (c *checker) call(e *syntax.Call) (syntax.Expr, Type) {
	switch e.Fn {
	case "min", "max":
		arity(e, 2)
		x, y, t := c.unify(e.Args[0], e.Args[1], Type{})
		needNumber(t, e)
		return syntax.WithChildren(e, []syntax.Expr{x, y}), t
	case "abs":
		arity(e, 1)
		x, t := c.infer(e.Args[0], Type{})
		needNumber(t, e)
		return syntax.WithChildren(e, []syntax.Expr{x}), t
	case "pow2":
		c.use(usesReals, e.At)
		return c.onIntegers(e, 1), Real
	case "bitlen":
		return c.onIntegers(e, 1), Int
	case "bitand", "bitor", "bitxor":
		return c.onIntegers(e, 2), Int
	case "split", "join", "widen":
		c.use(usesFunctions, e.At)
		return c.movement(e)
	}
	if e.Fn == syntax.ByteType || c.Numerics[e.Fn] != nil {
		arity(e, 1)
		if _, ok := e.Args[0].(*syntax.IntLit); !ok {
			panic(syntax.Errorf(e.At, "%s(...) takes a literal code", e.Fn).WithHelp("to convert a real, write: as %s", e.Fn))
		}
		return c.check(e.Args[0], Type{Elem: e.Fn}), Type{Elem: e.Fn}
	}
	var formals []syntax.Formal
	if def := c.Defs[e.Fn]; def != nil {
		formals = def.Args
	} else if fn := c.Fns[e.Fn]; fn != nil {
		formals = fn.Args
	} else {
		panic(c.unknown("function", e.Fn, e.At))
	}
	g := c.globals[e.Fn]
	c.use(g.uses, e.At)
	c.grow(g.size, e.At)
	arity(e, len(formals))
	args := make([]syntax.Expr, len(formals))
	for i, formal := range formals {
		before := c.size
		args[i] = c.check(e.Args[i], Type{Elem: formal.Type})
		if def := c.Defs[e.Fn]; def != nil {
			c.grow((c.size-before)*max(mentions(def.Body, formal.Name)-1, 0), e.At)
		}
	}
	return syntax.WithChildren(e, args), g.typ
}

func mentions(e syntax.Expr, name string) (count int) {
	syntax.Inspect(e, func(part syntax.Expr) bool {
		if ref, ok := part.(*syntax.Name); ok && ref.Name == name {
			count++
		}
		return true
	})
	return count
}

func (c *checker) onIntegers(e *syntax.Call, args int) syntax.Expr {
	arity(e, args)
	return syntax.WithChildren(e, c.checkAll(e.Args, Int))
}

// movement checks split(v, k), join(T, bytes...) and widen(T, v).
func (c *checker) movement(e *syntax.Call) (syntax.Expr, Type) {
	if e.Fn == "join" {
		t := c.typeNamed(e.Type, e.At)
		if bytes := c.bytesOf(t, e); len(e.Args) != bytes {
			panic(syntax.Errorf(e.At, "%v has %s, but join gets %d", t, Count(bytes, "byte", "bytes"), len(e.Args)).
				WithHelp("give them all, lowest first"))
		}
		return syntax.WithChildren(e, c.checkAll(e.Args, Byte)), t
	}
	arity(e, map[string]int{"widen": 1, "split": 2}[e.Fn])
	v, from := c.infer(e.Args[0], Type{})
	if from.Rank > 0 || c.Numerics[from.Elem] == nil {
		panic(syntax.Errorf(v.Span(), "%s takes a value of a numeric type, not %v", e.Fn, from).WithHelp("join bytes first"))
	}
	if e.Fn == "widen" {
		to := c.typeNamed(e.Type, e.At)
		if err := c.checkWidening(from.Elem, to.Elem); err != nil {
			err.Span = e.At
			panic(err)
		}
		return syntax.WithChildren(e, []syntax.Expr{v}), to
	}
	bytes := c.bytesOf(from, e)
	if k, ok := e.Args[1].(*syntax.IntLit); !ok || k.Value < 0 || k.Value >= int64(bytes) {
		panic(syntax.Errorf(e.Args[1].Span(), "this is not a byte of %v", from).WithHelp("give a literal from 0 to %d", bytes-1))
	}
	return &syntax.Call{Node: e.Node, Fn: e.Fn, Type: from.Elem, Args: []syntax.Expr{v, e.Args[1]}}, Byte
}

func (c *checker) bytesOf(t Type, e *syntax.Call) int {
	width := c.Width(t.Elem)
	if width%8 != 0 {
		panic(syntax.Errorf(e.At, "%v has %d bits, which are not whole bytes", t, width).WithHelp("keep it in a buffer of %v", t))
	}
	return width / 8
}

// checkWidening makes sure that zeros put below a code leave its value alone, since widen's ideal
// meaning is the identity. Beyond 12 bits it tries a spread of codes.
func (c *checker) checkWidening(from, to string) *syntax.Error {
	narrow, extra := c.Width(from), c.Width(to)-c.Width(from)
	if extra <= 0 {
		return syntax.Errorf(syntax.Span{}, "%s is no wider than %s", to, from).WithHelp("declare a fn that narrows")
	}
	if _, known := c.widenings.Load([2]string{from, to}); known {
		return nil
	}
	for code := int64(0); code>>narrow == 0; code += 1<<max(narrow-12, 0) | 1 {
		before, err := c.CodeValue(from, code)
		after, errAfter := c.CodeValue(to, code<<extra)
		if err != nil || errAfter != nil || before.Cmp(after) != 0 {
			return syntax.Errorf(syntax.Span{}, "widening the %s code %#x to %s does not keep its value", from, code, to).
				WithHelp("widen puts zero bits below a code; for any other conversion declare a fn")
		}
	}
	c.widenings.Store([2]string{from, to}, true)
	return nil
}
