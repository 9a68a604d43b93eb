package hex

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Builtins are the functions that need no declaration.
var Builtins = []string{"min", "max", "abs", "pow2", "bitlen", "bitand", "bitor", "bitxor", "split", "join", "widen", "ite"}

func arity(e *syntax.Call, want int) {
	if len(e.Args) != want {
		panic(syntax.Errorf(e.At, "%s takes %s, but gets %d", strings.TrimPrefix(e.Fn, "@"), Count(want, "argument", "arguments"), len(e.Args)).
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
		return c.onBits(e, 1)
	case "bitand", "bitor", "bitxor":
		return c.onBits(e, 2)
	case "split", "join", "widen":
		c.use(usesFunctions, e.At)
		return c.movement(e)
	}
	if e.Fn == syntax.ByteType || c.Numerics[e.Fn] != nil {
		arity(e, 1)
		if _, ok := e.Args[0].(*syntax.IntLit); !ok {
			panic(syntax.Errorf(e.At, "%s(...) takes a literal code", e.Fn).WithHelp("to convert a real, write: as %s; for a computed code: wrap(%[1]s, ...)", e.Fn))
		}
		return c.check(e.Args[0], Type{Elem: e.Fn}), Type{Elem: e.Fn}
	}
	switch {
	case c.Defs[e.Fn] != nil:
		return c.defCall(e, c.Defs[e.Fn])
	case c.Fns[e.Fn] != nil:
		return c.fnCall(e, c.Fns[e.Fn])
	case strings.HasPrefix(e.Fn, "@") || slices.Contains(DataBuiltins, e.Fn):
		return c.dataCall(e)
	}
	panic(c.unknown("function", e.Fn, e.At))
}

func (c *checker) fnCall(e *syntax.Call, fn *syntax.Fn) (syntax.Expr, Type) {
	c.use(c.globals[e.Fn].uses, e.At)
	arity(e, len(fn.Args))
	args := make([]syntax.Expr, len(fn.Args))
	for i, formal := range fn.Args {
		if formal.Type == syntax.IntType {
			args[i] = c.index(e.Args[i])
		} else {
			args[i] = c.check(e.Args[i], Type{Elem: formal.Type})
		}
	}
	return syntax.WithChildren(e, args), c.globals[e.Fn].typ
}

func (c *checker) defCall(e *syntax.Call, def *syntax.Def) (syntax.Expr, Type) {
	if c.use(c.globals[e.Fn].uses, e.At); c.setting == inHost && c.globals[e.Fn].uses&usesState != 0 {
		for name := range syntax.FreeNames(c.Expand(def.Body, func(*syntax.Def, Type) bool { return true })) {
			if state := c.State(name); state != nil && !slices.Contains(formalNames(def.Args), name) {
				c.reach(state, false, e.At)
			}
		}
	}
	arity(e, len(def.Args))
	call, isData := builtin(e.At, e.Fn, ""), make([]bool, len(def.Args))
	for i, formal := range def.Args {
		before, want := c.size, Type{Elem: formal.Type}
		arg, have := c.infer(e.Args[i], want)
		if isData[i] = have == whole && want == Int; !isData[i] {
			arg = c.convert(arg, have, want)
		}
		call.Args = append(call.Args, arg)
		c.grow((c.size-before)*max(mentions(def.Body, formal.Name)-1, 0), e.At)
	}
	if slices.Contains(isData, true) {
		call.Fn = c.specialised(e.Fn, isData)
	}
	g := c.globals[call.Fn]
	c.use(g.uses, e.At)
	c.grow(g.size, e.At)
	return call, g.typ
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
	return syntax.WithChildren(e, c.indices(e.Args))
}

func (c *checker) onBits(e *syntax.Call, args int) (syntax.Expr, Type) {
	before := c.wholes
	call := c.onIntegers(e, args)
	return c.onData(call, c.wholes > before)
}

// movement checks split(v, k), join(T, bytes...) and widen(T, v).
func (c *checker) movement(e *syntax.Call) (syntax.Expr, Type) {
	if e.Fn == "join" && UnsignedWidth(e.Type) > 0 {
		return c.joinedInteger(e), Int
	} else if e.Fn == "join" {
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
