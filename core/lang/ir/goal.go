// Package ir holds the functional side of a proof: the goal, which rewrites change.
package ir

import (
	"slices"

	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
)

// Goal is what a mapping claims of the final memory, as one truth value:
//
//	let y = SPEC in forall ...: CELL == y[...] as T
//
// with a let for each spec and && between the ensure clauses. Defs that compute data are expanded,
// so that rules see through them. The counters of the specs' loops have names of their own.
func Goal(m *hex.Model) syntax.Expr {
	computesData := func(_ *syntax.Def, result hex.Type) bool { return result != hex.Int && result != hex.Bool }
	return Distinct(m, assemble(m, func(e syntax.Expr) syntax.Expr { return m.Expand(e, computesData) }))
}

// Stated is the goal with its defs as written. A def's argument must be well defined even if it goes unused.
func Stated(m *hex.Model) syntax.Expr {
	return assemble(m, func(e syntax.Expr) syntax.Expr { return e })
}

func assemble(m *hex.Model, prepare func(syntax.Expr) syntax.Expr) syntax.Expr {
	var claims []syntax.Expr
	for _, ensure := range m.Ensures {
		claims = append(claims, ensure.Formula())
	}
	goal := prepare(syntax.Join(syntax.And, claims, nil))
	for _, spec := range slices.Backward(m.Specs) {
		goal = &syntax.Let{Node: spec.Node, Name: spec.Name, Value: prepare(spec.Value), Body: goal}
	}
	return goal
}

// Distinct renames binders so that each loop counter, accumulator and let has a name that no other
// and no global has; the first of a name keeps it. A spec's let keeps the spec's name, and the
// counters of a forall may repeat a name that is not in scope there.
func Distinct(m *hex.Model, e syntax.Expr) syntax.Expr {
	seen, avoided := m.GlobalNames(), Names(e)
	for _, spec := range m.Specs {
		delete(seen, spec.Name)
	}
	for name := range m.GlobalNames() {
		avoided[name] = true
	}
	var walk func(e syntax.Expr, scope []string) syntax.Expr
	walk = func(e syntax.Expr, scope []string) syntax.Expr {
		names := syntax.Binds(e)
		loop, isLoop := e.(*syntax.Loop)
		isForall := isLoop && loop.Kind == syntax.Forall
		for i, name := range names {
			clashes := seen[name] || slices.Contains(scope, name) || isLoop && m.Spec(name) != nil
			if isForall {
				clashes = slices.Contains(scope, name) || m.GlobalNames()[name]
			}
			if clashes {
				names[i] = syntax.Fresh(name, avoided)
			}
			seen[names[i]] = seen[names[i]] || !isForall
		}
		e = syntax.Rebind(e, names...)
		children := syntax.Children(e)
		for i, child := range children {
			if i == len(children)-1 {
				scope = slices.Concat(scope, names)
			}
			children[i] = walk(child, scope)
		}
		return syntax.WithChildren(e, children)
	}
	return walk(e, nil)
}

// Names is the set of all names that e binds or uses.
func Names(e syntax.Expr) map[string]bool {
	names := syntax.FreeNames(e)
	syntax.Inspect(e, func(part syntax.Expr) bool {
		for _, name := range syntax.Binds(part) {
			names[name] = true
		}
		return true
	})
	return names
}

// Computes reports whether e calculates with data, as opposed to moving, reshaping or converting it.
func Computes(m *hex.Model, e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Index:
		return Computes(m, e.X)
	case *syntax.Cast:
		return e.From != syntax.IntType && Computes(m, e.X)
	case *syntax.Ite:
		return Computes(m, e.Then) || Computes(m, e.Else)
	case *syntax.Update:
		return Computes(m, e.X) || Computes(m, e.Value)
	case *syntax.Let:
		return Computes(m, e.Body) || !IsIndex(m, e.Value) && Computes(m, e.Value)
	case *syntax.Loop:
		return e.Kind == syntax.Sum || Computes(m, e.Body) || e.Init != nil && Computes(m, e.Init)
	case *syntax.Call:
		if e.Fn == "split" || e.Fn == "join" || e.Fn == "widen" {
			return slices.ContainsFunc(e.Args, func(arg syntax.Expr) bool { return Computes(m, arg) })
		}
		return true
	case *syntax.Binary, *syntax.Unary:
		return true
	}
	return false
}

// IsIndex reports whether e is made of nothing that could hold data.
func IsIndex(m *hex.Model, e syntax.Expr) bool {
	return !syntax.Any(e, func(part syntax.Expr) bool {
		switch part := part.(type) {
		case *syntax.Index, *syntax.Cast, *syntax.Loop, *syntax.RealLit, *syntax.CodeLit:
			return true
		case *syntax.Call:
			return m.Fns[part.Fn] != nil
		}
		return false
	})
}
