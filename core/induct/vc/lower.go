package vc

import (
	"slices"

	"github.com/bolt-prover/bolt/solver"
)

// withLaws adds what is known of the symbols in facts: a register of w bits lies in [0, 2^w), since
// every store wraps; 2 to a power is positive; and bytes obey their two laws.
func (p *Prover) withLaws(facts []*term) []*term {
	var laws []*term
	solver.Walk(func(t *term) {
		if m := p.memories[t.Name]; m != nil && m.width > 0 {
			laws = append(laws, solver.Within(t, solver.Const(1<<m.width)))
		} else if t.Name == integerPower {
			laws = append(laws, solver.Lt(zero, t))
		}
		laws = append(laws, byteLaws(t)...)
	}, facts...)
	return append(laws, facts...)
}

func (p *Prover) isSize(t *term) bool { return len(p.variables(t)) == 0 }

// lower makes facts ready for the solver: it adds the assumes, puts in the parameters' values and names quotients.
func (p *Prover) lower(facts []*term, values solver.Binding) []*term {
	isSmall := func(weight *term) bool { return p.region.isHardware(weight) || !values.In(weight).IsConst() }
	all := values.InAll(slices.Concat(p.region.assumes, facts, solver.Splits(facts, p.isSize, isSmall)))
	return solver.Purify(slices.DeleteFunc(all, solver.True.Is))
}
