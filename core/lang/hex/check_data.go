package hex

import (
	"slices"
	"strings"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// DataBuiltins are the built-ins that a file's own declarations may hide.
var DataBuiltins = []string{"floor", "round", "clamp", "wrap", "code", "nearest", "exp", "log", "sqrt", "tanh", "erf", "inf"}

// wholeType is the type of an integer that is data.
func (c *checker) wholeType() Type {
	if c.loading {
		return whole
	}
	return Real
}

func builtin(at syntax.Span, fn, numeric string, args ...syntax.Expr) *syntax.Call {
	return &syntax.Call{Node: syntax.Node{At: at}, Fn: fn, Type: numeric, Args: args}
}

func asIndex(e syntax.Expr) syntax.Expr {
	if cast, ok := e.(*syntax.Cast); ok && cast.From == syntax.IntType {
		return cast.X
	}
	return &syntax.Cast{Node: syntax.Node{At: e.Span()}, X: e, From: syntax.RealType, To: syntax.IntType}
}

// index checks an integer that may be data.
func (c *checker) index(e syntax.Expr) syntax.Expr {
	e, t := c.infer(e, Int)
	if t == whole {
		return asIndex(e)
	}
	return c.convert(e, t, Int)
}

func (c *checker) indices(es []syntax.Expr) (checked []syntax.Expr) {
	for _, e := range es {
		checked = append(checked, c.index(e))
	}
	return checked
}

// onData gives an integer the type of data, if it was worked out from data.
func (c *checker) onData(e syntax.Expr, isData bool) (syntax.Expr, Type) {
	if isData {
		return c.convert(e, Int, whole), whole
	}
	return e, Int
}

func (c *checker) quotient(division *syntax.Binary) syntax.Expr {
	floor := builtin(division.At, syntax.Floor, "", division)
	c.quotients[floor] = true
	return floor
}

// deliberate is a copy of e in which no floor counts as a silent quotient.
func (c *checker) deliberate(e syntax.Expr) syntax.Expr { return syntax.MapChildren(e, c.deliberate) }

func (c *checker) castToInteger(e *syntax.Cast, x syntax.Expr, from Type) (syntax.Expr, Type) {
	if from.IsCode() {
		c.use(usesFunctions, e.At)
		x = &syntax.Cast{Node: e.Node, X: x, From: from.Elem, To: syntax.RealType}
	}
	switch {
	case !c.loading:
		return &syntax.Cast{Node: e.Node, X: x, From: syntax.RealType, To: syntax.IntType}, Int
	case from == whole:
		return x, whole
	}
	return builtin(e.At, syntax.Floor, "", x), whole
}

// codeElement reads an input of codes as the real that ranges over the codes' values.
func (c *checker) codeElement(e syntax.Expr, input *syntax.Input, index []syntax.Expr) (syntax.Expr, Type) {
	if c.use(usesInputs|usesReals|usesFunctions, e.Span()); len(index) != len(input.Dims) {
		panic(wrongIndexCount(e.Span(), input.Name, len(input.Dims), len(index)))
	}
	if indexed, ok := e.(*syntax.Index); ok {
		e = &syntax.Index{Node: indexed.Node, X: indexed.X, Index: c.indices(index)}
	}
	return &syntax.Cast{Node: syntax.Node{At: e.Span()}, X: e, From: syntax.RealType, To: input.Elem}, Type{Elem: input.Elem}
}

func (c *checker) isCodeElement(e *syntax.Cast) bool {
	name, _ := Access(e.X)
	return c.loading && c.local(name) == nil && c.Input(name) != nil && c.Input(name).Elem == e.To && len(e.Scale) == 0
}

func (c *checker) shiftOrRemainder(e *syntax.Binary) (syntax.Expr, Type) {
	before := c.wholes
	x, t := c.infer(e.X, Int)
	y := c.index(e.Y)
	if t != Real && t != whole {
		return c.onData(&syntax.Binary{Node: e.Node, Op: e.Op, X: c.convert(x, t, Int), Y: y}, c.wholes > before && t == Int)
	}
	switch e.Op {
	case syntax.Shl:
		power := &syntax.Binary{Node: e.Node, Op: e.Op, X: syntax.Int(1), Y: y}
		return &syntax.Binary{Node: e.Node, Op: syntax.Mul, X: x, Y: c.convert(power, Int, whole)}, t
	case syntax.Shr:
		return builtin(e.At, syntax.RealShr, "", x, y), c.wholeType()
	}
	return builtin(e.At, syntax.RealMod, "", x, y), t
}

// dataCall checks a call of one of DataBuiltins, as written or as elaborated.
func (c *checker) dataCall(e *syntax.Call) (syntax.Expr, Type) {
	if infix, ok := syntax.Infix(e).(*syntax.Binary); ok {
		return c.shiftOrRemainder(infix)
	}
	switch fn := "@" + strings.TrimPrefix(e.Fn, "@"); fn {
	case syntax.Infinity:
		arity(e, 0)
		c.use(usesReals, e.At)
		return builtin(e.At, fn, ""), Real
	case "@clamp":
		arity(e, 3)
		return c.call(builtin(e.At, "min", "", builtin(e.At, "max", "", e.Args[0], e.Args[1]), e.Args[2]))
	case "@nearest":
		t, arg := c.typeAndValue(e)
		x := c.fixed(c.in(inConstant, arg, Real))
		code, _, codes := c.Format(t.Elem).Nearest(x)
		if codes == 0 {
			panic(syntax.Errorf(e.At, "no code of %v is known to be near %v", t, x).WithHelp("give the code, as in %v(0x3f)", t))
		}
		return &syntax.CodeLit{Node: e.Node, Type: t.Elem, Code: code}, t
	case syntax.Wrap, syntax.Fit:
		t, arg := c.typeAndValue(e, syntax.ByteType)
		c.use(usesBits, e.At)
		return builtin(e.At, fn, t.Elem, c.index(arg)), t
	case syntax.Code:
		return c.codeOf(e)
	case syntax.Floor, syntax.Round:
		arity(e, 1)
		x, t := c.infer(e.Args[0], Real)
		if t != whole {
			x = c.convert(x, t, Real)
		}
		return builtin(e.At, fn, "", x), c.wholeType()
	default:
		if arity(e, 1); fn == syntax.Log || fn == syntax.Sqrt {
			c.mayHaveNoValue()
		}
		return builtin(e.At, fn, "", c.check(e.Args[0], Real)), Real
	}
}

// typeAndValue reads the arguments of wrap and nearest.
func (c *checker) typeAndValue(e *syntax.Call, others ...string) (Type, syntax.Expr) {
	if e.Type != "" {
		return Type{Elem: e.Type}, e.Args[0]
	}
	arity(e, 2)
	return c.typeNamed(e.Args[0].String(), e.Args[0].Span(), others...), e.Args[1]
}

func (c *checker) codeOf(e *syntax.Call) (syntax.Expr, Type) {
	arity(e, 1)
	v, t := c.infer(e.Args[0], Type{})
	if lit, ok := v.(*syntax.CodeLit); ok {
		return &syntax.IntLit{Node: e.Node, Value: lit.Code}, Int
	} else if t == Byte {
		c.use(usesFunctions|usesBits, e.At)
		return builtin(e.At, syntax.Code, t.Elem, v), Int
	} else if t.Rank > 0 || c.Numerics[t.Elem] == nil {
		panic(syntax.Errorf(v.Span(), "code takes a byte or a value of a numeric type, not %v", t).WithHelp("cast it first, as in code(x as I8)"))
	}
	c.use(usesReals|usesFunctions|usesBits, e.At)
	return builtin(e.At, syntax.Code, t.Elem, v), c.wholeType()
}

// specialised gives the name of a def's twin whose integer arguments, where isData says so, are data.
func (c *checker) specialised(name string, isData []bool) string {
	written, twin := c.globals[name].written, name+"'"
	for i, formal := range written.Args {
		if isData[i] {
			twin += formal.Name + "'"
		}
	}
	if g := c.globals[twin]; g != nil && g.written == written {
		return twin
	}
	locals, used, size := c.locals, c.used, c.size
	defer func() { c.locals, c.used, c.size = locals, used, size }()
	c.locals, c.used, c.size = nil, 0, 0
	defer c.enter(anywhere)()
	def := &syntax.Def{Node: written.Node, Name: twin, Args: slices.Clone(written.Args)}
	for i, formal := range def.Args {
		if c.bind(formal.Name, Type{Elem: formal.Type}); isData[i] {
			c.local(formal.Name).typ, def.Args[i].Type = whole, syntax.RealType
		}
	}
	var t Type
	def.Body, t = c.infer(written.Body, Type{})
	c.define(twin, &global{decl: def, typ: t, uses: c.used, size: c.size, written: written})
	c.Defs[twin], c.Decls = def, append(c.Decls, def)
	return twin
}
