package kernel

import (
	"slices"

	"github.com/bolt-prover/bolt/core/induct/vc"
	"github.com/bolt-prover/bolt/core/lang/hex"
	"github.com/bolt-prover/bolt/core/lang/syntax"
	"github.com/bolt-prover/bolt/core/precision"
)

// Induction has two routes. The paper's shows that the hardware brings about the last goal for any
// meaning of its functions, so the goal must first be rewritten into the hardware's own calls. The
// ideal route gives each function its ideal meaning at once, and compares sums over the reals. It
// needs no rewrite, but it trusts every function that the program calls, and does not fix where the
// hardware rounds.

func (a Attempt) conditions(p *vc.Prover, invariants map[string][]syntax.Claim) ([]*vc.Condition, error) {
	if a.Ideal {
		m := a.Derivation.model
		sizes, _ := m.Sizes(a.Set) // Induct has seen them to be legal
		return p.IdealMapping(a.Derivation.Goal(), invariants, precision.New(m, sizes, p.Region().Fixed, nil).InputRanges())
	}
	return p.Mapping(a.Derivation.Goal(), invariants)
}

func (a Attempt) functions() []string {
	if a.Ideal {
		return a.Derivation.IdealFunctions()
	}
	return a.Derivation.Functions()
}

// IdealAssumptions words what a proof by the ideal route takes on trust.
func (d Derivation) IdealAssumptions() []string { return d.assumptions(d.IdealFunctions()) }

// IdealFunctions lists the hardware functions whose ideal meanings such a proof rests on.
func (d Derivation) IdealFunctions() []string {
	m := d.model
	roots := []syntax.Expr{d.Goal()}
	syntax.InspectStmts(m.Inline(), func(s syntax.Stmt) { roots = append(roots, syntax.Expressions(s)...) })
	for _, given := range m.Givens {
		roots = append(roots, given.Formula())
	}
	return called(m, roots)
}

// called lists the hardware functions that expressions call, directly or not, in the order of their first calls.
func called(m *hex.Model, roots []syntax.Expr) (functions []string) {
	var met []string
	var visit func(e syntax.Expr)
	visit = func(e syntax.Expr) {
		if call, ok := e.(*syntax.Call); ok && !slices.Contains(met, call.Fn) {
			met = append(met, call.Fn)
			if fn := m.Fns[call.Fn]; fn != nil {
				functions = append(functions, call.Fn)
				visit(fn.Ideal)
			} else if def := m.Defs[call.Fn]; def != nil {
				visit(def.Body)
			}
		}
		for _, child := range syntax.Children(e) {
			visit(child)
		}
	}
	for _, root := range roots {
		visit(root)
	}
	return functions
}
