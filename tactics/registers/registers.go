// Package registers infers what a register holds at a loop's head, where no claim says so: a pointer
// that runs through a nest, an index that goes round a ring, a count of the rows in ragged tiles.
// It is not trusted: induction checks each claim like any invariant.
package registers

import (
	"maps"
	"slices"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/solver"
)

// Claims is a vc.Describer.
func Claims(m *hex.Model, loop *syntax.For, elems map[string]string, invariants []syntax.Claim) (claims []syntax.Claim) {
	forms := inferred(m, loop, elems)
	for _, name := range slices.Sorted(maps.Keys(forms)) {
		if slices.ContainsFunc(invariants, func(c syntax.Claim) bool { return syntax.Mentions(c.Cond, name) }) {
			continue
		}
		f := forms[name]
		before := solver.Binding{f.cell.ID: solver.App(vc.Before(name, loop.Var), solver.Int, f.cell.Args...)}
		var claim syntax.Expr = &syntax.Binary{Node: loop.Node, Op: syntax.Eq, X: write(f.cell), Y: write(before.In(f.value))}
		if guard := solver.And(f.guard, f.inRange); !guard.Is(solver.True) {
			claim = &syntax.Binary{Node: loop.Node, Op: syntax.Implies, X: write(before.In(guard)), Y: claim}
		}
		scope := m.LoopScopes(m.Inline())[loop.Var].With(vc.Before(name, loop.Var), hex.Type{Elem: hex.Int.Elem, Rank: len(f.cell.Args)})
		if checked, err := m.CheckAs(syntax.Nest(syntax.Forall, f.each, claim), scope, hex.Bool); err == nil {
			claims = append(claims, syntax.Claim{Cond: checked})
		}
	}
	return claims
}

// Describes reports whether Claims has something to say of one of the hardware's registers.
func Describes(m *hex.Model, loop *syntax.For, register string) bool {
	elems := map[string]string{}
	for _, state := range m.States {
		elems[state.Name] = state.Elem
	}
	return inferred(m, loop, elems)[register] != nil
}

// inferred gives the closed forms of the registers that the model's author has left undescribed.
func inferred(m *hex.Model, loop *syntax.For, elems map[string]string) map[string]*closedForm {
	var claims, values []syntax.Expr
	var targets []string
	syntax.InspectStmts([]syntax.Stmt{loop}, func(s syntax.Stmt) {
		switch s := s.(type) {
		case *syntax.For:
			claims = append(claims, s.Counters...)
			for _, invariant := range s.Invariants {
				claims = append(claims, invariant.Cond)
			}
		case *syntax.Local:
			values = append(values, s.Value)
		case *syntax.Assign:
			if hex.UnsignedWidth(elems[s.Target]) > 0 {
				targets, values = append(targets, s.Target), append(values, s.Value)
			}
		}
	})
	isIn := func(es []syntax.Expr, name string) bool {
		return slices.ContainsFunc(es, func(e syntax.Expr) bool { return syntax.Mentions(e, name) })
	}
	targets = slices.DeleteFunc(targets, func(name string) bool { return isIn(claims, name) || !isIn(values, name) })
	if len(targets) == 0 || loop.Parallel {
		return nil
	}
	forms := map[string]*closedForm{}
	_ = solver.WithinLimits(func() { forms = closedForms(m, loop, maps.Clone(elems)) }) // too large to describe
	maps.DeleteFunc(forms, func(name string, f *closedForm) bool { return f.isLane || !slices.Contains(targets, name) })
	return forms
}
