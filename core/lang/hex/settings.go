package hex

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Settings gives what a fn's within asks whatever the data are, such as that a shift is below 16:
// truth values over its Int and Bool arguments and the parameters, to be evaluated in order.
// A call that breaks one is outside the fn's promise for all data, so each is a duty.
func (m *Model) Settings(fn *syntax.Fn) (conds []syntax.Expr) {
	if fn.Within == nil {
		return nil
	}
	var data []string
	for _, arg := range fn.Args {
		if m.Numerics[arg.Type] != nil {
			data = append(data, arg.Name)
		}
	}
	// The formals step aside while defs are expanded, since a def may name a global that one hides.
	aside, back := map[string]syntax.Expr{}, map[string]syntax.Expr{}
	for _, arg := range fn.Args {
		aside[arg.Name], back["?"+arg.Name] = syntax.Ref("?"+arg.Name), syntax.Ref(arg.Name)
	}
	within := syntax.Substitute(syntax.Substitute(fn.Within, map[string]syntax.Expr{"ideal": fn.Ideal}), aside)
	for i := range data {
		data[i] = "?" + data[i]
	}
	for _, cond := range syntax.Operands(m.withoutData(within, data, true), syntax.And) {
		hidden := slices.ContainsFunc(fn.Args, func(arg syntax.Formal) bool { return syntax.Mentions(cond, arg.Name) })
		if lit, isLiteral := cond.(*syntax.BoolLit); !hidden && (!isLiteral || !lit.Value) {
			conds = append(conds, syntax.Substitute(cond, back))
		}
	}
	return conds
}

// withoutData puts the value lenient for each comparison that mentions data, or its opposite under a
// negation. With true, the result follows from e.
func (m *Model) withoutData(e syntax.Expr, data []string, lenient bool) syntax.Expr {
	if !syntax.Mentions(e, data...) {
		return e
	}
	part := func(e syntax.Expr) syntax.Expr { return m.withoutData(e, data, lenient) }
	switch e := e.(type) {
	case *syntax.Unary:
		return &syntax.Unary{Node: e.Node, Op: e.Op, X: m.withoutData(e.X, data, !lenient)}
	case *syntax.Binary:
		if e.Op.Connects() {
			return &syntax.Binary{Node: e.Node, Op: e.Op, X: m.withoutData(e.X, data, lenient != (e.Op == syntax.Implies)), Y: part(e.Y)}
		}
	case *syntax.Ite:
		if !syntax.Mentions(e.Cond, data...) {
			return &syntax.Ite{Node: e.Node, Cond: e.Cond, Then: part(e.Then), Else: part(e.Else)}
		}
		return &syntax.Binary{Node: e.Node, Op: map[bool]syntax.Op{true: syntax.Or, false: syntax.And}[lenient], X: part(e.Then), Y: part(e.Else)}
	case *syntax.Let:
		if syntax.Mentions(e.Value, data...) {
			return m.withoutData(e.Body, append(slices.Clip(data), e.Name), lenient)
		}
		others := slices.DeleteFunc(slices.Clone(data), func(name string) bool { return name == e.Name })
		return &syntax.Let{Node: e.Node, Name: e.Name, Value: e.Value, Body: m.withoutData(e.Body, others, lenient)}
	case *syntax.Call:
		if m.Defs[e.Fn] != nil {
			return part(m.Expand(e, func(_ *syntax.Def, result Type) bool { return result == Bool }))
		}
	}
	return &syntax.BoolLit{Node: syntax.Node{At: e.Span()}, Value: lenient}
}
