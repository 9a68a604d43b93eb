package hex

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// convert makes an integer into a real, or a literal into a code. Nothing else converts silently.
func (c *checker) convert(e syntax.Expr, have, want Type) syntax.Expr {
	if have == want {
		return e
	}
	lit, isLiteral := e.(*syntax.IntLit)
	ite, isIte := e.(*syntax.Ite)
	node := syntax.Node{At: e.Span()}
	switch {
	case have.Elem == whole.Elem && want == Type{syntax.RealType, have.Rank}:
		c.refuseQuotient(e)
		return e
	case have == whole && want == Int:
		if x, err := c.Number(e, nil); err == nil {
			if n, fits := x.Int64(); fits {
				return &syntax.IntLit{Node: node, Value: n}
			}
		}
	case have != Int || want.Rank > 0:
	case isIte && want != Bool:
		return &syntax.Ite{Node: node, Cond: ite.Cond, Then: c.convert(ite.Then, Int, want), Else: c.convert(ite.Else, Int, want)}
	case want == Real || want == whole:
		c.use(usesReals, e.Span())
		if isLiteral {
			return &syntax.RealLit{Node: node, Value: big.NewRat(lit.Value, 1)}
		} else if want == Real {
			c.refuseQuotient(e)
		}
		return &syntax.Cast{Node: node, X: e, From: syntax.IntType, To: syntax.RealType}
	case want.IsCode() && isLiteral:
		if width := c.Width(want.Elem); lit.Value < 0 || lit.Value>>width != 0 {
			panic(syntax.Errorf(e.Span(), "%v is not a code of %v", e, want).WithHelp("codes go from 0 to %d", int64(1)<<width-1))
		}
		return &syntax.CodeLit{Node: node, Type: want.Elem, Code: lit.Value}
	}
	panic(mismatch(e, have, want))
}

func mismatch(e syntax.Expr, have, want Type) *syntax.Error {
	err := syntax.Errorf(e.Span(), "expected %v, but this is %v", want, have)
	switch {
	case have.Rank != want.Rank:
		err.Help = "give one index for each axis"
	case want == Bool:
		err.Help = "compare it with something, as in x == 1"
	case want == Byte || have == Byte:
		err.Help = "split(v, k) is byte k of a value, and join(TYPE, bytes...) puts bytes together"
	case have == whole && want.IsCode():
		err.Help = fmt.Sprintf("convert it with: as %v; or keep its low bits with wrap(%[1]v, ...)", want)
	case have == Real && want.IsCode() || want == Real && have.IsCode():
		err.Help = fmt.Sprintf("convert it with: as %v", want)
	case want.IsCode() || have.IsCode():
		err.Help = "only a declared fn computes with the values of a numeric type"
	case have == whole:
		err.Help = "data can be an index, but no bound and no size"
	case have == Real:
		err.Help = "floor(x) and round(x) give integers"
	}
	return err
}

func (c *checker) refuseQuotient(e syntax.Expr) {
	if dividesPlainly(e) || !c.inValue && c.isQuotient(e) {
		panic(syntax.Errorf(e.Span(), "this divides integers, which rounds down, where a real is needed").
			WithHelp("write a divisor as 2.0 to divide exactly, or (%s) as Real to round down", cmp.Or(e.Span().Text(), e.String())))
	}
}

// dividesPlainly reports whether the operators at the top of an integer have a / among them.
func dividesPlainly(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Binary:
		return e.Op == syntax.Div || dividesPlainly(e.X) || dividesPlainly(e.Y)
	case *syntax.Unary:
		return dividesPlainly(e.X)
	}
	return false
}

// isQuotient reports whether a checked integer takes its value from a quotient, however that is hidden
// in lets and defs. A remainder or a shift shows that integers are meant.
func (c *checker) isQuotient(e syntax.Expr) bool {
	return c.carriesQuotient(e, func(name string) bool { return c.local(name) != nil && c.local(name).quotient })
}

func (c *checker) carriesQuotient(e syntax.Expr, named func(string) bool) bool {
	among := func(parts ...syntax.Expr) bool {
		return slices.ContainsFunc(parts, func(part syntax.Expr) bool { return c.carriesQuotient(part, named) })
	}
	switch e := e.(type) {
	case *syntax.Name:
		return named(e.Name)
	case *syntax.Unary:
		return among(e.X)
	case *syntax.Binary:
		return e.Op == syntax.Div || (e.Op == syntax.Add || e.Op == syntax.Sub || e.Op == syntax.Mul) && among(e.X, e.Y)
	case *syntax.Ite:
		return among(e.Then, e.Else)
	case *syntax.Let:
		own := among(e.Value)
		return c.carriesQuotient(e.Body, func(name string) bool { return name == e.Name && own || name != e.Name && named(name) })
	case *syntax.Call:
		if def := c.Defs[e.Fn]; def != nil {
			formals := map[string]bool{}
			for i, formal := range def.Args {
				formals[formal.Name] = among(e.Args[i])
			}
			return c.carriesQuotient(def.Body, func(name string) bool { return formals[name] })
		}
		return c.quotients[e] || (e.Fn == "min" || e.Fn == "max" || e.Fn == "abs") && among(e.Args...)
	}
	return false
}

func (c *checker) cast(e *syntax.Cast) (syntax.Expr, Type) {
	c.use(usesReals, e.At)
	to := c.typeNamed(e.To, e.At, syntax.RealType, syntax.IntType)
	x, from := c.infer(e.X, Type{})
	numeric := c.Numerics[from.Elem]
	if inner, ok := x.(*syntax.Cast); ok && len(e.Scale) == 0 && c.isCodeElement(inner) && (!to.IsCode() || to == from) {
		if x, from, numeric = inner.X, Real, nil; to == Int && c.Format(inner.To).Grid.IsInt() {
			from = whole
		} else if to == Real {
			return x, to
		}
	}
	switch {
	case to == Int && len(e.Scale) == 0 && from.Rank == 0 && (from == Real || from == whole || numeric != nil):
		return c.castToInteger(e, x, from)
	case to == Real && from == whole && len(e.Scale) == 0:
		return c.deliberate(x), to
	case to.IsCode() && from == whole:
		c.use(usesBits, e.At)
		from, numeric = Real, c.Numerics[e.To]
	case to.IsCode() && (from == Int || from == Real):
		x, from, numeric = c.convert(x, from, Real), Real, c.Numerics[e.To]
	case to != Real || from.Rank > 0 || numeric == nil && from != Int:
		panic(syntax.Errorf(e.At, "cannot cast %v to %v", from, to).
			WithHelp("a cast takes one real to a numeric type, or one numeric value or integer to Real"))
	}
	cast := &syntax.Cast{Node: e.Node, X: x, From: from.Elem, To: e.To}
	if numeric != nil {
		c.use(usesFunctions, e.At)
	}
	if len(e.Scale) > 0 && (numeric == nil || len(e.Scale) != len(numeric.ScaleArgs)) {
		panic(syntax.Errorf(e.At, "this cast has no scale with %s", Count(len(e.Scale), "argument", "arguments")).
			WithHelp("a numeric declares one, as in scale(e) = pow2(e - 14)"))
	}
	for i, arg := range e.Scale {
		leave := c.enter(setting{"a cast's scale", c.setting.allowed &^ (usesInputs | usesSpecs)})
		cast.Scale = append(cast.Scale, c.check(arg, Type{Elem: numeric.ScaleArgs[i].Type}))
		leave()
	}
	return cast, to
}
